// The compilers that take cl.exe's options: Microsoft's own, and clang in cl mode.
import { realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { hashValue } from "../../base/digest.ts";
import { PATH_PREFIX, runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import type { Compiler, Target } from "../../model/toolchain.ts";
import { remembered } from "../remembered.ts";
import { formatTriple } from "../targets/triples.ts";
import { commandIdentity, compilerVariables } from "./identity.ts";
import { visualStudioVariables } from "./visual-studio.ts";

type Tools = Pick<Compiler, "c" | "archiver" | "linker" | "resourceCompiler" | "assembler">;
type Finder = (name: string) => string | undefined;

function microsoftTools(cl: string | undefined, target: Target, find: Finder): Tools | undefined {
  if (!cl) return undefined;
  // Beside cl.exe, since Git for Windows puts another link.exe on PATH.
  const beside = (name: string) => [join(dirname(cl), `${name}.exe`)];
  const rc = find("rc");
  return {
    c: [cl],
    archiver: beside("lib"),
    linker: beside("link"),
    resourceCompiler: rc ? [rc, "/nologo"] : undefined,
    assembler: target.arch === "aarch64" ? undefined : beside(target.arch === "i686" ? "ml" : "ml64"),
  };
}

function llvmTools(clang: string | undefined, target: Target, find: Finder): Tools | undefined {
  if (!clang) return undefined;
  const llvm = (name: string) => find(join(dirname(realpathSync(clang)), name)) ?? find(name);
  const [linker, archiver, rc] = [llvm("lld-link"), llvm("llvm-lib"), llvm("llvm-rc")];
  if (!linker || !archiver) return undefined;
  const { sysroot } = target;
  return {
    c: [
      clang,
      ...(basename(clang).includes("clang-cl") ? [] : ["--driver-mode=cl"]),
      `--target=${formatTriple({ ...target, libc: "msvc" })}`,
      ...(sysroot ? ["/winsysroot", sysroot] : []),
    ],
    archiver: [archiver],
    linker: [linker, ...(sysroot ? [`/winsysroot:${sysroot}`] : [])],
    resourceCompiler: rc ? [rc] : undefined,
  };
}

/** `program` is the user's own path to it. Undefined where the compiler, its linker or its archiver is not installed. */
export async function clCompiler(
  name: "msvc" | "clang-cl",
  program: string | undefined,
  target: Target,
  context: Context,
): Promise<Compiler | undefined> {
  const { observer, signal } = context;
  const variables = (await visualStudioVariables(target.arch, context)) ?? {};
  const toolFolders = variables[PATH_PREFIX]?.split(";").filter(Boolean) ?? [];
  const find: Finder = (tool) =>
    [...toolFolders.map((folder) => join(folder, tool)), tool].map((path) => observer.which(path)).find(Boolean);
  const tools =
    name === "msvc"
      ? microsoftTools(find(program ?? "cl"), target, find)
      : llvmTools(program ? find(program) : (find("clang-cl") ?? find("clang")), target, find);
  if (!tools) return undefined;
  // English messages, which /showIncludes is read by.
  const env = { ...variables, VSLANG: "1033" };
  const version = await remembered([name, tools.c], context, async () => {
    const { output } = await runProgram(name === "msvc" ? tools.c : [...tools.c, "--version"], { env, signal });
    signal.throwIfAborted();
    const value = /\d+\.\d+\.\d+/.exec(output)?.[0];
    return value ? { value, witnesses: [tools.c[0] as string] } : undefined;
  });
  if (!version) return undefined;
  const folders = (variable: string) =>
    (variables[variable] ?? observer.env(variable) ?? "").split(";").filter(Boolean);
  const programs = [tools.c, tools.archiver, tools.linker ?? []].map((command) =>
    commandIdentity(command.slice(0, 1), observer),
  );
  return {
    ...tools,
    name,
    version,
    cxx: tools.c,
    env,
    identity: hashValue([version, programs, variables, compilerVariables(observer)]),
    systemIncludeDirs: folders("INCLUDE"),
    systemLibraryDirs: folders("LIB"),
  };
}

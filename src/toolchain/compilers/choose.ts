import { basename, resolve } from "node:path";
import { type Diagnostic, DiagnosticError, error, nearMiss } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import type { Observer } from "../../base/observer.ts";
import type { Context } from "../../model/events.ts";
import type { Compiler, Target, TargetPython } from "../../model/toolchain.ts";
import { installHint } from "../install-hints.ts";
import { formatTriple, hostArch } from "../targets/triples.ts";
import { configWords, splitWords } from "../words.ts";
import { gnuCompiler } from "./gnu.ts";
import { clCompiler } from "./msvc.ts";
import { zigCompiler, zigTargetArgs } from "./zig.ts";

const NAMES = ["gcc", "clang", "zig", "mingw", "msvc", "clang-cl"];

export interface CompilerQuery {
  /** A compiler's name or a command; undefined for the usual one. */
  readonly request?: string;
  readonly python: TargetPython;
  readonly target: Target;
  /** The path of the `ziglang` package's zig, for a machine with no zig on PATH; undefined to leave it uninstalled. */
  obtainZig(): Promise<string | undefined>;
}

/** The compilers to try for a target when none is asked for, the preferred first. */
function usualCompilers(python: TargetPython, target: Target): string[] {
  if (target.os === "windows") {
    if (target.libc === "mingw") return ["mingw"];
    return process.platform === "win32" ? ["msvc", "clang-cl"] : target.sysroot ? ["clang-cl"] : ["mingw"];
  }
  if (target.native) {
    const own = configWords(python.config, "CC").find((word) => !/ccache$/.test(word)) ?? "cc";
    return [own, basename(own), "cc", "gcc", "clang"];
  }
  if (target.os === "darwin") return process.platform === "darwin" || target.sysroot ? ["clang"] : ["zig"];
  if (target.sysroot) return ["gcc", "clang"];
  return target.oldest || target.libc === "musl" ? ["zig"] : ["gcc"];
}

/** The programs that `gcc` or `mingw` may mean for this target. */
function gccNames(name: string, target: Target): string[] {
  if (name === "mingw") return [`${target.arch}-w64-mingw32-gcc`, ...(process.platform === "win32" ? ["gcc"] : [])];
  if (target.native) return ["gcc"];
  if (target.os === "windows") return gccNames("mingw", target);
  const runsHere = process.platform === "linux" && target.arch.replace("i686", "x86_64") === hostArch();
  return [
    `${target.triple}-gcc`,
    `${formatTriple(target)}-gcc`,
    ...(runsHere && target.libc === "glibc" ? ["gcc"] : []),
  ];
}

/** A request as a command. Its program is absolute if it has a folder part, since commands run in the project. */
function locateCommand(request: string, target: Target, observer: Observer): string[] | undefined {
  if (request === "gcc" || request === "mingw") {
    const found = gccNames(request, target).find((name) => observer.which(name));
    return found ? [found] : undefined;
  }
  const locate = (program: string) =>
    /[\\/]/.test(program)
      ? (observer.which(resolve(program)) ?? observer.which(program))
      : observer.which(program) && program;
  const [program = "", ...args] = locate(request) ? [request] : splitWords(request, "the compiler's command");
  const found = program && locate(program);
  return found ? [found, ...args] : undefined;
}

function assertWindows(request: string, target: Target): void {
  if (target.os === "windows") return;
  const hint = "Add a --target for Windows, declared in [tool.pyxbuild.targets] with its python-root.";
  throw new DiagnosticError(error(`${request} compiles only for Windows`, undefined, hint));
}

function notInstalled(name: Compiler["name"]): Compiler {
  const nothing = { c: [], cxx: [], archiver: [], env: {}, systemIncludeDirs: [], systemLibraryDirs: [] };
  return { ...nothing, name, version: "", identity: hashValue(null) };
}

async function find(request: string, cxx: string[] | undefined, query: CompilerQuery, context: Context) {
  const { target } = query;
  const { observer } = context;
  const program = basename(request).replace(/\.exe$/i, "");
  if (request === "zig" || request === "zig cc") {
    const aim = zigTargetArgs(target);
    const zig = observer.which("zig") ?? (await query.obtainZig());
    return zig ? zigCompiler(zig, target, context) : { ...notInstalled("zig"), identity: hashValue(aim) };
  }
  if (/^(mingw|msvc|cl|clang-cl(-\d+)?)$/.test(program)) assertWindows(request, target);
  if (request === "msvc" || request === "clang-cl") return clCompiler(request, undefined, target, context);
  if (/^(cl|clang-cl(-\d+)?)$/.test(program))
    return clCompiler(program === "cl" ? "msvc" : "clang-cl", request, target, context);
  if (request === "clang" && target.libc === "msvc") return clCompiler("clang-cl", undefined, target, context);
  const command = locateCommand(request, target, observer);
  if (!command) return undefined;
  const driver = command[0] as string;
  if (/^zig(\.exe)?$/.test(basename(driver)) && command.length <= 2)
    return zigCompiler(observer.which(driver) as string, target, context);
  return gnuCompiler(command, cxx, target, context);
}

/** The command that installs a compiler of this name for this target. */
function compilerInstallHint(name: string, target: Target): string {
  if (name !== "gcc" || target.native) return installHint(name);
  return installHint(target.os === "windows" ? "mingw" : { crossGcc: formatTriple(target) });
}

function notFound(request: string, origin: string, target: Target): Diagnostic {
  const where = target.native ? "" : ` for the target '${target.name}'`;
  const meant = nearMiss(request, NAMES);
  const hint = NAMES.includes(request)
    ? `Install it: ${compilerInstallHint(request, target)}`
    : meant
      ? `Did you mean '${meant}'?`
      : `Give one of ${NAMES.join(", ")}, or a compiler's command. To install one: ${installHint("gcc")}`;
  return error(`the compiler '${request}'${origin} was not found${where}`, undefined, hint);
}

/**
 * The requested compiler, else that of CC, else the usual one. Where none is asked for and none is installed, the result
 * says so in `missing`, since a project may have nothing to compile.
 */
export async function chooseCompiler(query: CompilerQuery, context: Context): Promise<Compiler> {
  const { request, python, target } = query;
  // CC and CXX describe this machine, and a compiler named outright brings its own C++ driver.
  const isOwn = target.native || target.name === "native";
  const variable = (name: string) => (isOwn && !request && context.observer.env(name)?.trim()) || undefined;
  const cxx = variable("CXX") ? splitWords(variable("CXX"), "CXX") : undefined;
  const given = request ?? variable("CC");
  const candidates = given ? [given] : usualCompilers(python, target);
  for (const candidate of candidates) {
    const compiler = await find(candidate, cxx, query, context);
    if (compiler) return compiler;
  }
  if (given) throw new DiagnosticError(notFound(given, request ? "" : ", which CC names,", target));
  const name = (candidates.find((candidate) => NAMES.includes(candidate)) ?? "gcc") as Compiler["name"];
  const message = `no C compiler was found${target.native ? "" : ` for the target '${target.name}'`}`;
  const missing = error(message, undefined, `Install one: ${compilerInstallHint(name, target)}`);
  return { ...notInstalled(name), missing: { c: missing, cxx: missing } };
}

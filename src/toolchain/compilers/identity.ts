// What tells one compiler from another, wherever each is installed.

import { readFileSync, realpathSync, statSync } from "node:fs";
import { cpus } from "node:os";
import { dirname, join } from "node:path";
import { hashValue } from "../../base/digest.ts";
import type { Observer } from "../../base/observer.ts";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import { remembered } from "../remembered.ts";

/** The variables that change what a compiler or a linker makes. */
const VARIABLES = [
  ...["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "OBJC_INCLUDE_PATH", "LIBRARY_PATH", "LD_RUN_PATH"],
  ...["GCC_EXEC_PREFIX", "COMPILER_PATH", "CCC_OVERRIDE_OPTIONS", "LDEMULATION", "GNUTARGET"],
  ...["SDKROOT", "DEVELOPER_DIR", "MACOSX_DEPLOYMENT_TARGET", "NIX_CFLAGS_COMPILE", "NIX_LDFLAGS"],
  ...["INCLUDE", "LIB", "CL", "_CL_", "LINK", "_LINK_"],
];

export function compilerVariables(observer: Observer): string[] {
  return VARIABLES.flatMap((name) => (observer.env(name) ? [`${name}=${observer.env(name)}`] : []));
}

const LARGEST_SCRIPT = 64 * 1024;

export function isScript(path: string, observer: Observer): boolean {
  return statSync(path).size < LARGEST_SCRIPT && observer.read(path)?.toString("latin1", 0, 2) === "#!";
}

/** Stands for a program without saying where it is: a wrapper script by its content. */
export function programIdentity(program: string, observer: Observer): string | undefined {
  const path = observer.which(program);
  if (!path) return undefined;
  return isScript(path, observer) ? observer.digest(path) : observer.fingerprint(path);
}

/** A command's words, with each program among them (`ccache gcc`) replaced by its identity. */
export function commandIdentity(command: readonly string[], observer: Observer): string[] {
  const options = command.findIndex((word) => word.startsWith("-"));
  return command.map((word, at) => ((options < 0 || at < options) && programIdentity(word, observer)) || word);
}

/** The shared libraries that these programs load, which may be updated without them. */
export async function loadedLibraries(programs: readonly string[], context: Context): Promise<string[]> {
  const { observer, signal } = context;
  if (process.platform !== "linux") return [];
  const key = ["ldd", programs, observer.env("LD_LIBRARY_PATH")];
  return remembered(key, context, async () => {
    const { stdout } = await runProgram(["ldd", ...programs], { env: { LD_PRELOAD: undefined }, signal });
    signal.throwIfAborted();
    const value = [...new Set(stdout.match(/(?<=^\t(?:\S+ => )?)\/.*(?= \(0x)/gm))];
    return { value, witnesses: [...programs, ...value] };
  });
}

/** GNU ar indexes objects made for link-time optimisation with whatever plug-ins are installed beside it. */
export async function archiverIdentity(program: string, context: Context): Promise<string> {
  const { observer } = context;
  const path = observer.which(program);
  if (!path) return "";
  const libraries = await loadedLibraries([path], context);
  const homes = [
    join(realpathSync(path), "../../lib"),
    ...libraries.filter((file) => file.includes("libbfd")).map(dirname),
  ];
  const plugins = homes
    .map((home) => join(home, "bfd-plugins"))
    .flatMap((folder) =>
      observer.fingerprint(folder) ? observer.list(folder).map(({ name }) => join(folder, name)) : [],
    )
    .sort();
  const all = [...libraries, ...plugins, ...(plugins.length > 0 ? await loadedLibraries(plugins, context) : [])];
  return hashValue(all.map((file) => observer.fingerprint(file)));
}

/** What `native` stands for. A virtual machine may hide some of its model's instructions. */
export function processorIdentity(): string {
  const model = cpus()[0]?.model ?? "";
  try {
    return `${model} ${/^(?:flags|Features)\s*:(.*)/m.exec(readFileSync("/proc/cpuinfo", "latin1"))?.[1] ?? ""}`;
  } catch {
    return model;
  }
}

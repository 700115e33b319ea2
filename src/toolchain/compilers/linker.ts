// Asks the linker behind a gcc-like driver where it searches, and how it can tell what it read.
import { tmpdir } from "node:os";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import { remembered } from "../remembered.ts";
import { isScript } from "./identity.ts";

export interface LinkerFacts {
  /** Searched after all that the driver names. */
  readonly libraryDirs: readonly string[];
  readonly report?: "linker-rule" | "ld-trace" | "ld64";
}

/** `args` are those that the driver would give it. */
export async function inspectLinker(program: string, args: readonly string[], context: Context): Promise<LinkerFacts> {
  const { observer, signal } = context;
  const path = observer.which(program);
  if (!path) return { libraryDirs: [] };
  if (args.includes("-arch")) return { libraryDirs: ["/usr/local/lib"], report: "ld64" };
  const emulation = args.includes("-m") ? ["-m", args[args.indexOf("-m") + 1] ?? ""] : [];
  const sysroot = args.findLast((arg) => arg.startsWith("--sysroot="))?.slice("--sysroot=".length) ?? "";
  return remembered<LinkerFacts>(["linker", path, emulation, sysroot], context, async () => {
    const ask = (option: string) =>
      runProgram([path, ...emulation, option], { cwd: tmpdir(), env: { LC_ALL: "C" }, signal });
    const [help, verbose] = await Promise.all([ask("--help"), ask("--verbose")]);
    signal.throwIfAborted();
    const libraryDirs = [...verbose.stdout.matchAll(/SEARCH_DIR\("(=?)(.*?)"\)/g)].map(
      ([, inSysroot, folder]) => `${inSysroot && sysroot}${folder}`,
    );
    const traces = /^GNU /m.test(verbose.stdout) ? "ld-trace" : undefined;
    const report = help.stdout.includes("--dependency-file") ? "linker-rule" : traces;
    return { value: { libraryDirs, report }, witnesses: [path], fleeting: isScript(path, observer) };
  });
}

// What lets an ordinary Python load modules that were built with the sanitizers.
import { isAbsolute, join, posix, resolve } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { runProgram } from "../base/process.ts";
import { tryStat } from "../base/snapshot.ts";
import { readBinary } from "../binary/read.ts";
import type { BuiltBinary, Context } from "../model/events.ts";
import type { Cell } from "../model/toolchain.ts";
import { leading, type Variables } from "./environment.ts";

const RUNTIME = /^lib(clang_rt\.)?asan/;

/** A conda environment's own copy comes first, as it does for the modules. */
async function findLibrary(name: string, { compiler, prefixLibraries }: Cell, { signal }: Context) {
  const { stdout } = await runProgram([...compiler.c, `-print-file-name=${name}`], { env: compiler.env, signal });
  const candidates = [...(prefixLibraries ? [join(prefixLibraries, name)] : []), stdout.trim()];
  return candidates.find((path) => isAbsolute(path) && tryStat(path)?.isFile());
}

async function preloads(cell: Cell, binaries: readonly BuiltBinary[], context: Context): Promise<string[]> {
  const needed = binaries
    .flatMap(({ path }) => readBinary(resolve(context.observer.root, path)).needed)
    .map((path) => posix.basename(path));
  const name = needed.find((library) => RUNTIME.test(library));
  if (!name) return [];
  const runtime = await findLibrary(name, cell, context);
  if (!runtime) {
    const message = `${cell.compiler.name} cannot find ${name}, which the modules need`;
    throw new DiagnosticError(error(message, undefined, "Install the compiler's sanitizer libraries again."));
  }
  if (cell.target.os === "darwin") return [runtime];
  // The runtime looks for C++'s `throw` as it starts. If that is loaded later, by any module, the first exception is fatal.
  const cxx = needed.find((library) => /^libc\+\+abi\.so/.test(library)) ?? "libstdc++.so.6";
  return [runtime, (await findLibrary(cxx, cell, context)) ?? []].flat();
}

/** Each process writes its reports to a file in `reportFolder`. The user's own options come last, and so win. */
export async function sanitizerVariables(
  cell: Cell,
  binaries: readonly BuiltBinary[],
  reportFolder: string,
  context: Context,
): Promise<Variables> {
  const libraries = await preloads(cell, binaries, context);
  const common = [`log_path="${join(reportFolder, "report")}"`, "allow_addr2line=1"];
  // CPython frees little at exit, and expects a request for too much memory to fail rather than end the process.
  const address = ["detect_leaks=0", "allocator_may_return_null=1", "print_legend=0"];
  const undefinedBehaviour = ["halt_on_error=1", "print_stacktrace=1", "print_summary=1", "report_error_type=1"];
  return {
    ...leading(cell.target.os === "darwin" ? "DYLD_INSERT_LIBRARIES" : "LD_PRELOAD", libraries),
    ...leading("ASAN_OPTIONS", [...common, ...address], ":"),
    ...leading("UBSAN_OPTIONS", [...common, ...undefinedBehaviour], ":"),
    // Python's own allocator would hide the ends of small blocks.
    ...(!cell.python.freeThreaded && { PYTHONMALLOC: process.env.PYTHONMALLOC || "malloc" }),
  };
}

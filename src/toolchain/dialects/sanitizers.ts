// What the sanitize profile asks of gcc and clang.
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Cell } from "../../model/toolchain.ts";

export function assertSanitizable({ profile, compiler, target }: Cell): void {
  if (profile !== "sanitize" || (["gcc", "clang"].includes(compiler.name) && target.os !== "windows")) return;
  const message = `the sanitize profile needs gcc or clang, on Linux or macOS; this is ${compiler.name} for ${target.os}`;
  throw new DiagnosticError(error(message, undefined, "Choose another --compiler, or use --profile debug."));
}

/**
 * Some checks raise false alarms here. Python calls functions through pointers of another type, hidden symbols give each
 * binary its own description of a C++ class, and Cython adds zero to the null pointer that stands for no arguments.
 */
export function sanitizerFlags({ profile, compiler }: Cell, job: "compile" | "link"): string[] {
  if (profile !== "sanitize") return [];
  const isClang = compiler.name === "clang";
  return [
    "-fsanitize=address,undefined",
    isClang ? "-fno-sanitize=vptr,function,pointer-overflow" : "-fno-sanitize=vptr",
    ...(job === "compile" ? ["-fno-omit-frame-pointer"] : []),
    // Otherwise clang expects the runtime to be part of the program, which Python is not built with.
    ...(job === "link" && isClang ? ["-shared-libasan"] : []),
  ];
}

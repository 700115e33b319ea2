// What free-form compiler and linker arguments bring into a task's key.
import { cpus } from "node:os";
import type { Scope } from "./scope.ts";

/** Words that may name a file which the tool reads without saying so: a version script, a profile, an archive. */
export function filesMentioned(args: readonly string[]): string[] {
  const words = args.filter((arg) => !/^[-/][DUI]/.test(arg)).flatMap((arg) => arg.split(/[=,]/));
  return words
    .map((word) => word.replace(/^(@|-T(?=.)|\/[A-Z]+:)/, ""))
    .filter((word) => /^[^-].*\.[A-Za-z]\w*$/.test(word));
}

export function compilerTools({ cell, project, folders }: Scope, args: readonly string[]): Record<string, string> {
  const allArgs = [...args, ...Object.values(cell.userFlags).flat()];
  return {
    "the compiler": cell.compiler.identity,
    ...(allArgs.some((arg) => arg.endsWith("=native")) && { "the processor": cpus()[0]?.model ?? "" }),
    // Debug information names the real folders, so these results serve no other checkout.
    ...(cell.profile === "debug" && { "the project's folder": `${project.root} ${folders.build}` }),
  };
}

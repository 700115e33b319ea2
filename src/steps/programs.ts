import { dirname, join } from "node:path";
import { DiagnosticError, error, type Location } from "../base/diagnostics.ts";
import { installHint } from "../toolchain/install-hints.ts";
import type { Scope } from "./scope.ts";

/** A tool that `[build-system] requires` installed beside the build's Python, else one on PATH. */
export function findProgram({ cell, context: { observer } }: Scope, name: string, at: Location): string {
  const isPath = /[\\/]/.test(name);
  const found = (!isPath && observer.which(join(dirname(cell.buildPython.executable), name))) || observer.which(name);
  if (found) return found;
  const hint = isPath
    ? `Check the path, and that the file may be executed. To run a Python script, write ["{python}", "${name}"].`
    : `Install it: ${installHint(name)}`;
  throw new DiagnosticError(error(`the build needs the program ${name}, which was not found`, at, hint));
}

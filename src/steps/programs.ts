import { dirname, join } from "node:path";
import { DiagnosticError, error, type Location } from "../base/diagnostics.ts";
import { PATH_PREFIX } from "../base/process.ts";
import { installHint } from "../toolchain/install-hints.ts";
import type { Scope } from "./scope.ts";

/** A tool that `[build-system] requires` installed beside the build's Python, else one of Visual Studio's or on PATH. */
export function findProgram({ cell, context: { observer } }: Scope, name: string, at: Location): string {
  const isPath = /[\\/]/.test(name);
  const folders = [dirname(cell.buildPython.executable), ...(cell.compiler.env[PATH_PREFIX]?.split(";") ?? [])];
  const places = isPath ? [] : folders.filter(Boolean).map((folder) => join(folder, name));
  const found = places.map((path) => observer.which(path)).find(Boolean) ?? observer.which(name);
  if (found) return found;
  const hint = isPath
    ? `Check the path, and that the file may be executed. To run a Python script, write ["{python}", "${name}"].`
    : `Install it: ${installHint(name)}`;
  throw new DiagnosticError(error(`the build needs the program ${name}, which was not found`, at, hint));
}

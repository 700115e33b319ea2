// Stands in for the commands that the backend in a project does not carry.
import { DiagnosticError, error } from "../base/diagnostics.ts";

export function run(): never {
  const hint = "Install pyxbuild itself, and run the command with that.";
  throw new DiagnosticError(
    error("the copy of pyxbuild that a project carries does not have this command", undefined, hint),
  );
}

import { DiagnosticError, error } from "../../base/diagnostics.ts";

/** A fault in the repository or its tags, which has no line in a file. */
export const refuse = (message: string, hint: string) => new DiagnosticError(error(message, undefined, hint));

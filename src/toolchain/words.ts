import { split } from "shlex";
import { DiagnosticError, error } from "../base/diagnostics.ts";

/** Splits a variable such as CFLAGS as a shell would. `origin` names it in the error. */
export function splitWords(text: string | undefined, origin: string): string[] {
  try {
    // On Windows a backslash separates folders, and escapes only a quotation mark.
    return split(process.platform === "win32" ? (text ?? "").replace(/\\(?!")/g, "\\\\") : (text ?? ""));
  } catch {
    const hint = "Close the quotation, or put a backslash before the quotation mark.";
    throw new DiagnosticError(error(`${origin} cannot be split into arguments: ${text}`, undefined, hint));
  }
}

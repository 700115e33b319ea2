import { formatDiagnostic } from "../../ui/diagnostic.ts";
import { wantsColour } from "../../ui/terminal.ts";
import type { Diagnostic } from "../base/diagnostics.ts";

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value)}\n`);
}

export function printDiagnostic(diagnostic: Diagnostic): void {
  process.stderr.write(`${formatDiagnostic(diagnostic, wantsColour(process.stderr))}\n`);
}

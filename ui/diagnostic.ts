import type { Diagnostic, Location } from "../src/base/diagnostics.ts";
import { displayWidth, expandTabs, printable, printableLines } from "./format.ts";
import { choosePalette, type Palette } from "./palette.ts";

const TONES = { error: "bad", warning: "warn", note: "accent" } as const;
const LONGEST_SOURCE = 200;

/** `file:line:column`, as far as it is known. */
export function formatLocation({ file, line, column }: Partial<Location>): string {
  return file === undefined ? "" : [printable(file), line, line && column].filter(Boolean).join(":");
}

function codeFrame({ line, column, source, severity }: Diagnostic, paint: Palette): string[] {
  if (!line || !source?.trim()) return [];
  const start = column && column > LONGEST_SOURCE ? column - LONGEST_SOURCE / 2 : 0;
  const show = (end: number) => (start ? "..." : "") + printable(expandTabs(source.slice(start, end)));
  const rest = source.length > start + LONGEST_SOURCE ? "..." : "";
  const gutter = (label: string) => paint.dim(`  ${label.padStart(`${line}`.length)} |`);
  const frame = [`${gutter(`${line}`)} ${show(start + LONGEST_SOURCE)}${rest}`];
  if (column) frame.push(`${gutter("")} ${" ".repeat(displayWidth(show(column - 1)))}${paint[TONES[severity]]("^")}`);
  return frame;
}

export function diagnosticLines(diagnostic: Diagnostic, paint: Palette): string[] {
  const { severity, message, hint = "", detail = "", source } = diagnostic;
  const where = formatLocation(diagnostic);
  const [headline = "", ...more] = printableLines(message);
  const label = paint.bold(paint[TONES[severity]](`${severity}:`));
  const toolQuotesSource = source !== undefined && detail.includes(source.trim());
  return [
    `${where && `${paint.bold(`${where}:`)} `}${label} ${headline}`,
    ...more.map((text) => `  ${text}`),
    ...(toolQuotesSource ? [] : codeFrame(diagnostic, paint)),
    ...printableLines(detail).map((text) => text && `    ${text}`),
    ...printableLines(hint).map((text, index) => `  ${index ? "     " : paint.accent("hint:")} ${text}`),
  ];
}

/** Without a final line break. */
export function formatDiagnostic(diagnostic: Diagnostic, colour: boolean): string {
  return diagnosticLines(diagnostic, choosePalette(colour)).join("\n");
}

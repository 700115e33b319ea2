import { distance } from "fastest-levenshtein";

export interface Location {
  /** Relative to the project root with `/`, or absolute for a file outside it. */
  readonly file: string;
  /** From 1, as is `column`. */
  readonly line?: number;
  readonly column?: number;
  /** The text of that line. */
  readonly source?: string;
}

export interface Diagnostic extends Partial<Location> {
  readonly severity: "error" | "warning" | "note";
  /** The cause. */
  readonly message: string;
  /** The next step. */
  readonly hint?: string;
  /** A tool's own output, whole. */
  readonly detail?: string;
}

function withSeverity(severity: Diagnostic["severity"]) {
  return (message: string, at?: Location, hint?: string): Diagnostic => ({
    severity,
    message,
    ...at,
    ...(hint && { hint }),
  });
}

export const error = withSeverity("error");
export const warning = withSeverity("warning");
export const note = withSeverity("note");

/** A failure that the user can act on; it is shown without a stack trace. */
export class DiagnosticError extends Error {
  readonly diagnostics: readonly Diagnostic[];
  /** 2 for bad usage or configuration, 1 for a step or a check that failed. */
  readonly exitCode: 1 | 2;

  constructor(diagnostics: Diagnostic | readonly Diagnostic[], exitCode: 1 | 2 = 2) {
    const all = [diagnostics].flat();
    super(all.map((diagnostic) => diagnostic.message).join("\n"));
    this.diagnostics = all;
    this.exitCode = exitCode;
  }
}

/** Throws everything found, warnings too, if any of it is an error. */
export function throwIfErrors(diagnostics: readonly Diagnostic[], exitCode: 1 | 2 = 2): void {
  if (diagnostics.some((diagnostic) => diagnostic.severity === "error"))
    throw new DiagnosticError(diagnostics, exitCode);
}

/** The candidate that `word` is most likely a slip for. */
export function nearMiss(word: string, candidates: Iterable<string>): string | undefined {
  const fold = (text: string) => text.toLowerCase().replaceAll("_", "-");
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.max(1, Math.floor(word.length / 3))) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const apart = distance(fold(word), fold(candidate));
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

/** The code of a system error, such as `ENOENT`. */
export function errorCode(thrown: unknown): string | undefined {
  return thrown instanceof Error && "code" in thrown && typeof thrown.code === "string" ? thrown.code : undefined;
}

const NEXT_STEPS: Readonly<Record<string, string>> = {
  ENOSPC: "Free some disk space, then build again.",
  EDQUOT: "Free some of your disk quota, then build again.",
  EFBIG: "Raise the limit on file size, then build again.",
  EROFS: "Name a folder that can be written with --out-dir.",
  EACCES: "Check the permissions of that path.",
  EPERM: "Check the permissions of that path, and that no other program holds it open.",
};

/** What was thrown, for the user to read. Only a fault of pyxbuild's own carries a stack trace. */
export function toDiagnostics(thrown: unknown): readonly Diagnostic[] {
  if (thrown instanceof DiagnosticError) return thrown.diagnostics;
  const { message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
  if (thrown instanceof Error && "syscall" in thrown) {
    return [error(message, undefined, NEXT_STEPS[errorCode(thrown) ?? ""] ?? "Check that path, then build again.")];
  }
  return [
    {
      ...error(`internal error: ${message}`, undefined, "This is a fault in pyxbuild; please report it."),
      detail: stack,
    },
  ];
}

// For calling pyxbuild's parts in the test's own process.
import { type Diagnostic, DiagnosticError } from "../../src/base/diagnostics.ts";
import { Observer } from "../../src/base/observer.ts";
import type { Context } from "../../src/model/events.ts";
import type { Entry } from "../../src/model/project.ts";

/** A context that keeps what is reported. */
export function contextIn(root: string): Context & { diagnostics: Diagnostic[] } {
  const diagnostics: Diagnostic[] = [];
  const report = (diagnostic: Diagnostic) => void diagnostics.push(diagnostic);
  return { observer: new Observer(root), signal: new AbortController().signal, report, status() {}, diagnostics };
}

/** `file:line: message | hint`, or from the message on if it has no place. */
export function told({ file, line, message, hint }: Diagnostic): string {
  const place = [file, line].filter(Boolean).join(":");
  return `${place && `${place}: `}${message} | ${hint ?? ""}`;
}

export const toldWithSeverity = (diagnostic: Diagnostic) => `${diagnostic.severity} ${told(diagnostic)}`;

/** The diagnostics that were thrown. Any other exception fails the test. */
export function diagnosticsIn(thrown: unknown): readonly Diagnostic[] {
  if (thrown instanceof DiagnosticError) return thrown.diagnostics;
  throw thrown;
}

/** The errors that `attempt` must end in, as `told`. */
export async function refusals(attempt: () => unknown): Promise<string[]> {
  try {
    await attempt();
  } catch (thrown) {
    return diagnosticsIn(thrown).map(told);
  }
  throw new Error("nothing was refused");
}

/** The same, as one text. */
export const refusal = async (attempt: () => unknown) => (await refusals(attempt)).join("\n");

export const texts = (entries: readonly Entry[] | undefined) => entries?.map(({ text }) => text);

import type { Diagnostic } from "../base/diagnostics.ts";
import { Observer } from "../base/observer.ts";
import { findProjectRoot } from "../config/root.ts";
import type { BuildEvent, Context } from "../model/events.ts";

export interface ContextHooks {
  readonly signal?: AbortSignal;
  onEvent?(event: BuildEvent): void;
}

export type RecordingContext = Context & { readonly diagnostics: Diagnostic[] };

/** For the project at or above `directory`. A diagnostic that comes twice, as from two cells, is told once. */
export function openContext(
  directory: string,
  { signal = new AbortController().signal, onEvent }: ContextHooks,
): RecordingContext {
  const diagnostics: Diagnostic[] = [];
  const told = new Set<string>();
  return {
    observer: new Observer(findProjectRoot(directory)),
    signal,
    diagnostics,
    report(diagnostic) {
      const identity = JSON.stringify([diagnostic.severity, diagnostic.message, diagnostic.file, diagnostic.line]);
      if (told.has(identity)) return;
      told.add(identity);
      diagnostics.push(diagnostic);
      onEvent?.({ type: "diagnostic", diagnostic });
    },
    status: (message) => onEvent?.({ type: "status", message }),
  };
}

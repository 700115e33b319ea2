// Changing the C that Cython wrote, as the last part of the step that wrote it.
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { VERSION } from "../../base/version.ts";
import type { Work } from "../../model/task.ts";
import { wrapStep } from "../wrap.ts";

export interface Rewrite {
  /** JSON that, with the text, decides the result. */
  readonly recipe: unknown;
  /** Undefined for text that it cannot serve, which fails the step. */
  apply(code: string): string | undefined;
}

/** Applies to the first output. */
export function rewriting(work: Work, root: string, rewrite: Rewrite): Work {
  const path = resolve(root, work.outputs[0] as string);
  const step = wrapStep(work.step, [VERSION, rewrite.recipe], async (attempt, task, signal) => {
    const outcome = await attempt.run(task, signal);
    if (!outcome.ok) return outcome;
    // Latin-1 gives back every byte as it was.
    const code = rewrite.apply(readFileSync(path, "latin1"));
    if (code === undefined) return { ...outcome, ok: false };
    writeFileSync(path, code, "latin1");
    return outcome;
  });
  return { ...work, step };
}

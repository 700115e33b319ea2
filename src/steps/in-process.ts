import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { VERSION } from "../base/version.ts";
import type { Outcome, Step } from "../model/task.ts";

/** A step that pyxbuild takes itself. `recipe` is JSON that, with the inputs, decides all that `run` does. */
export function inProcess(recipe: unknown, run: (signal: AbortSignal) => Promise<Outcome>): Step {
  return { commandLines: [], open: () => ({ recipe: [VERSION, recipe], run: (_, signal) => run(signal) }) };
}

export function writeStep(root: string, path: string, text: string): Step {
  return inProcess([path, text], async () => {
    writeFileSync(resolve(root, path), text);
    return { ok: true };
  });
}

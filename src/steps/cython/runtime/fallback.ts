// What happens when the linked runtime is in the way: the same step goes on to do without it.

import { existsSync, mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { remove } from "../../../base/in-use.ts";
import { isInside } from "../../../base/paths.ts";
import type { Attempt, Outcome, Task, Work } from "../../../model/task.ts";
import { wrapStep } from "../../wrap.ts";

/** A task whose work is known while planning. */
export type PlainTask = Task & { readonly work: Work };

export interface Fallback {
  readonly root: string;
  /** JSON for what decides the result of `plan`, yet not the work's own. */
  readonly recipe?: unknown;
  /** Folders where its tasks leave files for one another. */
  readonly scratch?: readonly string[];
  /** Tasks to run in order. The last makes the outputs of the work that failed. */
  plan(): readonly PlainTask[];
  /** Whether a result that the tool accepted is of no use after all. */
  spoilt?(outcome: Outcome): boolean;
}

/** With no diagnostic, a log is shown only by `-v`. */
const NOTICE = "The shared runtime did not suit this module, which is built without it.";

const said = ({ log, diagnostics = [] }: Outcome) => [log, ...diagnostics.map(({ message }) => message)].join("\n");

/** Such a failure says nothing about the runtime, so it must not decide what is built. */
const blamesMachine = (outcome: Outcome) =>
  /\bkilled\b|Killed signal|No space left|out of memory|memory exhausted|^MemoryError/m.test(said(outcome));

function removeOutputs({ outputs, optionalOutputs = [] }: Work, root: string): void {
  for (const path of [...outputs, ...optionalOutputs].map((output) => resolve(root, output))) {
    remove(path);
    mkdirSync(dirname(path), { recursive: true });
  }
}

/** Runs one task as a part of `outer`, so what its own key would have held is told as discovered. */
async function runWithin(outer: Attempt, task: PlainTask, root: string, signal: AbortSignal): Promise<Outcome> {
  removeOutputs(task.work, root);
  const attempt = await task.work.step.open((path) => path);
  const outcome = await attempt.run(task, signal);
  const { caution, anchors = [], inputs = [] } = attempt;
  const declared = [...task.work.inputs, ...inputs].filter((path) => existsSync(resolve(root, path)));
  return {
    ...outcome,
    reads: [...(outcome.reads ?? []), ...declared],
    local: outcome.local || caution !== undefined || anchors.some((folder) => !outer.anchors?.includes(folder)),
    unaccounted: outcome.unaccounted ?? (caution?.serves === "nothing" ? caution.because : undefined),
  };
}

/** The last outcome, with all that any of them depended on. */
function combine(first: Outcome, others: readonly Outcome[], { root, scratch = [] }: Fallback): Outcome {
  const gather = (key: "reads" | "looks" | "variables") => [
    ...new Set([first, ...others].flatMap((outcome) => outcome[key] ?? [])),
  ];
  const lasting = (path: string) => !scratch.some((folder) => isInside(resolve(root, folder), resolve(root, path)));
  const last = others.at(-1) as Outcome;
  return {
    ...last,
    log: last.log || (last.ok ? NOTICE : ""),
    reads: gather("reads").filter(lasting),
    looks: gather("looks").filter(lasting),
    variables: gather("variables"),
    local: [first, ...others].some(({ local }) => local),
    unaccounted: others.find(({ unaccounted }) => unaccounted)?.unaccounted,
  };
}

/** The result is recorded and cached as any other. Only what the last tool said is shown. */
export function withFallback(work: Work, fallback: Fallback): Work {
  const step = wrapStep(work.step, fallback.recipe ?? "or without the runtime", async (attempt, task, signal) => {
    const first = await attempt.run(task, signal);
    if (signal.aborted || (first.ok ? !fallback.spoilt?.(first) : blamesMachine(first))) return first;
    const others: Outcome[] = [];
    for (const next of fallback.plan())
      if (others.every(({ ok }) => ok)) others.push(await runWithin(attempt, next, fallback.root, signal));
    return combine(first, others, fallback);
  });
  return { ...work, step };
}

/** For making a part: it says nothing, and if it fails it leaves no output, so that the links go without. */
export function dispensable(work: Work, root: string): Work {
  const step = wrapStep(work.step, "or nothing", async (attempt, task, signal) => {
    if (!work.inputs.every((path) => existsSync(resolve(root, path)))) return { ok: true };
    const outcome = await attempt.run(task, signal);
    if (outcome.ok) return { ...outcome, log: "", diagnostics: [] };
    if (signal.aborted || blamesMachine(outcome)) return outcome;
    removeOutputs(work, root);
    // A tool that fails does not say all that it read, so nothing would tell when the missing file has come.
    const lacksFile = /No such file|not found|Cannot open|not installed/i.test(said(outcome));
    return {
      ...outcome,
      ok: true,
      log: "",
      diagnostics: [],
      unaccounted: lacksFile ? "a file was missing" : undefined,
    };
  });
  return { ...work, step, outputs: [], optionalOutputs: [...work.outputs, ...(work.optionalOutputs ?? [])] };
}

// What ran when, recovered from a finished build.
import type { PlannedTask, TaskResult } from "../src/model/events.ts";

export interface Span {
  readonly task: TaskResult;
  /** From 0; tasks in one lane never overlap. */
  readonly lane: number;
  readonly critical: boolean;
}

const endMs = (task: TaskResult) => task.startMs + task.ms;

/** The chain of dependent tasks with the most work in it: no number of cores makes the build shorter than this. */
function criticalPath(planned: readonly PlannedTask[], results: readonly TaskResult[]): Set<string> {
  const needs = new Map(planned.map((task) => [task.id, task.needs]));
  const durations = new Map(results.map((task) => [task.id, task.ms]));
  interface Chain {
    readonly id: string;
    readonly ms: number;
    readonly before?: Chain;
  }
  const chains = new Map<string, Chain>();
  const longest = (ids: Iterable<string>) => {
    let best: Chain | undefined;
    for (const id of ids) {
      const chain = chainTo(id);
      if (!best || chain.ms > best.ms) best = chain;
    }
    return best;
  };
  const chainTo = (id: string): Chain => {
    const known = chains.get(id);
    if (known) return known;
    const before = longest(needs.get(id) ?? []);
    const chain = { id, ms: (before?.ms ?? 0) + (durations.get(id) ?? 0), before };
    chains.set(id, chain);
    return chain;
  };
  const path = new Set<string>();
  for (let link = longest(durations.keys()); link; link = link.before) path.add(link.id);
  return path;
}

/** The tasks that ran or failed, in the order in which they started. */
export function layOutSpans(planned: readonly PlannedTask[], results: readonly TaskResult[]): Span[] {
  const worked = results.filter(({ status }) => status === "ran" || status === "failed");
  const critical = criticalPath(planned, worked);
  const busyUntil: number[] = [];
  return worked
    .toSorted((a, b) => a.startMs - b.startMs)
    .map((task) => {
      // Times are rounded, so neighbours may seem to overlap by a millisecond.
      const free = busyUntil.findIndex((end) => end <= task.startMs + 1);
      const lane = free < 0 ? busyUntil.length : free;
      busyUntil[lane] = endMs(task);
      return { task, lane, critical: critical.has(task.id) };
    });
}

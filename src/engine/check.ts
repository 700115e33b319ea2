import type { Outcome, Work } from "../model/task.ts";

/** Runs the work's check, and adds what that found and consulted to the step's own outcome. */
export function withCheck(outcome: Outcome, { check, inputs }: Work): Outcome {
  const checked = check?.run([...inputs, ...(outcome.reads ?? [])]);
  if (!checked) return outcome;
  const both = <T>(first: readonly T[] = [], second: readonly T[] = []) => [...first, ...second];
  return {
    ...outcome,
    diagnostics: both(outcome.diagnostics, checked.diagnostics),
    reads: both(outcome.reads, checked.reads),
    looks: both(outcome.looks, checked.looks),
    variables: both(outcome.variables, checked.variables),
  };
}

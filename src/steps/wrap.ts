import type { Attempt, Outcome, Step, Task } from "../model/task.ts";

/** The step with more done around it. `recipe` is JSON for whatever else then decides its result. */
export function wrapStep(
  step: Step,
  recipe: unknown,
  run: (inner: Attempt, task: Task, signal: AbortSignal) => Promise<Outcome>,
): Step {
  return {
    commandLines: step.commandLines,
    async open(portable) {
      const inner = await step.open(portable);
      return { ...inner, recipe: [inner.recipe, recipe], run: (task, signal) => run(inner, task, signal) };
    },
  };
}

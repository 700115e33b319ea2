// Everything that a build can be asked for.
import type { Output } from "../model/options.ts";
import type { Task } from "../model/task.ts";
import { inPlaceStubTasks, inPlaceTasks } from "./in-place.ts";
import type { Packaging } from "./packaging.ts";
import { sdistTasks } from "./sdist.ts";
import { wheelTasks } from "./wheel.ts";

interface OutputKind {
  readonly holds: "sources" | "binaries";
  plan(packaging: Packaging): Task[] | Promise<Task[]>;
}

/** In the order in which a cell's artifacts are listed. */
const OUTPUTS: Record<Output, OutputKind> = {
  sdist: { holds: "sources", plan: sdistTasks },
  inplace: { holds: "binaries", plan: inPlaceTasks },
  wheel: { holds: "binaries", plan: wheelTasks },
  modules: { holds: "binaries", plan: (packaging) => (packaging.options.editable ? inPlaceStubTasks(packaging) : []) },
};

export function anyHolds(outputs: readonly Output[], content: OutputKind["holds"]): boolean {
  return outputs.some((output) => OUTPUTS[output].holds === content);
}

/** The tasks that write what was asked for: those of no cell first, then cell by cell. */
export async function planOutputs(packaging: Packaging): Promise<Task[]> {
  const tasks: Task[] = [];
  for (const [output, { plan }] of Object.entries(OUTPUTS))
    if (packaging.options.outputs.includes(output as Output)) tasks.push(...(await plan(packaging)));
  tasks.sort((a, b) => a.cells.join().localeCompare(b.cells.join()));
  const staging = tasks.filter(({ stages }) => stages);
  const ids = staging.map(({ id }) => id);
  return [...staging, ...tasks.flatMap((task) => (task.stages ? [] : { ...task, needs: [...task.needs, ...ids] }))];
}

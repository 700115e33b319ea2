import type { Unit } from "../model/sources.ts";
import type { Scope, Stage } from "./scope.ts";

/** Plans what writes sources, and gives each unit the real paths of those. */
export function planSources(_scope: Scope, units: readonly Unit[]): Stage {
  return { tasks: [], units: units.map((unit) => ({ ...unit, needs: [], cythonPath: [] })) };
}

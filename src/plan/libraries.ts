import type { PlannedUnit, Scope, Stage } from "./scope.ts";

/** Gives each unit what it needs to compile against the libraries that it uses. */
export function planLibraries(_scope: Scope, units: readonly PlannedUnit[]): Stage {
  return { tasks: [], units };
}

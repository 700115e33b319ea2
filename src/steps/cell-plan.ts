// One cell's graph, from its sources to its binaries.
import type { Unit } from "../model/sources.ts";
import type { Product, Task } from "../model/task.ts";
import { shippedHeaders } from "../sources/packages/package-data.ts";
import { type CompileCommand, planCompiles } from "./compile/tasks.ts";
import { annotationTasks } from "./cython/annotations.ts";
import { chooseSharedRuntime, runtimeTask, type SharedRuntime } from "./cython/shared-runtime.ts";
import { cythonizeTask, cythonJob, type Translations, translationIdentity, translationStem } from "./cython/tasks.ts";
import { planSources } from "./generate/tasks.ts";
import { unpackShippedTask } from "./generated-c/tasks.ts";
import { planLibraries } from "./link/libraries.ts";
import { planLinks } from "./link/tasks.ts";
import type { PlannedUnit, Scope } from "./scope.ts";

export interface CellPlan {
  readonly scope: Scope;
  readonly units: readonly PlannedUnit[];
  /** All but those that went to `Translations`. */
  readonly tasks: readonly Task[];
  readonly products: readonly Product[];
  readonly compileCommands: readonly CompileCommand[];
}

function planTranslations(
  scope: Scope,
  units: readonly PlannedUnit[],
  runtime: SharedRuntime | undefined,
  shared: Translations,
) {
  const translated = new Map<PlannedUnit, string>();
  const identities = new Map<PlannedUnit, string>();
  const members = new Set(runtime?.members);
  for (const unit of units.filter(({ cython }) => cython)) {
    const job = cythonJob(scope, unit, members.has(unit) ? runtime?.unit.name : undefined);
    const identity = translationIdentity(scope, unit, job);
    identities.set(unit, identity);
    translated.set(
      unit,
      shared.add(
        identity,
        scope.cython ? cythonizeTask(scope, scope.cython, unit, job) : unpackShippedTask(scope, unit),
      ),
    );
  }
  if (runtime) {
    const task = runtimeTask(
      scope,
      runtime,
      runtime.members.map((unit) => translated.get(unit) as string),
    );
    const identity =
      task.needs.length > 0 ? runtime.members.map((unit) => identities.get(unit)).join() : scope.cython?.identity;
    translated.set(runtime.unit, shared.add(`${runtime.unit.name} ${identity}`, task));
  }
  return translated;
}

export function planCell(scope: Scope, resolved: readonly Unit[], translations: Translations): CellPlan {
  const sources = planSources(scope, resolved);
  const libraries = planLibraries(scope, sources.units);
  const runtime = chooseSharedRuntime(scope, libraries.units);
  const units = [...(runtime ? [runtime.unit] : []), ...libraries.units];
  const translated = planTranslations(scope, units, runtime, translations);
  const compiles = planCompiles(scope, units, translated);
  const links = planLinks(scope, compiles.units);
  const headers = shippedHeaders(scope.project, scope.layout, units).map(({ unit, suffix, path }) => ({
    path: translationStem(scope, unit) + suffix,
    installPath: path,
    task: translated.get(unit as PlannedUnit) as string,
  }));
  const stages = [sources, libraries, compiles, links];
  return {
    scope,
    units,
    tasks: [...stages.flatMap(({ tasks }) => tasks), ...annotationTasks(scope, translated)],
    products: [...stages.flatMap(({ products = [] }) => products), ...headers],
    compileCommands: compiles.commands,
  };
}

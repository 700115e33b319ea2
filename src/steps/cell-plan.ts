// One cell's graph, from its sources to its binaries.
import { hashValue } from "../base/digest.ts";
import type { Unit } from "../model/sources.ts";
import type { Product, Task } from "../model/task.ts";
import { installExclusion, shippedHeaders } from "../sources/packages/package-data.ts";
import { type CompileCommand, planCompiles } from "./compile/tasks.ts";
import { annotationTasks } from "./cython/annotations.ts";
import { chooseRuntimeGroups, type RuntimeGroup } from "./cython/runtime/groups.ts";
import { LinkedRuntime, memberTranslation } from "./cython/runtime/linked.ts";
import { planPartTranslation } from "./cython/runtime/parts.ts";
import { chooseSeparateRuntime, type SeparateRuntime, separateRuntimeTask } from "./cython/runtime/separate.ts";
import { planStubs } from "./cython/stubs.ts";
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
  /** Those of a linked runtime, which are translated and compiled but are no binaries. */
  readonly parts: readonly PlannedUnit[];
  readonly separateRuntime?: SeparateRuntime;
  /** For universal2: the plan of each processor. Their tasks are among this one's. */
  readonly halves?: readonly CellPlan[];
  /** Once it is built: about how many bytes a separate runtime would save. */
  repeatedRuntimeBytes(): number;
}

function planTranslations(
  scope: Scope,
  units: readonly PlannedUnit[],
  separate: SeparateRuntime | undefined,
  groups: readonly RuntimeGroup[],
  shared: Translations,
) {
  const { cython } = scope;
  const translated = new Map<PlannedUnit, string>();
  const identities = new Map<PlannedUnit, string>();
  const importers = new Set(separate?.members);
  const groupOf = new Map(groups.flatMap((group) => group.members.map((unit) => [unit, group] as const)));
  for (const unit of units.filter((each) => each.cython)) {
    const job = cythonJob(scope, unit, importers.has(unit) ? separate?.unit.name : undefined);
    const group = groupOf.get(unit);
    const identity = translationIdentity(scope, unit, job) + (group?.parts.map(({ kind }) => kind).join() ?? "");
    identities.set(unit, identity);
    const task = !cython
      ? unpackShippedTask(scope, unit)
      : group
        ? memberTranslation(scope, cython, unit, group)
        : cythonizeTask(scope, cython, unit, job);
    translated.set(unit, shared.add(identity, task));
  }
  if (separate) {
    const memberTasks = separate.members.map((unit) => translated.get(unit) as string);
    const task = separateRuntimeTask(scope, separate, memberTasks);
    const identity =
      task.needs.length > 0 ? separate.members.map((unit) => identities.get(unit)).join() : cython?.identity;
    translated.set(separate.unit, shared.add(`${separate.unit.name} ${identity}`, task));
  }
  const tasks = groups.flatMap(({ parts }) =>
    parts.flatMap((part) => {
      const { translation, writing } = planPartTranslation(scope, part, parts);
      translated.set(
        part.unit,
        shared.add(hashValue([part.unit.name, cython?.identity, translation.needs]), translation),
      );
      return writing;
    }),
  );
  return { translated, tasks };
}

export function planCell(scope: Scope, resolved: readonly Unit[], shared: Translations): CellPlan {
  const sources = planSources(scope, resolved);
  const libraries = planLibraries(scope, sources.units);
  const separate = chooseSeparateRuntime(scope, libraries.units);
  const groups = chooseRuntimeGroups(scope, libraries.units);
  const parts = groups.flatMap((group) => group.parts.map(({ unit }) => unit));
  const units = [...(separate ? [separate.unit] : []), ...libraries.units];
  const { translated, tasks: partSources } = planTranslations(scope, units, separate, groups, shared);
  const compiles = planCompiles(scope, [...parts, ...units], translated);
  const linked = new LinkedRuntime(scope, groups, compiles.units, translated);
  const links = planLinks(scope, linked.units);
  const headers = shippedHeaders(scope.project, scope.layout, units).map(({ unit, suffix, path }) => ({
    path: translationStem(scope, unit) + suffix,
    installPath: path,
    task: translated.get(unit as PlannedUnit) as string,
  }));
  const building = [sources, libraries, compiles, links];
  const built = building.flatMap((stage) => stage.products ?? []);
  const stubs = planStubs(scope, translated, built);
  const isExcluded = installExclusion(scope.project, scope.layout);
  const products = [...built, ...stubs.products].filter(
    ({ binary, installPath }) => binary || !isExcluded(installPath),
  );
  return {
    scope,
    units,
    tasks: [
      ...partSources,
      ...linked.adapt(building.flatMap(({ tasks }) => tasks)),
      ...stubs.tasks,
      ...annotationTasks(scope, translated),
    ],
    products: [...products, ...headers],
    compileCommands: compiles.commands,
    parts,
    separateRuntime: separate,
    repeatedRuntimeBytes: () => linked.repeatedBytes(),
  };
}

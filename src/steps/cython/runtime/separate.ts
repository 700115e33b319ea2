// `shared-runtime = true`, or a name: Cython's support code as a module of its own, which the others import.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { DiagnosticError, error } from "../../../base/diagnostics.ts";
import { satisfies } from "../../../config/requirements.ts";
import type { Task } from "../../../model/task.ts";
import type { Cython } from "../../../toolchain/python/cython.ts";
import type { CythonJob } from "../../../toolchain/python/cython-workers.ts";
import { type PlannedUnit, type Scope, taskHead } from "../../scope.ts";
import { cythonJob, cythonWork, translationPath } from "../tasks.ts";
import { layoutSettings, separateRuntimeSettings, syntaxOf } from "./flags.ts";

const DEFAULT_NAME = "_cyruntime";

export interface SeparateRuntime {
  /** The runtime itself, as an extension. */
  readonly unit: PlannedUnit;
  readonly members: readonly PlannedUnit[];
  readonly cython: Cython;
}

function largest<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()].sort((a, b) => b.length - a.length)[0] ?? [];
}

const topPackage = ({ name }: PlannedUnit) => (name.includes(".") ? name.slice(0, name.indexOf(".")) : "");

export function chooseSeparateRuntime(scope: Scope, units: readonly PlannedUnit[]): SeparateRuntime | undefined {
  const { sharedRuntime, at } = scope.project.cython;
  // A compiled package would import the runtime while it is itself half made.
  const modules = units.filter(
    ({ kind, cython, name }) => kind === "extension" && cython && !name.endsWith(".__init__"),
  );
  if (sharedRuntime === false || sharedRuntime === "auto" || !scope.cython || modules.length === 0) return undefined;
  const regular = new Set(scope.layout.packages.filter((entry) => entry.regular).map(({ name }) => name));
  const named = typeof sharedRuntime === "string" ? sharedRuntime : undefined;
  const candidates = named
    ? modules
    : largest(
        modules.filter((unit) => regular.has(topPackage(unit))),
        topPackage,
      );
  const syntax = syntaxOf(scope.cell);
  const members = largest(candidates, (unit) => JSON.stringify(layoutSettings(unit.settings, syntax)));
  const [first] = members;

  const refuse = (cause: string, hint: string) => new DiagnosticError(error(`shared-runtime ${cause}`, at, hint));
  if (!satisfies(scope.cython.version, ">=3.1"))
    throw refuse(
      `needs Cython 3.1 or later, not ${scope.cython.version}`,
      'Require "cython>=3.2.6" in [build-system].',
    );
  if (scope.project.manifest.generatedC)
    throw refuse("cannot be combined with manifest.generated-c", 'Set it to "auto".');
  if (!first) throw refuse("needs a package to live in", 'Give its module name, as in shared-runtime = "_runtime".');
  const name = named ?? `${topPackage(first)}.${DEFAULT_NAME}`;
  if (units.some((unit) => unit.name === name)) {
    throw new DiagnosticError(
      error(
        `the shared runtime and an extension are both called ${name}`,
        at,
        "Give shared-runtime another module name.",
      ),
    );
  }
  const settings = separateRuntimeSettings(
    members.map((member) => member.settings),
    syntax,
  );
  return { unit: { kind: "extension", name, at, settings, needs: [], cythonPath: [] }, members, cython: scope.cython };
}

function runtimeJob(scope: Scope, { unit }: SeparateRuntime, withMemoryviews: boolean): CythonJob {
  const { output, globals, anonymousFolders } = cythonJob(scope, unit);
  const options = withMemoryviews ? {} : { shared_utility_features_disabled: ["MemoryView"] };
  const directives = { language_level: 3, freethreading_compatible: true };
  return { module: unit.name, output, includePath: [], directives, options, globals, anonymousFolders };
}

/**
 * Memoryviews are most of the runtime's cost. Where no source shows one, the members' C has the last word, since fused
 * types and cimported declarations bring them in unseen; otherwise the runtime need wait for nothing.
 */
export function separateRuntimeTask(scope: Scope, runtime: SeparateRuntime, memberTasks: readonly string[]): Task {
  const { unit, members } = runtime;
  const head = { ...taskHead(scope, "cythonize", unit.name, unit), guessMs: 800 };
  const canTrim = satisfies(runtime.cython.version, ">=3.3") && !members.some(({ cython }) => cython?.usesMemoryviews);
  if (!canTrim)
    return { ...head, needs: [], work: cythonWork(scope, runtime.cython, runtimeJob(scope, runtime, true)) };
  return {
    ...head,
    needs: memberTasks,
    work: async ({ succeeded }) => {
      const translated = members.filter((_, index) => succeeded(memberTasks[index] as string));
      const used = translated.some((member) =>
        readFileSync(resolve(scope.project.root, translationPath(scope, member))).includes("__pyx_memoryview_obj"),
      );
      return cythonWork(scope, runtime.cython, runtimeJob(scope, runtime, used));
    },
  };
}

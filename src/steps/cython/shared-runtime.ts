// Cython's support code, compiled once into a module of its own rather than into every extension.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { satisfies } from "../../config/requirements.ts";
import { languageArgs } from "../../model/languages.ts";
import { NO_SETTINGS } from "../../model/settings.ts";
import type { Task } from "../../model/task.ts";
import type { Cython } from "../../toolchain/python/cython.ts";
import type { CythonJob } from "../../toolchain/python/cython-workers.ts";
import { type PlannedUnit, type Scope, taskHead } from "../scope.ts";
import { cythonJob, cythonWork, translationPath } from "./tasks.ts";

const DEFAULT_NAME = "_cyruntime";
const FEWEST_TO_PAY = 3;

export interface SharedRuntime {
  /** The runtime itself, as an extension. */
  readonly unit: PlannedUnit;
  readonly members: readonly PlannedUnit[];
  readonly cython: Cython;
}

/** Macros and flags that change the layout or the behaviour of the support code. */
const RUNTIME_SETTING = /^([-/][DU])?(CYTHON_|Py_)/;

function runtimeSettings({ settings }: PlannedUnit) {
  const { defineMacros, undefMacros, extraCompileArgs, language } = settings;
  return {
    defineMacros: defineMacros.filter(({ name }) => RUNTIME_SETTING.test(name)),
    undefMacros: undefMacros.filter((name) => RUNTIME_SETTING.test(name)),
    extraCompileArgs: [...extraCompileArgs, ...languageArgs(settings, language)].filter((arg) =>
      RUNTIME_SETTING.test(arg),
    ),
  };
}

function largest<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()].sort((a, b) => b.length - a.length)[0] ?? [];
}

const topPackage = ({ name }: PlannedUnit) => (name.includes(".") ? name.slice(0, name.indexOf(".")) : "");

function isSafeUnasked({ project, cell, cython }: Scope, units: readonly PlannedUnit[]): boolean {
  const directives = [
    project.cython.directives,
    ...units.flatMap(({ settings, cython }) => [settings.directives, cython?.directives ?? {}]),
  ];
  return (
    satisfies(cython?.version ?? "0", ">=3.2.6") &&
    cell.python.implementation === "cpython" &&
    !project.manifest.generatedC &&
    directives.every((set) => (set.subinterpreters_compatible ?? "no") === "no")
  );
}

export function chooseSharedRuntime(scope: Scope, units: readonly PlannedUnit[]): SharedRuntime | undefined {
  const { sharedRuntime, at } = scope.project.cython;
  // A compiled package would import the runtime while it is itself half made.
  const modules = units.filter(
    ({ kind, cython, name }) => kind === "extension" && cython && !name.endsWith(".__init__"),
  );
  if (sharedRuntime === false || !scope.cython || modules.length === 0) return undefined;
  const regular = new Set(scope.layout.packages.filter((entry) => entry.regular).map(({ name }) => name));
  const named = typeof sharedRuntime === "string" && sharedRuntime !== "auto" ? sharedRuntime : undefined;
  const candidates = named
    ? modules
    : largest(
        modules.filter((unit) => regular.has(topPackage(unit))),
        topPackage,
      );
  const members = largest(candidates, (unit) => JSON.stringify(runtimeSettings(unit)));
  const [first] = members;

  if (sharedRuntime === "auto") {
    const pays = members.length >= FEWEST_TO_PAY || members.filter(({ cython }) => cython?.usesMemoryviews).length > 1;
    if (!pays || !isSafeUnasked(scope, members)) return undefined;
  } else {
    const refuse = (cause: string, hint: string) => new DiagnosticError(error(`shared-runtime ${cause}`, at, hint));
    if (!satisfies(scope.cython.version, ">=3.1"))
      throw refuse(
        `needs Cython 3.1 or later, not ${scope.cython.version}`,
        'Require "cython>=3.2.6" in [build-system].',
      );
    if (scope.project.manifest.generatedC)
      throw refuse("cannot be combined with manifest.generated-c", 'Set it to "auto".');
    if (!first) throw refuse("needs a package to live in", 'Give its module name, as in shared-runtime = "_runtime".');
  }
  if (!first) return undefined;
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
  const inAll = (key: "extraCompileArgs" | "extraLinkArgs") =>
    first.settings[key].filter(
      (arg) =>
        /^-(m|O|g|fsanitize|fno-|arch$)/.test(arg) &&
        arg !== "-arch" &&
        members.every(({ settings }) => settings[key].includes(arg)),
    );
  const shared = runtimeSettings(first);
  const settings = {
    ...NO_SETTINGS,
    ...shared,
    extraCompileArgs: [...inAll("extraCompileArgs"), ...shared.extraCompileArgs],
    extraLinkArgs: inAll("extraLinkArgs"),
    optional: members.every((unit) => unit.settings.optional),
  };
  return { unit: { kind: "extension", name, at, settings, needs: [], cythonPath: [] }, members, cython: scope.cython };
}

function runtimeJob(scope: Scope, { unit }: SharedRuntime, withMemoryviews: boolean): CythonJob {
  const { output, globals, anonymousFolders } = cythonJob(scope, unit);
  const options = withMemoryviews ? {} : { shared_utility_features_disabled: ["MemoryView"] };
  const directives = { language_level: 3, freethreading_compatible: true };
  return { module: unit.name, output, includePath: [], directives, options, globals, anonymousFolders };
}

/**
 * Memoryviews are most of the runtime's cost. Where no source shows one, the members' C has the last word, since fused
 * types and cimported declarations bring them in unseen; otherwise the runtime need wait for nothing.
 */
export function runtimeTask(scope: Scope, runtime: SharedRuntime, memberTasks: readonly string[]): Task {
  const { unit, members } = runtime;
  const head = { ...taskHead(scope, "cythonize", unit.name, unit), guessMs: 800 };
  const canTrim = satisfies(runtime.cython.version, ">=3.3") && !members.some(({ cython }) => cython?.usesMemoryviews);
  if (!canTrim)
    return { ...head, needs: [], work: cythonWork(scope, runtime.cython, runtimeJob(scope, runtime, true)) };
  return {
    ...head,
    needs: memberTasks,
    work: async (succeeded) => {
      const translated = members.filter((_, index) => succeeded(memberTasks[index] as string));
      const used = translated.some((member) =>
        readFileSync(resolve(scope.project.root, translationPath(scope, member))).includes("__pyx_memoryview_obj"),
      );
      return cythonWork(scope, runtime.cython, runtimeJob(scope, runtime, used));
    },
  };
}

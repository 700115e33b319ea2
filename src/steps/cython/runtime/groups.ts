// Under "auto": which modules get a runtime linked in, and which parts it has.
import { join } from "node:path";
import { hashValue } from "../../../base/digest.ts";
import { satisfies } from "../../../config/requirements.ts";
import { languageArgs } from "../../../model/languages.ts";
import type { Settings } from "../../../model/settings.ts";
import { likelyIncludePath } from "../../../toolchain/dialects/search-paths.ts";
import { type PlannedUnit, type Scope, texts } from "../../scope.ts";
import { linkedRuntimeSettings, syntaxOf } from "./flags.ts";
import type { PartKind } from "./glue.ts";

/** Without memoryviews, a part costs about what three modules save by it. */
const FEWEST_TO_PAY = 3;

/** Those of `cython.options` that mean the same with a runtime. Others add code to every module, the runtime too. */
const HARMLESS_OPTION =
  /^(docstrings|embed_pos_in_docstring|clear_to_none|fast_fail|warning_errors|error_on_\w+|convert_range|cache_builtins|gcc_branch_hints|lookup_module_cpdef|closure_freelist_size|annotate\w*|emit_linenums|c_line_in_traceback)$/;

export interface Part {
  readonly kind: PartKind;
  /** To translate and compile. Its name comes from its settings, so it is the same in every project. */
  readonly unit: PlannedUnit;
}

/** Modules whose support code would be compiled alike. */
export interface RuntimeGroup {
  readonly members: readonly PlannedUnit[];
  readonly parts: readonly Part[];
}

function suitsRuntime({ project, cell, cython }: Scope): boolean {
  return (
    project.cython.sharedRuntime === "auto" &&
    satisfies(cython?.version ?? "0", ">=3.2.6") &&
    cell.python.implementation === "cpython" &&
    !project.manifest.generatedC &&
    Object.keys(project.cython.options).every((name) => HARMLESS_OPTION.test(name))
  );
}

function bringsOwnPythonHeaders({ cell, context }: Scope, settings: Settings): boolean {
  const args = [...settings.extraCompileArgs, ...languageArgs(settings, settings.language)];
  const usual = new Set(likelyIncludePath(cell, [], []));
  return likelyIncludePath(cell, texts(settings.includeDirs), args)
    .filter((folder) => !usual.has(folder))
    .some((folder) => ["Python.h", "pyconfig.h"].some((name) => context.observer.kind(join(folder, name)) === "file"));
}

/** Undefined for a unit that keeps its own support code. */
function settingsForRuntime(scope: Scope, { kind, cython, settings }: PlannedUnit): Settings | undefined {
  if (kind !== "extension" || !cython) return undefined;
  const directives = { ...scope.project.cython.directives, ...settings.directives, ...cython.directives };
  if ((directives.subinterpreters_compatible ?? "no") !== "no" || bringsOwnPythonHeaders(scope, settings))
    return undefined;
  const { cpp, c, cxx } = scope.cell.userFlags;
  return linkedRuntimeSettings(settings, [...cpp, ...(settings.language === "c++" ? cxx : c)], syntaxOf(scope.cell));
}

function formGroup(scope: Scope, settings: Settings, alike: readonly PlannedUnit[]): RuntimeGroup | undefined {
  const withMemoryviews = alike.filter(({ cython }) => cython?.usesMemoryviews);
  // Even one module gains by the memoryview part, which no edit of it compiles again.
  if (withMemoryviews.length === 0 && alike.length < FEWEST_TO_PAY) return undefined;
  const divisible = satisfies(scope.cython?.version ?? "0", ">=3.3");
  const members = divisible ? alike : withMemoryviews;
  const wanted: Record<PartKind, boolean> = {
    memoryviews: withMemoryviews.length > 0,
    core: divisible,
    generators: divisible && members.filter(({ cython }) => cython?.usesGenerators).length >= FEWEST_TO_PAY,
  };
  const { language, defineMacros, undefMacros, extraCompileArgs } = settings;
  const macros = defineMacros.map(({ name, value }) => [name, value]);
  const digest = hashValue([language, macros, undefMacros, extraCompileArgs]).slice(0, 8);
  const unit = { kind: "extension", at: scope.project.cython.at, settings, needs: [], cythonPath: [] } as const;
  const parts = (Object.keys(wanted) as PartKind[])
    .filter((kind) => wanted[kind])
    .map((kind) => ({ kind, unit: { ...unit, name: `_pyxbuild_${kind}_${digest}` } }));
  return members.length > 0 ? { members, parts } : undefined;
}

export function chooseRuntimeGroups(scope: Scope, units: readonly PlannedUnit[]): RuntimeGroup[] {
  const alike = new Map<string, { settings: Settings; units: PlannedUnit[] }>();
  for (const unit of suitsRuntime(scope) ? units : []) {
    const settings = settingsForRuntime(scope, unit);
    if (!settings) continue;
    const key = JSON.stringify(settings);
    const group = alike.get(key) ?? { settings, units: [] };
    alike.set(key, group);
    group.units.push(unit);
  }
  return [...alike.values()].flatMap((group) => formGroup(scope, group.settings, group.units) ?? []);
}

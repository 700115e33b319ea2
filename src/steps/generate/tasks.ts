import {
  isDeclaration,
  isHeader,
  isNativeSource,
  isObjectOrArchive,
  isPyx,
  isTemplate,
  mayBeData,
} from "../../model/file-kinds.ts";
import { combineSettings, expandOut } from "../../model/settings.ts";
import { OUT, type Unit } from "../../model/sources.ts";
import type { Product } from "../../model/task.ts";
import { isGenerated } from "../../sources/units/source-files.ts";
import { cellFolder, inOut, type PlannedUnit, type Scope, type Stage, texts } from "../scope.ts";
import { isWrappedByF2py, planF2py } from "./f2py.ts";
import { withWholePackage } from "./generated-cython.ts";
import { Generators } from "./generators.ts";
import { planMypyc } from "./mypyc.ts";
import { planSwig } from "./swig.ts";
import { planTemplates } from "./templates.ts";

/** Any file may include what a step writes, so every unit follows every step. */
function afterGenerators(scope: Scope, unit: Unit, generators: Generators, needs: readonly string[]): PlannedUnit {
  const { settings, cython, at } = unit;
  for (const entry of [...settings.sources, ...settings.extraObjects])
    if (isGenerated(entry.text)) generators.written(entry);
  const out = needs.length > 0 ? [cellFolder(scope, "out")] : [];
  return {
    ...unit,
    needs,
    cythonPath: out,
    ...(cython && { cython: { ...cython, source: inOut(scope, cython.source) } }),
    settings: combineSettings([
      expandOut(settings, (text) => inOut(scope, text)),
      { includeDirs: out.map((text) => ({ text, at })) },
    ]),
  };
}

/** What a step writes at a package's place below `{out}` is installed there, unless it only feeds the build. */
function installedOutputs(scope: Scope, generators: Generators, units: readonly Unit[]): Product[] {
  const folders = scope.layout.packages.map(({ name }) => `${OUT}/${name.replaceAll(".", "/")}/`);
  const feedsBuild = (path: string) =>
    mayBeData(path)
      ? units.some(({ settings }) => texts(settings.sources).includes(path))
      : [isNativeSource, isHeader, isPyx, isTemplate, isObjectOrArchive].some((is) => is(path));
  return generators.outputs
    .filter(({ text, byCffi }) => (byCffi || folders.some((folder) => text.startsWith(folder))) && !feedsBuild(text))
    .map(({ text, task }) => ({
      path: inOut(scope, text),
      installPath: text.slice(OUT.length + 1),
      task,
      // In place, Cython would find the copy before the next one is written.
      wheelOnly: isDeclaration(text),
    }));
}

function planWrappers(scope: Scope, unit: PlannedUnit): Stage {
  if (unit.mypyc) return planMypyc(scope, unit, unit.mypyc);
  return isWrappedByF2py(unit) ? planF2py(scope, unit) : planSwig(scope, unit);
}

/** Plans what writes sources, and gives each unit the real paths of those. */
export function planSources(scope: Scope, units: readonly Unit[]): Stage {
  const generators = new Generators(scope);
  const { tasks } = generators;
  const needs = tasks.map(({ id }) => id);
  const outputs = generators.outputs.map(({ text }) => text);
  for (const { when, variablesFile } of scope.project.templates)
    if (variablesFile && isGenerated(variablesFile.text) && (!when || scope.holds(when)))
      generators.written(variablesFile);
  const templates = planTemplates(
    scope,
    units.map((unit) => withWholePackage(scope, afterGenerators(scope, unit, generators, needs), outputs)),
  );
  const wrapped = templates.units.map((unit) => planWrappers(scope, unit));
  return {
    tasks: [...tasks, ...templates.tasks, ...wrapped.flatMap((stage) => stage.tasks)],
    units: wrapped.flatMap((stage) => stage.units),
    products: [
      ...installedOutputs(scope, generators, units),
      ...[templates, ...wrapped].flatMap(({ products = [] }) => products),
    ],
  };
}

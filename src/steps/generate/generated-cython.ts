// A file that is generated at a package's place is a member of that package, as if it lay among the sources.
import { posix } from "node:path";
import { isDeclaration, isHeader, isPxi, isTemplate, stripTemplateSuffix } from "../../model/file-kinds.ts";
import { OUT } from "../../model/sources.ts";
import { childPath, findTemplate, listFolder } from "../../sources/folders.ts";
import { pathInSitePackages, placeAmongSources } from "../../sources/packages/names.ts";
import { cellFolder, inOut, type PlannedUnit, type Scope } from "../scope.ts";

/** The folder of the project where a unit's Cython source lies, or would lie if it were not generated. */
export function homeOf(scope: Scope, { cython }: PlannedUnit): string {
  const [source, out] = [cython?.source ?? "", cellFolder(scope, "out")];
  const place = source.startsWith(`${out}/`) && placeAmongSources(OUT + source.slice(out.length), scope.layout);
  return posix.dirname(place || source);
}

/** Lets a unit's Cython source see both halves of its package. `outputs` are those of the generate steps. */
export function withWholePackage(scope: Scope, unit: PlannedUnit, outputs: readonly string[]): PlannedUnit {
  const { layout, context } = scope;
  const { cython } = unit;
  if (!cython || outputs.length === 0) return unit;
  const home = homeOf(scope, unit);
  const isGenerated = home !== posix.dirname(cython.source);
  const written = outputs.filter(
    (path) => (isPxi(path) || isHeader(path)) && posix.dirname(placeAmongSources(path, layout) ?? path) === home,
  );
  const otherHalf = isGenerated ? [home] : written.slice(0, 1).map((path) => inOut(scope, posix.dirname(path)));
  // Which of these it includes is not known until it is written.
  const nearby = (isGenerated ? [...listFolder(home, context.observer).files] : [])
    .map((name) => childPath(home, name))
    .filter((path) => isDeclaration(path) && isTemplate(path))
    .filter((path) => findTemplate(stripTemplateSuffix(path), context.observer) === path);
  const declared = scope.project.generate.flatMap(({ inputs }) => inputs.map(({ text }) => text));
  const isLeftToAStep = (template: string) =>
    outputs.includes(`${OUT}/${pathInSitePackages(stripTemplateSuffix(template), layout)}`);
  const templates = [...cython.templates, ...nearby.filter((path) => !declared.includes(path))];
  return {
    ...unit,
    cythonPath: [...unit.cythonPath, ...otherHalf],
    cython: {
      ...cython,
      templates: [...new Set(templates)].filter((template) => !isLeftToAStep(template)),
      quoteDirs: otherHalf,
    },
  };
}

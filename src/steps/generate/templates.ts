// The templates of Cython files that are known by their names, such as `.pyx.in`.

import { posix } from "node:path";
import { isPxi, isPyx, isTemplate, stripTemplateSuffix } from "../../model/file-kinds.ts";
import type { Product, Task } from "../../model/task.ts";
import { pathInSitePackages } from "../../sources/packages/names.ts";
import { cellFolder, type PlannedUnit, type Scope, type Stage, taskHead, texts } from "../scope.ts";
import { homeOf } from "./generated-cython.ts";
import { renderWork } from "./render.ts";

/** Rendered files lie as they would be installed, so that their folder is one more root for cimports. */
function renderedPath(scope: Scope, path: string): string {
  const place = pathInSitePackages(path, scope.layout) ?? path.replace(/(?<=^|\/)\.\.(?=\/)|:/g, "_");
  return posix.join(cellFolder(scope, "rendered"), stripTemplateSuffix(place));
}

const renderedFolder = (scope: Scope, folder: string) => posix.dirname(renderedPath(scope, posix.join(folder, "file")));

function unitTemplates({ cython }: PlannedUnit): string[] {
  return cython ? [...(isTemplate(cython.source) ? [cython.source] : []), ...cython.templates] : [];
}

function renderTask(scope: Scope, template: string, users: readonly PlannedUnit[]): Task {
  // `include "../x.pxi"` is found from a folder only if that folder exists.
  const folders = new Set(users.map((unit) => renderedFolder(scope, homeOf(scope, unit))));
  return {
    ...taskHead(scope, "generate", template),
    optional: users.every(({ settings }) => settings.optional),
    needs: [...new Set(users.flatMap(({ needs }) => needs))],
    guessMs: 100,
    work: renderWork(scope, {
      template,
      output: renderedPath(scope, template),
      leftover: isPyx(template) ? undefined : stripTemplateSuffix(template),
      folders: [...folders],
      depends: users.flatMap(({ settings }) => texts(settings.depends)),
    }),
  };
}

function withRendered(scope: Scope, unit: PlannedUnit, renderTaskId: (template: string) => string): PlannedUnit {
  const { cython } = unit;
  const templates = unitTemplates(unit);
  if (!cython || templates.length === 0) return unit;
  const home = homeOf(scope, unit);
  const includers = [home, ...templates.filter(isPxi).map(posix.dirname)];
  const searched = [...includers, ...scope.layout.importRoots, ...texts(scope.project.cython.includePath)];
  // What a template includes or names as a header lies beside the template, not beside its rendering.
  const origins = [...new Set(templates.map(posix.dirname))];
  return {
    ...unit,
    needs: [...unit.needs, ...templates.map(renderTaskId)],
    cythonPath: [
      cellFolder(scope, "rendered"),
      ...searched.map((folder) => renderedFolder(scope, folder)),
      ...unit.cythonPath,
      ...origins,
    ],
    cython: {
      ...cython,
      source: isTemplate(cython.source) ? renderedPath(scope, cython.source) : cython.source,
      headerDirs: [...new Set([...origins, ...cython.headerDirs])],
    },
  };
}

export function planTemplates(scope: Scope, units: readonly PlannedUnit[]): Stage {
  // With shipped C there is no Cython to render them, and no need.
  const templates = new Set(scope.cython ? units.flatMap(unitTemplates) : []);
  if (templates.size === 0) return { tasks: [], units };
  const unitsUsing = (template: string) => units.filter((unit) => unitTemplates(unit).includes(template));
  const tasks = new Map(
    [...templates].map((template) => [template, renderTask(scope, template, unitsUsing(template))]),
  );
  const renderTaskId = (template: string) => tasks.get(template)?.id as string;
  // Other packages cimport the rendered declarations, not their templates.
  const products = [...templates].flatMap((template): Product | [] => {
    const installPath = !isPyx(template) && pathInSitePackages(stripTemplateSuffix(template), scope.layout);
    return installPath
      ? { path: renderedPath(scope, template), installPath, task: renderTaskId(template), wheelOnly: true }
      : [];
  });
  return { tasks: [...tasks.values()], units: units.map((unit) => withRendered(scope, unit, renderTaskId)), products };
}

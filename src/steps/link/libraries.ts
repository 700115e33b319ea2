import { posix } from "node:path";
import type { Entry } from "../../model/project.ts";
import type { Task } from "../../model/task.ts";
import { distinct } from "../../sources/units/settings.ts";
import { writeStep } from "../in-process.ts";
import { type PlannedUnit, type Scope, type Stage, taskHead } from "../scope.ts";
import { buildingMacro, exportHeader, exportHeaderName } from "./export-header.ts";
import { LibraryGraph } from "./library-graph.ts";

const isLibrary = ({ kind }: PlannedUnit) => kind === "static" || kind === "shared";
const headerFolder = ({ folders }: Scope) => `${folders.build}/include`;

function headerTask(scope: Scope, library: PlannedUnit): Task {
  const name = exportHeaderName(library.name);
  const path = `${headerFolder(scope)}/${name}`;
  const step = writeStep(scope.project.root, path, exportHeader(library));
  return {
    ...taskHead(scope, "generate", name, library),
    needs: [],
    guessMs: 1,
    work: { step, inputs: [], outputs: [path], keyParts: {}, cacheable: false },
  };
}

/** Where a library's users find its headers: its `include-dirs` or, if it names none itself, beside its sources. */
function publicFolders({ project }: Scope, { name, settings }: PlannedUnit): Entry[] {
  const namesSome = project.libraries.some((spec) => spec.name === name && spec.settings.includeDirs.length > 0);
  const besideSources = namesSome ? [] : settings.sources.map(({ text, at }) => ({ text: posix.dirname(text), at }));
  return [...settings.includeDirs, ...besideSources];
}

/** Gives each unit what it needs to compile against the libraries that it uses. */
export function planLibraries(scope: Scope, units: readonly PlannedUnit[]): Stage {
  const graph = new LibraryGraph(scope.project, units);
  const headers = new Map(units.filter(isLibrary).map((library) => [library, headerTask(scope, library)]));
  // What a user is to export from a static library must not be hidden when that library compiles.
  const exporters = units.filter(({ settings }) => settings.exportSymbols.length > 0 || settings.visibility === "all");
  const exposed = new Set(exporters.flatMap((unit) => graph.absorbedBy(unit)));

  const extended = units.map((unit): PlannedUnit => {
    const reached = graph.reachedBy(unit);
    const libraries = [...(isLibrary(unit) ? [unit] : []), ...reached];
    if (libraries.length === 0) return unit;
    const { settings } = unit;
    const includeDirs = distinct([
      ...settings.includeDirs,
      ...reached.flatMap((library) => publicFolders(scope, library)),
      { text: headerFolder(scope), at: unit.at },
    ]);
    const building = unit.kind === "shared" ? [{ name: buildingMacro(unit.name) }] : [];
    const needs = libraries.flatMap((library) => [...library.needs, ...[headers.get(library)?.id ?? []].flat()]);
    return {
      ...unit,
      needs: [...new Set([...unit.needs, ...needs])],
      settings: {
        ...settings,
        includeDirs,
        defineMacros: [...building, ...settings.defineMacros],
        ...(exposed.has(unit) && { visibility: "all" }),
      },
    };
  });
  return { tasks: [...headers.values()], units: extended };
}

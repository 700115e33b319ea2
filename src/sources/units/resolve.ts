import { posix } from "node:path";
import { type Diagnostic, error, throwIfErrors, warning } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import type { Context } from "../../model/events.ts";
import { isCythonSource, isDeclaration, isKnownSource, isTemplate } from "../../model/file-kinds.ts";
import { keysOfType } from "../../model/keys.ts";
import type { Entry, Project } from "../../model/project.ts";
import type { CythonFacts, Layout, Unit } from "../../model/sources.ts";
import { isInProject, isUnpackedSdist, onceForEachPath } from "../folders.ts";
import { didYouMean, nearPath } from "../near-path.ts";
import { isModuleName } from "../packages/names.ts";
import { readCythonFile } from "../scan/cython-graph.ts";
import { type Draft, draftUnits, type UnitTarget } from "./drafts.ts";
import { distinct, OTHER_FILE_KEYS } from "./settings.ts";
import { expandFiles, isGenerated, normalised, nothingAt, type Selection } from "./source-files.ts";

/** The libraries and extensions to build for one target. Every mistake in them is thrown at once. */
export function resolveUnits(project: Project, layout: Layout, target: UnitTarget, context: Context): Unit[] {
  const selection: Selection = { project, observer: context.observer, problems: [] };
  const units = draftUnits(selection, layout, target).flatMap((draft) => checkDraft(draft, selection) ?? []);
  const problems = withoutRepeats([...selection.problems, ...nameClashes(units, layout)]);
  throwIfErrors(problems);
  for (const problem of problems) context.report(problem);
  return units;
}

/** A mistake in `defaults` or in a shared `.pxd` is met once for each extension. */
export function withoutRepeats(problems: readonly Diagnostic[]): Diagnostic[] {
  return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()];
}

function mainSource({ name, settings, mypyc }: Pick<Unit, "name" | "settings" | "mypyc">): string | undefined {
  const module = mypyc?.modules.find((each) => each.name === name) ?? mypyc?.modules[0];
  return module?.path ?? settings.sources[0]?.text;
}

function findFlaw({ kind, name, at, settings, mypyc, incomplete }: Draft): Diagnostic | undefined {
  const cython = settings.sources.filter(({ text }) => isCythonSource(text));
  const what = kind === "extension" ? "extension" : "library";
  if (cython.length > 1) {
    const hint = "A module has one Cython source. To build a module from each, list them under each = […].";
    const names = cython.map(({ text }) => text).join(", ");
    return error(`the ${what} ${name} has ${cython.length} Cython sources: ${names}`, cython[1]?.at, hint);
  }
  if (incomplete) return undefined;
  if (!mypyc && !settings.sources.some(({ text }) => isKnownSource(text))) {
    const hint = "Headers, excluded files and Cython's own output do not count.";
    return error(`${name ? `the ${what} ${name}` : "this extension"} has no source to compile`, at, hint);
  }
  if (name === undefined)
    return error("an extension with no Cython source needs a name", at, 'Add name = "package.module".');
  if (kind === "extension" && !isModuleName(name)) {
    const hint = "Each part must be a Python identifier: rename the file or folder, or give the extension a name.";
    return error(`"${name}", from ${mainSource({ name, settings, mypyc })}, cannot be a module's name`, at, hint);
  }
  return undefined;
}

function checkDraft(draft: Draft, selection: Selection): Unit | undefined {
  const { project, observer, problems } = selection;
  const { kind, name, at, settings, mypyc } = draft;
  const existing = (entries: readonly Entry[]) =>
    entries.flatMap((entry) => {
      const files = expandFiles(entry, selection);
      if (files.length === 0) problems.push(nothingAt(entry, selection));
      return files;
    });
  const otherFiles = Object.fromEntries(OTHER_FILE_KEYS.map((key) => [key, existing(settings[key])]));
  const depends = settings.depends.flatMap((entry) => {
    const files = expandFiles(entry, selection);
    if (files.length === 0 && isInProject(normalised(entry, project.root).text))
      problems.push({ ...nothingAt(entry, selection), severity: "warning" });
    return files;
  });
  for (const folder of keysOfType("folders").flatMap((key) => settings[key]))
    problems.push(...slipIn(folder, observer));

  const flaw = findFlaw(draft);
  if (flaw) problems.push(flaw);
  if (flaw || name === undefined) return undefined;
  const [cython] = draft.cython;
  return {
    kind,
    name,
    at,
    settings: { ...settings, ...otherFiles, depends: distinct(depends) },
    ...(cython && { cython: gatherFacts(cython, observer) }),
    ...(mypyc && { mypyc }),
  };
}

/** A search folder may well be absent, above all in an sdist, so only a likely typo is reported. */
function slipIn({ text, at }: Entry, observer: Observer): Diagnostic[] {
  if (isGenerated(text) || observer.kind(text) !== "missing" || isUnpackedSdist(observer)) return [];
  const near = nearPath(text, observer);
  return near ? [warning(`the folder ${text} does not exist`, at, didYouMean(near))] : [];
}

const hasHeaderBeside = onceForEachPath((path, observer) =>
  readCythonFile(path, observer).headers.some(
    ({ name, system }) => !system && observer.kind(posix.join(posix.dirname(path), name)) === "file",
  ),
);

export function gatherFacts({ source, graph }: Draft["cython"][number], observer: Observer): CythonFacts {
  const { own, cimported, modules } = graph;
  const paths = [...own, ...cimported].map(({ path }) => path);
  return {
    source: source.text,
    templates: paths.filter((path) => isDeclaration(path) && isTemplate(path)),
    headerDirs: [...new Set(paths.filter((path) => hasHeaderBeside(path, observer)).map(posix.dirname))],
    externHeaders: [...own, ...cimported]
      .filter(({ path }) => isInProject(path) && !path.includes("site-packages/"))
      .flatMap(({ path, externs }) => externs.map(({ name, line }) => ({ text: name, at: { file: path, line } }))),
    cimports: modules,
    declaresPublic: own.some((file) => file.declaresPublic),
    declaresApi: own.some((file) => file.declaresApi),
    usesMemoryviews: [...own, ...cimported].some((file) => file.usesMemoryviews),
    usesGenerators: own.some((file) => file.usesGenerators),
    usesParallel: [...own, ...cimported].some((file) => file.usesParallel),
    directives: own[0]?.comments.directives ?? {},
    size: own.reduce((sum, file) => sum + file.size, 0),
  };
}

function nameClashes(units: readonly Unit[], layout: Layout): Diagnostic[] {
  const packages = new Map(layout.packages.filter(({ regular }) => regular).map(({ name, folder }) => [name, folder]));
  const first = new Map<string, Unit>();
  return units.flatMap((unit) => {
    const what = unit.kind === "extension" ? "extension" : "library";
    const earlier = first.get(`${what} ${unit.name}`);
    if (earlier) {
      const place = [earlier.at.file, earlier.at.line].filter(Boolean).join(":");
      const [source, other] = [unit, earlier].map(mainSource);
      const hint =
        source === other
          ? `To give ${source} settings of its own, add it to exclude = […] in the table whose each matches it.`
          : `Rename one, or give them when markers that never both hold.`;
      return error(`the ${what} ${unit.name} is defined twice: here, and from ${other} at ${place}`, unit.at, hint);
    }
    first.set(`${what} ${unit.name}`, unit);
    const folder = what === "extension" && packages.get(unit.name);
    if (!folder) return [];
    const message = `Python will import the package in ${folder} rather than the extension ${unit.name}`;
    return warning(message, unit.at, `Rename the extension, for example to ${unit.name}._native.`);
  });
}

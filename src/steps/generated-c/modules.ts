import { type Diagnostic, error, throwIfErrors } from "../../base/diagnostics.ts";
import type { Context } from "../../model/events.ts";
import { SUFFIXES } from "../../model/file-kinds.ts";
import { usualSuffix } from "../../model/languages.ts";
import type { Entry, Project } from "../../model/project.ts";
import type { Layout, Unit } from "../../model/sources.ts";
import { shippedStem } from "../../sources/generated-c.ts";
import { draftUnits } from "../../sources/units/drafts.ts";
import { gatherFacts } from "../../sources/units/resolve.ts";

export interface ShippedModule {
  readonly unit: Unit;
  /** In the sdist: the C or C++ file, then the headers that Cython writes with it, and its stub. */
  readonly paths: readonly string[];
}

/**
 * What `manifest.generated-c` ships: the Cython modules of every platform. One translation serves them all,
 * so overrides count only for a module whose Cython source comes from one.
 */
export function shippedCFiles(project: Project, layout: Layout, { observer }: Context): ShippedModule[] {
  if (!project.manifest.generatedC) return [];
  const specs = [...project.libraries, ...(project.extensions ?? []), ...project.setuptoolsExtensions];
  const conditions = new Set(specs.map(({ when }) => when));
  const draftsWhere = (holds: (marker: Entry) => boolean) =>
    draftUnits({ project, observer, problems: [] }, layout, { holds, searchPath: [] });
  const drafts = [...draftsWhere((marker) => conditions.has(marker)), ...draftsWhere(() => true)];

  const modules = new Map<string, ShippedModule>();
  const problems = new Map<string, Diagnostic>();
  for (const { kind, name, at, settings, cython } of drafts) {
    const [first] = cython;
    if (!name || !first) continue;
    const chosen = modules.get(name)?.unit.cython?.source ?? first.source.text;
    const rival = cython.find(({ source }) => source.text !== chosen)?.source;
    if (rival) {
      const message = `generated-c ships one C file for ${name}, but it is built from ${chosen} or ${rival.text}`;
      problems.set(name, error(message, rival.at, "Give the two modules different names, or turn generated-c off."));
    }
    if (modules.has(name)) continue;
    const facts = gatherFacts(first, observer);
    const suffixes = [
      usualSuffix(settings.language),
      ...(facts.declaresPublic ? [".h"] : []),
      ...(facts.declaresApi ? ["_api.h"] : []),
      ...(project.cython.stubs && kind === "extension" ? SUFFIXES.stub : []),
    ];
    const paths = suffixes.map((suffix) => shippedStem(name) + suffix);
    modules.set(name, { unit: { kind, name, at, settings, cython: facts }, paths });
  }
  throwIfErrors([...problems.values()]);
  return [...modules.values()];
}

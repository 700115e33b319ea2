// A project's extensions as calls to the exported setup.py's `add`, with every `when` left for the machine that builds.

import { posix } from "node:path";
import { type Diagnostic, error, warning } from "../base/diagnostics.ts";
import { isGlob } from "../base/glob.ts";
import type { Observer } from "../base/observer.ts";
import { isDeclaration, isKnownSource, isTemplate } from "../model/file-kinds.ts";
import { KEYS, type KeyRow } from "../model/keys.ts";
import { detectLanguage, LANGUAGES } from "../model/languages.ts";
import type { Entry, ExtensionSpec, Project } from "../model/project.ts";
import { type ForEachType, handleValue, type Settings } from "../model/settings.ts";
import type { Layout } from "../model/sources.ts";
import { isInProject } from "../sources/folders.ts";
import { type Draft, draftUnits } from "../sources/units/drafts.ts";
import { gatherFacts } from "../sources/units/resolve.ts";
import { expandFiles, type Selection } from "../sources/units/source-files.ts";
import type { ExportedUse } from "../uses/kind.ts";
import { declaredAndImplied, findKind } from "../uses/registry.ts";
import {
  Code,
  call,
  isEmpty,
  type Keywords,
  literal,
  markerAsPython,
  scalarValues,
  tuple,
  type Value,
} from "./python-text.ts";

const texts = (entries: readonly Entry[]) => entries.map(({ text }) => text);

export function cannotExpress(what: string, at: Entry["at"], hint = "Remove it, or keep building with pyxbuild.") {
  return error(`setuptools cannot express ${what}`, at, hint);
}

function exportedName({ setuptools }: KeyRow): string | undefined {
  if (typeof setuptools === "string") return undefined;
  return "argument" in setuptools ? setuptools.argument : setuptools.emulatedAs;
}

/** Where arguments come in groups, such as `-framework X`. */
const GROUPED = KEYS.filter(({ type }) => type === "arguments").map(exportedName);

function keywordsForKeys(settings: Settings, at: Entry["at"], selection: Selection): Keywords {
  const writers: ForEachType<Value | undefined> = {
    files: (entries) => texts(entries.flatMap((entry) => expandFiles(entry, selection))),
    folders: texts,
    arguments: (words) => words,
    names: texts,
    words: (words) => words,
    macros: (macros) => macros.map(({ name, value }) => tuple(name, value ?? null)),
    directives: scalarValues,
    single: (value) => value,
  };
  const keywords: Keywords = {};
  for (const row of KEYS) {
    const [name, value] = [exportedName(row), handleValue(writers, row, settings)];
    if (name) keywords[name] = value;
    else if (row.setuptools === "refused" && !isEmpty(value)) selection.problems.push(cannotExpress(row.name, at));
  }
  return keywords;
}

/** Notes in `uses` each entry that it writes. */
function extensionKeywords(
  { name, at, settings, cython }: Draft,
  selection: Selection,
  uses: Map<string, ExportedUse>,
): Keywords {
  const { problems } = selection;
  const sources = settings.sources.filter(({ text }) => isKnownSource(text));
  for (const source of sources) {
    if (isTemplate(source.text)) problems.push(cannotExpress(`the template ${source.text}`, source.at));
    const language = detectLanguage(source.text);
    if (language && !LANGUAGES[language].inSetuptools)
      problems.push(cannotExpress(`the ${language} source ${source.text}`, source.at));
  }
  const read = cython
    .flatMap(({ graph }) => [...graph.own, ...graph.cimported])
    .filter(({ path }) => isInProject(path));
  for (const { path } of read.filter((file) => isDeclaration(file.path) && isTemplate(file.path)))
    problems.push(cannotExpress(`the template ${path}`, { file: path }));
  for (const symbol of settings.exportSymbols.filter(({ text }) => isGlob(text)))
    problems.push(cannotExpress(`the pattern ${symbol.text} in export-symbols`, symbol.at, "List the names."));
  if (settings.visibility === "public" || settings.exportSymbols.length > 0) {
    const message = `setuptools has no exact export list: on Unix, ${name} will export all its global symbols`;
    problems.push(warning(message, at));
  }
  const headerDirs = read.filter(({ headers }) => headers.length > 0).map(({ path }) => posix.dirname(path));
  const keywords: Keywords = {
    ...keywordsForKeys(settings, at, selection),
    // One that is missing is an error, or has shipped C in its place; neither may leave it out.
    sources: texts(sources),
    include_dirs: [...new Set([...headerDirs, ...texts(settings.includeDirs)])],
    hidden: settings.visibility && settings.visibility === "hidden",
  };
  const facts = cython[0] && gatherFacts(cython[0], selection.observer);
  for (const use of declaredAndImplied({ settings, cython: facts, at })) {
    const exported = findKind(use.text)?.export?.(use, settings);
    if (!exported) {
      problems.push(
        use.cause ? cannotExpress(`${use.cause} in ${name}`, at) : cannotExpress(`uses = ["${use.text}"]`, use.at),
      );
      continue;
    }
    uses.set(use.text, exported);
    for (const row of KEYS) {
      const [keyword, added] = [exportedName(row), exported.adds[row.key as keyof ExportedUse["adds"]]];
      if (keyword && added)
        keywords[keyword] = [...(keywords[keyword] as Value[]), ...added.map((text) => new Code(text))];
      else if (added) problems.push(cannotExpress(`the ${row.name} of ${use.text}`, use.at));
    }
  }
  return keywords;
}

/** What must be added to `base` to give `changed`. */
function additions(base: Keywords, changed: Keywords): Keywords {
  const added = Object.entries(changed).map(([key, value]) => {
    const before = base[key] ?? null;
    if (!Array.isArray(value)) return [key, literal(value ?? null) === literal(before) ? undefined : value];
    const unmatched = (before as Value[]).map((item) => literal(item));
    const isNew = (item: Value) => {
      const index = unmatched.indexOf(literal(item));
      return index < 0 || !unmatched.splice(index, 1);
    };
    if (!GROUPED.includes(key)) return [key, value.filter(isNew)];
    // What lies between the shared start and end stays whole.
    const start = value.findIndex((item, index) => literal(item) !== unmatched[index]);
    return [key, start < 0 ? [] : value.slice(start, start + value.length - unmatched.length)];
  });
  return Object.fromEntries(added);
}

function statements(markers: Entry[], added: [name: string, keywords: Keywords][]): string[] {
  const indent = markers.length > 0 ? "    " : "";
  const calls = added
    .filter(([, keywords]) => !Object.values(keywords).every(isEmpty))
    .map(([name, keywords]) => indent + call("add", [name], keywords, indent));
  if (markers.length === 0 || calls.length === 0) return calls;
  const conditions = markers.map(({ text }) => markerAsPython(text));
  return [`if ${conditions.length > 1 ? `(${conditions.join(") and (")})` : conditions[0]}:`, ...calls];
}

/** Python statements, the entries of `uses` in them, and what cannot be said in them. */
export function extensionStatements(project: Project, layout: Layout, observer: Observer) {
  const problems: Diagnostic[] = [];
  const uses = new Map<string, ExportedUse>();
  const resolve = (part: Project, holding: Entry[]) => {
    const selection = { project: part, observer, problems };
    const drafts = draftUnits(selection, layout, { holds: (marker) => holding.includes(marker), searchPath: [] });
    return new Map(
      drafts.flatMap((draft) => {
        if (draft.name !== undefined) return [[draft.name, extensionKeywords(draft, selection, uses)] as const];
        problems.push(cannotExpress("an extension whose name depends on the platform", draft.at, "Give it a name."));
        return [];
      }),
    );
  };
  const statementsFor = (spec: ExtensionSpec | undefined): string[] => {
    const part = { ...project, libraries: [], mypyc: [], ...(spec && { extensions: [spec] }) };
    const own = spec?.when ? [spec.when] : [];
    const base = resolve(part, own);
    const overridden = [...project.overrides, ...(spec?.overrides ?? [])].flatMap(({ when }) => {
      const changed = [...resolve(part, [...own, when])].filter(([name]) => base.has(name));
      return statements(
        [...own, when],
        changed.map(([name, keywords]) => [name, additions(base.get(name) as Keywords, keywords)]),
      );
    });
    return [...statements(own, [...base]), ...overridden];
  };
  const lines = (project.extensions ?? [undefined]).flatMap(statementsFor);
  return { lines, uses, problems };
}

// The extensions and libraries that the configuration asks for, with their sources found and read.

import { type Location, warning } from "../../base/diagnostics.ts";
import { compileGlob } from "../../base/glob.ts";
import {
  isCythonSource,
  isDeclaration,
  isHeader,
  isKnownSource,
  isPxd,
  isPyx,
  stripSuffix,
  stripTemplateSuffix,
} from "../../model/file-kinds.ts";
import type { Profile } from "../../model/options.ts";
import type { Entry, ExtensionSpec, LibrarySpec, MypycSpec } from "../../model/project.ts";
import { buildSettings, combineSettings, NO_SETTINGS, type Settings } from "../../model/settings.ts";
import type { Layout, MypycGroup, Unit } from "../../model/sources.ts";
import { childPath, findTemplate, isUnpackedSdist, listFolder } from "../folders.ts";
import { hasShippedC } from "../generated-c.ts";
import { didYouMean, nearPath } from "../near-path.ts";
import { deriveModuleName, isModuleName, placeAmongSources } from "../packages/names.ts";
import { type CythonGraph, CythonScanner, readCythonFile } from "../scan/cython-graph.ts";
import { groupModules } from "./mypyc-groups.ts";
import { underProfile } from "./profile-flags.ts";
import { distinct, inheritedFrom, sharedWithLibraries } from "./settings.ts";
import { expandSources, isGenerated, normalised, nothingAt, type Selection } from "./source-files.ts";
import { refuseUnknownSources } from "./unknown-sources.ts";

/** A unit before it is checked: with every `when` taken to hold, it may have no name or several Cython sources. */
export interface Draft {
  readonly kind: Unit["kind"];
  readonly name: string | undefined;
  readonly at: Location;
  readonly settings: Settings;
  readonly cython: readonly { readonly source: Entry; readonly graph: CythonGraph }[];
  readonly mypyc?: MypycGroup;
  /** Whether a source that it names is missing. */
  readonly incomplete: boolean;
}

export interface UnitTarget {
  holds(marker: Entry): boolean;
  /** Where cimports are found after the project's own folders. */
  readonly searchPath: readonly string[];
  /** Default: `release`. */
  readonly profile?: Profile;
}

interface Drafting extends Selection {
  readonly layout: Layout;
  readonly target: UnitTarget;
  readonly scanners: Map<string, CythonScanner>;
}

type Spec = ExtensionSpec | LibrarySpec | MypycSpec;

const UNREAD: CythonGraph = { own: [], cimported: [], modules: [] };

export function draftUnits(selection: Selection, layout: Layout, target: UnitTarget): Draft[] {
  const drafting: Drafting = { ...selection, layout, target, scanners: new Map() };
  const { extensions, setuptoolsExtensions, cffiExtensions = [], mypyc, libraries } = selection.project;
  const declared = [...libraries, ...(extensions ?? []), ...setuptoolsExtensions, ...cffiExtensions, ...mypyc]
    .filter(({ when }) => !when || target.holds(when))
    .flatMap((spec) => draftTable(spec, drafting));
  if (extensions) return declared;

  const taken = new Set(declared.flatMap(({ name, cython }) => [name, ...cython.map(({ source }) => source.text)]));
  const discovered = discoveredSources(drafting)
    .filter((path) => !taken.has(path) && !taken.has(deriveModuleName(path, layout, selection.observer)))
    .flatMap((path) => {
      const at = { file: path };
      const settings = { ...NO_SETTINGS, sources: [{ text: path, at }] };
      return draftTable({ at, each: [], exclude: [], overrides: [], settings }, drafting);
    });
  // A .pyx that another includes is a part of that module, not one of its own.
  const graphs = [...declared, ...discovered].flatMap(({ cython }) => cython.map(({ graph }) => graph));
  const parts = new Set(graphs.flatMap(({ own }) => own.slice(1).map(({ path }) => path)));
  return [...declared, ...discovered.filter(({ at }) => !parts.has(at.file))];
}

function discoveredSources({ project, layout, observer }: Drafting): string[] {
  const { packages, pyModules } = project.modules;
  const sourcesIn = (folder: string) =>
    [...listFolder(folder, observer).files]
      .filter((name) => isPyx(name) && /^[^.]+$/.test(stripSuffix(name)))
      .map((name) => childPath(folder, name))
      .filter((path) => (findTemplate(stripTemplateSuffix(path), observer) ?? path) === path);
  const isTopLevelModule = (path: string, root: string) =>
    packages || pyModules
      ? pyModules?.some(({ text }) => text === deriveModuleName(path, layout, observer))
      : root !== "." || layout.packages.length === 0;
  const found = [
    ...layout.packages.filter(({ name }) => isModuleName(name)).flatMap(({ folder }) => sourcesIn(folder)),
    ...layout.importRoots.flatMap((root) => sourcesIn(root).filter((path) => isTopLevelModule(path, root))),
  ];
  return [...new Set(found)];
}

function configuredSettings(spec: Spec, { project, target }: Drafting): Settings {
  const libraries = project.libraries.map(({ name }) => name);
  const shared = (settings: Settings) => ("kind" in spec ? sharedWithLibraries(settings, libraries) : settings);
  const holding = (overrides: Spec["overrides"]) =>
    overrides
      .filter(({ when }) => target.holds(when))
      .map(({ when, settings }) => underProfile(settings, target.profile, [spec.when, when]));
  return combineSettings([
    shared(underProfile(project.defaults, target.profile)),
    underProfile(spec.settings, target.profile, [spec.when]),
    ...holding(project.overrides).map(shared),
    ...holding(spec.overrides),
  ]);
}

function draftTable(spec: Spec, drafting: Drafting): Draft[] {
  const { project, observer, problems } = drafting;
  const exclusions = spec.exclude.map((entry) => {
    const { text } = normalised(entry, project.root);
    // An sdist leaves out what is excluded, so there a name that matches nothing is no slip.
    const near = observer.kind(text) === "missing" && !isUnpackedSdist(observer) && nearPath(text, observer);
    if (near) problems.push(warning(`nothing to exclude at ${entry.text}`, entry.at, didYouMean(near)));
    const glob = compileGlob(text);
    return (path: string) => path === text || path.startsWith(`${text}/`) || glob.matches(path);
  });
  const isWanted = ({ text }: Entry) =>
    !exclusions.some((excludes) => excludes(text) || excludes(stripTemplateSuffix(text)));
  const expand = (entries: readonly Entry[], lenient: boolean) =>
    distinct(
      entries.flatMap((entry) => {
        const files = expandSources(entry, drafting).filter(isWanted);
        problems.push(...refuseUnknownSources(entry, files, lenient));
        return files;
      }),
    );

  const configured = configuredSettings(spec, drafting);
  const before = problems.length;
  const sources = expand(configured.sources, true);
  if ("modules" in spec) {
    const modules = distinct(spec.modules.flatMap((entry) => expandSources(entry, drafting)).filter(isWanted));
    return draftMypyc(spec, modules, { ...configured, sources }, drafting);
  }
  const each = "each" in spec ? spec.each : [];
  const matches = expand(each, false).filter(({ text }) => isKnownSource(text));
  const incomplete = problems.slice(before).some(({ severity }) => severity === "error");
  const draft = (own: Entry[], main: Entry | undefined): Draft => ({
    kind: "kind" in spec ? spec.kind : "extension",
    at: spec.at,
    incomplete,
    ...withComments(spec.name, main, { ...configured, sources: own }, drafting),
  });
  // A table whose `each` is mistaken still yields a draft, so that the project is not taken for pure Python.
  if (matches.length > 0 || (each.length > 0 && !incomplete))
    return matches.map((match) => draft(distinct([match, ...sources]), match));
  const main = sources.find(({ text }) => isCythonSource(text));
  return [draft(sources, main)];
}

function draftMypyc(spec: MypycSpec, files: readonly Entry[], settings: Settings, drafting: Drafting): Draft[] {
  const mypyc = groupModules(spec, files, drafting.layout, drafting);
  if (!mypyc) return [];
  const draft = (name: string, own: Partial<Settings>): Draft => ({
    kind: "extension",
    at: spec.at,
    incomplete: false,
    mypyc,
    ...withComments(name, undefined, { ...settings, ...own }, drafting),
  });
  return [
    draft(mypyc.name, {}),
    ...mypyc.modules.map(({ name }) => draft(name, { sources: [], extraObjects: [], exportSymbols: [] })),
  ];
}

function chooseName(given: string | undefined, main: Entry | undefined, { layout, observer }: Drafting) {
  if (!main) return given;
  const readable = isCythonSource(main.text) && !isGenerated(main.text);
  const name =
    given ??
    (readable ? readCythonFile(main.text, observer).comments.name : undefined) ??
    deriveModuleName(main.text, layout, observer);
  const isPackage = /(^|\/)__init__\.[^/]*$/.test(main.text) && !/(^|\.)__init__$/.test(name);
  return isPackage ? `${name}.__init__` : name;
}

function scanSource(source: Entry, name: string, settings: Settings, drafting: Drafting): CythonGraph {
  const { project, layout, observer, target, scanners } = drafting;
  if (!isGenerated(source.text) && observer.kind(source.text) !== "file") {
    if (!hasShippedC(name, observer)) drafting.problems.push(nothingAt(source, drafting));
    return UNREAD;
  }
  const folders = [...project.cython.includePath, ...settings.includeDirs]
    .map(({ text }) => text)
    .filter((folder) => !isGenerated(folder));
  const key = folders.join("\0");
  const scanner = scanners.get(key) ?? new CythonScanner(layout, folders, target.searchPath, observer);
  scanners.set(key, scanner);
  if (!isGenerated(source.text)) return scanner.scan(source.text, name);
  const step = project.generate.find(
    ({ when, outputs }) => outputs.some(({ text }) => text === source.text) && (!when || target.holds(when)),
  );
  const template = step?.template?.source.text;
  const place = placeAmongSources(source.text, layout) ?? source.text;
  return scanner.scanGenerated(place, name, template && observer.kind(template) === "file" ? template : undefined);
}

/** Adds what `# distutils:` comments say: those of each Cython source, and the inherited ones of `.pxd` files. */
function withComments(given: string | undefined, main: Entry | undefined, configured: Settings, drafting: Drafting) {
  const { project, problems } = drafting;
  const name = chooseName(given, main, drafting);
  const cython = configured.sources
    .filter(({ text }) => isCythonSource(text))
    .map((source) => ({ source, graph: scanSource(source, name ?? "", configured, drafting) }));

  const layers: Settings[] = [];
  for (const { graph } of cython) {
    const [source, ...others] = [...graph.own, ...graph.cimported];
    if (!source) continue;
    const pxds = others.filter(({ path }) => isPxd(path));
    for (const { comments } of [source, ...pxds]) for (const problem of comments.problems) problems.push(problem);
    const own = source.comments.settings;
    const inherited = inheritedFrom(pxds.map(({ comments }) => comments.settings));
    const sources = own.sources.flatMap((entry) => {
      const files = expandSources(entry, drafting);
      problems.push(...refuseUnknownSources(entry, files, true));
      return files;
    });
    layers.push({ ...own, sources }, { ...inherited, language: own.language ?? inherited.language });
  }

  const commented = underProfile(combineSettings(layers), drafting.target.profile);
  const all = combineSettings([configured, commented]);
  const isOnlyRead = ({ text }: Entry) => isHeader(text) || isDeclaration(text);
  const settings: Settings = {
    ...buildSettings(({ key, type }) =>
      type === "folders"
        ? distinct((all[key] as readonly Entry[]).map((entry) => normalised(entry, project.root)))
        : all[key],
    ),
    sources: distinct(all.sources).filter((entry) => !isOnlyRead(entry)),
    depends: [...all.depends, ...all.sources.filter(isOnlyRead)],
  };
  return { name, settings, cython };
}

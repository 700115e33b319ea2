// What a wheel takes from the project as it is: everything but binaries and generated metadata.

import { posix } from "node:path";
import type { Diagnostic } from "../../base/diagnostics.ts";
import { compileGlob } from "../../base/glob.ts";
import type { Observer } from "../../base/observer.ts";
import type { Context } from "../../model/events.ts";
import {
  INTERFACE_SUFFIXES,
  isDeclaration,
  isNativeSource,
  isPyx,
  isTemplate,
  mayBeData,
  stripSuffix,
} from "../../model/file-kinds.ts";
import type { Project } from "../../model/project.ts";
import type { Layout, ManifestStep, WheelFile } from "../../model/sources.ts";
import { backendFolders } from "../backend.ts";
import { childPath, findTemplate, isInProject, isListed, listFolder } from "../folders.ts";
import { generatedInPlace } from "../in-place-record.ts";
import { readPatterns } from "../manifest/commands.ts";
import { gitRules } from "../manifest/git.ts";
import { walk } from "../manifest/walk.ts";
import { fixedPrunes } from "../pruned.ts";
import { isGeneratedStub, TYPED_MARKER } from "../stub-stamp.ts";
import type { Draft } from "../units/drafts.ts";
import { draftsForEveryPlatform } from "../units/every-platform.ts";
import { isCythonMade } from "../units/source-files.ts";
import { cimportFiles, type InstalledFile } from "./cimport-files.ts";
import { pathInSitePackages } from "./names.ts";
import { dataExclusion, installExclusion, packageData } from "./package-data.ts";
import { type DeclaredFile, wheelExtras } from "./wheel-extras.ts";

/** Sorted by scheme and path. */
export async function wheelFiles(project: Project, layout: Layout, context: Context): Promise<WheelFile[]> {
  const { observer } = context;
  const { drafts } = draftsForEveryPlatform(project, layout, observer);
  const declared = declaredWheelFiles(project, layout, drafts, observer);
  for (const diagnostic of declared.warnings) context.report(diagnostic);
  const fromManifest = project.modules.includeManifestData ? await manifestData(project, layout, drafts, context) : [];
  const isExcluded = installExclusion(project, layout);
  const files = new Map<string, WheelFile>();
  for (const { scheme, path, source } of [...fromManifest, ...declared.files])
    files.set(`${scheme}/${path}`, { scheme, path, source });
  for (const { path: source, content } of project.versionFiles) {
    const path = pathInSitePackages(source, layout);
    // One that only feeds the build, such as a header, ships if something else selects it.
    const ships = path && (files.has(`lib/${path}`) || (/\.(py|txt)$/.test(path) && !isExcluded(path)));
    if (ships) files.set(`lib/${path}`, { scheme: "lib", path, content });
  }
  return [...files.keys()].sort().map((key) => files.get(key) as WheelFile);
}

/** The wheel's files apart from those that manifest rules bring in. */
export function declaredWheelFiles(
  project: Project,
  layout: Layout,
  drafts: readonly Draft[],
  observer: Observer,
): { files: DeclaredFile[]; warnings: Diagnostic[] } {
  const isExcluded = dataExclusion(project, layout);
  const isExcludedThere = installExclusion(project, layout);
  const generated = generatedInPlace(observer);
  const files = new Map<string, DeclaredFile>();
  const add = ({ source, path }: InstalledFile, step: ManifestStep) => {
    const isOurs = generated.has(source) || (project.cython.stubs && isGeneratedStub(source, observer));
    if (!files.has(path) && !isOurs) files.set(path, { scheme: "lib", path, source, step });
  };
  const addData = (file: InstalledFile, step: ManifestStep) => {
    if (!isExcluded(file.source) && !isExcludedThere(file.path)) add(file, step);
  };
  const inPackage = (source: string) => ({ source, path: pathInSitePackages(source, layout) as string });
  const addCompanions = (file: string, name: string, step: ManifestStep) => {
    for (const suffix of INTERFACE_SUFFIXES) {
      const source = stripSuffix(file) + suffix;
      const path = pathInSitePackages(source, layout) ?? name.replaceAll(".", "/") + suffix;
      if (isInProject(source) && isShipped(source, observer)) addData({ source, path }, step);
    }
  };

  for (const { name, folder } of layout.packages) {
    const step: ManifestStep = { effect: "added", by: `package ${name}` };
    for (const file of listFolder(folder, observer).files) {
      const source = childPath(folder, file);
      if (/^[^.].*\.py$/.test(file) && source !== "setup.py") add(inPackage(source), step);
      else if (
        (file === TYPED_MARKER || (INTERFACE_SUFFIXES.includes(posix.extname(file)) && !file.startsWith("."))) &&
        isShipped(source, observer)
      )
        addData(inPackage(source), step);
    }
  }
  for (const { name, file } of layout.pyModules) {
    const step: ManifestStep = { effect: "added", by: `module ${name}` };
    add({ source: file, path: `${name.replaceAll(".", "/")}.py` }, step);
    addCompanions(file, name, step);
  }
  for (const { kind, name, at, cython } of drafts) {
    if (kind !== "extension" || !name) continue;
    for (const { source } of cython) addCompanions(source.text, name, { effect: "added", by: `extension ${name}`, at });
  }
  const data = packageData(project, layout, observer);
  for (const { source, step } of data.files) addData(inPackage(source), step);

  const pxds = [...files.values()].filter(({ path }) => path.endsWith(".pxd"));
  for (const file of cimportFiles(pxds, project, layout, drafts, observer))
    addData(file, { effect: "added", by: "an installed .pxd file" });
  return { files: [...files.values(), ...wheelExtras(project, observer)], warnings: data.warnings };
}

/** Not what an earlier tool rendered from the template beside it. */
function isShipped(path: string, observer: Observer): boolean {
  return isListed(path, observer) && !findTemplate(path, observer);
}

/** Files that manifest rules add inside a package, unless they are only there to be compiled. */
async function manifestData(project: Project, layout: Layout, drafts: readonly Draft[], context: Context) {
  const { observer } = context;
  const { patterns } = readPatterns(project, observer);
  const rules = [
    ...(project.manifest.git ? await gitRules(project, context) : []),
    ...patterns.map(({ rule }) => rule),
  ];

  const onTheWay = new Set<string>();
  for (const { folder } of layout.packages)
    for (let path = folder; path !== "."; path = posix.dirname(path)) onTheWay.add(path);
  const excluded = project.modules.exclude.map(({ text }) => compileGlob(text));
  const enters = (folder: string) => {
    if (onTheWay.has(folder)) return true;
    if (backendFolders(project).includes(folder)) return false;
    const name = pathInSitePackages(folder, layout)?.replaceAll("/", ".");
    return name !== undefined && !excluded.some((glob) => glob.matches(name));
  };

  const isExcluded = dataExclusion(project, layout);
  const isCompiled = (path: string) =>
    drafts.some(({ settings }) => settings.sources.some(({ text }) => text === path));
  const isForBuilding = (path: string) =>
    (mayBeData(path) ? isCompiled(path) : isNativeSource(path)) ||
    isPyx(path) ||
    isCythonMade(path, observer) ||
    (project.cython.stubs && isGeneratedStub(path, observer)) ||
    (isDeclaration(path) && (isTemplate(path) || !isShipped(path, observer)));
  return walk(rules, fixedPrunes(project, observer), observer, enters).files.flatMap((source) => {
    const path = pathInSitePackages(source, layout);
    return path && !isForBuilding(source) && !isExcluded(source) ? ({ scheme: "lib", path, source } as const) : [];
  });
}

// Which folders are packages, and which module a file is.

import { realpathSync } from "node:fs";
import { posix, resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { isInside } from "../../base/paths.ts";
import { SUFFIXES, stripSuffix } from "../../model/file-kinds.ts";
import { type Layout, OUT, type Package } from "../../model/sources.ts";
import { childPath, isInProject, isVirtualEnvironment, listFolder, MAX_DEPTH, pathBelow } from "../folders.ts";
import { isPrunedFolder } from "../pruned.ts";

const INIT_FILES = [...SUFFIXES.python, ...SUFFIXES.pyx, ".pxd"].map((suffix) => `__init__${suffix}`);

export function isIdentifier(name: string): boolean {
  return /^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(name);
}

export function isModuleName(name: string): boolean {
  return name.split(".").every(isIdentifier);
}

export function findInitFiles(folder: string, observer: Observer): string[] {
  const { files } = listFolder(folder, observer);
  return INIT_FILES.filter((name) => files.has(name)).map((name) => childPath(folder, name));
}

export function packageAt(name: string, folder: string, observer: Observer): Package {
  return { name, folder, regular: findInitFiles(folder, observer).length > 0 };
}

/** The folders directly in `folder` that could be packages. */
export function packageSubfolders(folder: string, observer: Observer): string[] {
  const names = [...listFolder(folder, observer).folders].filter(
    (name) => !name.includes(".") && !isPrunedFolder(childPath(folder, name)),
  );
  const links = new Set(names.length ? observer.list(folder).flatMap((e) => (e.isSymbolicLink() ? e.name : [])) : []);
  return names.filter((name) => !links.has(name) || !leadsBack(childPath(folder, name), observer));
}

function leadsBack(link: string, observer: Observer): boolean {
  const real = (path: string) => realpathSync.native(resolve(observer.root, path));
  const target = real(link);
  for (let folder = posix.dirname(link); ; folder = posix.dirname(folder)) {
    if (isInside(target, real(folder))) return true;
    if (folder === posix.dirname(folder)) return false;
  }
}

export function tooDeep(folder: string): DiagnosticError {
  const start = folder.split("/").slice(0, 4).join("/");
  return new DiagnosticError(
    error(`folders under ${start} are nested more than ${MAX_DEPTH} deep`, undefined, "Flatten or remove them."),
  );
}

/** `top` and the packages below it. `wanted` says whether a name, or one below it, is of interest. */
export function packageTree(
  top: Package,
  namespaces: boolean,
  observer: Observer,
  wanted: (name: string) => boolean = () => true,
): Package[] {
  if (top.name.split(".").length > MAX_DEPTH) throw tooDeep(top.folder);
  if ((!top.regular && !namespaces) || isVirtualEnvironment(top.folder, observer)) return [];
  const below = packageSubfolders(top.folder, observer)
    .filter((name) => wanted(`${top.name}.${name}`))
    .map((name) => packageAt(`${top.name}.${name}`, childPath(top.folder, name), observer));
  return [top, ...below.flatMap((child) => packageTree(child, namespaces, observer, wanted))];
}

const packagesByFolder = new WeakMap<Layout, Map<string, Package>>();

/** The innermost package that holds a path. */
export function packageHolding(path: string, layout: Layout): Package | undefined {
  const byFolder = packagesByFolder.get(layout) ?? new Map(layout.packages.map((entry) => [entry.folder, entry]));
  packagesByFolder.set(layout, byFolder);
  if (!isInProject(path) || path.startsWith(OUT)) return undefined;
  for (let folder = posix.dirname(path); ; folder = posix.dirname(folder)) {
    if (byFolder.has(folder) || folder === ".") return byFolder.get(folder);
  }
}

/** Where a file inside a package is installed, below site-packages. */
export function pathInSitePackages(path: string, layout: Layout): string | undefined {
  const holder = packageHolding(path, layout);
  return holder && `${holder.name.replaceAll(".", "/")}/${pathBelow(holder.folder, path)}`;
}

/** Where a file that is installed at this place below site-packages lies among the sources, or would. */
export function inPlaceDestination(installPath: string, { packages, importRoots }: Layout): string {
  const holders = packages.map(({ name, folder }) => ({ prefix: `${name.replaceAll(".", "/")}/`, folder }));
  const holder = holders
    .filter(({ prefix }) => installPath.startsWith(prefix))
    .sort((a, b) => b.prefix.length - a.prefix.length)[0];
  return posix.join(holder?.folder ?? importRoots[0] ?? ".", installPath.slice(holder?.prefix.length));
}

/** Where a file that is generated at a package's place below `{out}` would lie among the sources. */
export function placeAmongSources(generated: string, layout: Layout): string | undefined {
  const path = pathBelow(OUT, generated);
  if (!path) return undefined;
  const [name, file] = [posix.dirname(path).replaceAll("/", "."), posix.basename(path)];
  const folder = name === "." ? layout.importRoots[0] : layout.packages.find((each) => each.name === name)?.folder;
  return folder && childPath(folder, file);
}

/** Cython's own rule: the first folder on the way up that has no `__init__`. */
export function rootAbove(path: string, observer: Observer): string {
  let folder = posix.dirname(path);
  while (folder !== posix.dirname(folder) && findInitFiles(folder, observer).length > 0) folder = posix.dirname(folder);
  return folder;
}

/** The dotted name of the module that a source file defines. */
export function deriveModuleName(path: string, layout: Layout, observer: Observer): string {
  const dotted = (relative: string) => stripSuffix(relative).replaceAll("/", ".");
  const installed = pathInSitePackages(path, layout);
  if (installed) return dotted(installed);
  for (const root of [OUT, ...layout.importRoots.filter((folder) => folder !== ".")]) {
    const relative = pathBelow(root, path);
    if (relative) return dotted(relative);
  }
  return dotted(pathBelow(rootAbove(path, observer), path) ?? posix.basename(path));
}

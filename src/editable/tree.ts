// The tree that compiled modules are imported from. It is laid out as an installed wheel is, so that shared libraries
// are found by their relative paths, and it links to the sources, so that data is found beside a module's `__file__`.

import { chmodSync, copyFileSync, mkdirSync, readdirSync, readlinkSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { isPartialName, replaceFile } from "../base/atomic.ts";
import { remove } from "../base/in-use.ts";
import type { Observer } from "../base/observer.ts";
import { isInside } from "../base/paths.ts";
import { INCIDENTAL_NAME, tryStat } from "../base/snapshot.ts";
import type { ObservedResult } from "../build/pipeline.ts";
import type { Layout } from "../model/sources.ts";
import type { ImportLocation } from "./state.ts";

/** The dot keeps type checkers and test runners from meeting each source a second time. */
const treePrefix = (folder: string) => join(folder, ".tree");

/** Stands for site-packages; programs look for shared libraries here too. */
export const siteFolder = (folder: string) => join(treePrefix(folder), "lib");

/** Says whether the link was made. Windows lets anyone make a junction on NTFS, but a link to a file only in Developer Mode. */
function linkTo(source: string, path: string): boolean {
  try {
    const type = tryStat(source)?.isDirectory() ? "junction" : "file";
    replaceFile(path, (partial) => symlinkSync(source, partial, type));
    return true;
  } catch (thrown) {
    if (process.platform !== "win32") throw thrown;
    return false;
  }
}

/** In place of a link. The sources are observed, so an import that finds one changed brings its copy up to date. */
function copyInstead(source: string, path: string, observer: Observer): void {
  if (observer.kind(source) === "directory") {
    mkdirSync(path, { recursive: true });
    for (const { name } of observer.list(source).filter((entry) => !INCIDENTAL_NAME.test(entry.name)))
      copyInstead(join(source, name), join(path, name), observer);
  } else if (observer.digest(source)) {
    replaceFile(path, (partial) => copyFileSync(source, partial));
  }
}

/** Removes all below `folder` that is not wanted as it stands, and takes the links that are right out of `links`. */
function prune(folder: string, folders: Set<string>, copies: Map<string, string>, links: Map<string, string>): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() && folders.has(path)) prune(path, folders, copies, links);
    else if (entry.isSymbolicLink() && resolve(readlinkSync(path)) === links.get(path)) links.delete(path);
    else if (!(entry.isFile() && copies.has(path)) && !isPartialName(entry.name)) remove(path, { recursive: true });
  }
}

/** Brings the tree up to date. `observer` has then seen each built file in it. */
export function updateTree(
  folder: string,
  layout: Layout,
  { binaries, companions = [] }: ObservedResult,
  observer: Observer,
): ImportLocation[] {
  const [prefix, site] = [treePrefix(folder), siteFolder(folder)];
  const source = (path: string) => resolve(observer.root, path);
  const locations: ImportLocation[] = [];
  const folders = new Set([prefix]);
  const copies = new Map<string, string>();
  const links = new Map<string, string>();
  const addFolder = (path: string): void => {
    if (folders.has(path)) return;
    folders.add(path);
    addFolder(dirname(path));
  };

  addFolder(site);
  for (const { kind, name, path, installPath, runtime } of binaries) {
    const copy = join(kind === "executable" ? join(prefix, "bin") : site, installPath);
    copies.set(copy, source(path));
    if (runtime) locations.push(["runtime", name.replace(/\.__init__$/, ""), runtime]);
    if (kind !== "shared") locations.push([kind === "executable" ? "program" : "extension", name, copy]);
  }
  for (const { path, installPath } of companions) copies.set(join(site, installPath), source(path));
  for (const copy of copies.keys()) addFolder(dirname(copy));
  for (const { name } of layout.packages) addFolder(join(site, ...name.split(".")));
  const packageFolders = new Set(layout.packages.map(({ name }) => join(site, ...name.split("."))));
  const linkEntries = (from: string, into: string): void => {
    for (const { name } of observer.list(from)) {
      const [target, path] = [source(`${from}/${name}`), join(into, name)];
      if (copies.has(path) || packageFolders.has(path) || INCIDENTAL_NAME.test(name) || isInside(target, folder))
        continue;
      // A folder of data may hold both sources and what the build made.
      if (folders.has(path)) linkEntries(`${from}/${name}`, path);
      else links.set(path, target);
    }
  };
  for (const { name, folder: packageFolder } of layout.packages) {
    const built = join(site, ...name.split("."));
    locations.push(["package", name, source(packageFolder), built]);
    locations.push(["module", name, source(`${packageFolder}/__init__.py`)]);
    if (companions.some(({ installPath, stub }) => !stub && isInside(built, join(site, installPath))))
      locations.push(["data", name, built]);
    linkEntries(packageFolder, built);
  }
  for (const { installPath } of companions.filter((each) => /^[^/]+\.py$/.test(each.installPath)))
    locations.push(["module", installPath.slice(0, -".py".length), join(site, installPath)]);
  for (const { name, file } of layout.pyModules) locations.push(["module", name, source(file)]);

  mkdirSync(prefix, { recursive: true });
  prune(prefix, folders, copies, links);
  for (const path of folders) mkdirSync(path, { recursive: true });
  for (const [path, target] of links) if (!linkTo(target, path)) copyInstead(target, path, observer);
  for (const [path, original] of copies) {
    if (observer.digest(path) === observer.digest(original)) continue;
    replaceFile(path, (partial) => {
      copyFileSync(original, partial);
      chmodSync(partial, 0o755);
    });
    observer.forget(path);
    observer.digest(path);
  }
  return locations;
}

// What another project needs in order to cimport from this one: the .pxi files and headers that shipped .pxd files name.

import { posix } from "node:path";
import type { Observer } from "../../base/observer.ts";
import { isNativeSource } from "../../model/file-kinds.ts";
import type { Project } from "../../model/project.ts";
import type { Layout } from "../../model/sources.ts";
import { isInProject } from "../folders.ts";
import { everyIncludeFolder, findIncluded, readIncludes } from "../scan/c-graph.ts";
import type { Include } from "../scan/c-text.ts";
import { CythonScanner, readCythonFile } from "../scan/cython-graph.ts";
import type { Draft } from "../units/drafts.ts";
import { deriveModuleName, pathInSitePackages } from "./names.ts";

export interface InstalledFile {
  readonly source: string;
  /** Below site-packages. */
  readonly path: string;
}

/**
 * A file inside a package keeps its place. One from an include folder goes beside the .pxd that names it,
 * where a build that cimports the .pxd looks first.
 */
export function cimportFiles(
  pxds: readonly InstalledFile[],
  project: Project,
  layout: Layout,
  drafts: readonly Draft[],
  observer: Observer,
): InstalledFile[] {
  if (pxds.length === 0) return [];
  const headerFolders = everyIncludeFolder(project, drafts, observer);
  const searchPath = [...project.cython.includePath.map(({ text }) => text), ...headerFolders];
  const scanner = new CythonScanner(layout, searchPath, [], observer);
  const installed = new Map<string, InstalledFile>();
  const queue: (InstalledFile & { home: string; cython: boolean })[] = [];

  function install(source: string, path: string, home: string, cython: boolean): void {
    const staysInPackage = home === "." ? isInProject(path) : path.startsWith(`${home.split("/")[0]}/`);
    if (installed.has(path) || !isInProject(source) || !(staysInPackage || path === pathInSitePackages(source, layout)))
      return;
    installed.set(path, { source, path });
    queue.push({ source, path, home, cython });
  }

  for (const { source, path } of pxds) {
    install(source, path, posix.dirname(path), true);
    for (const other of scanner.scan(source, deriveModuleName(source, layout, observer)).cimported) {
      const installPath = other.path.endsWith(".pxd") && pathInSitePackages(other.path, layout);
      if (installPath) install(other.path, installPath, posix.dirname(installPath), true);
    }
  }
  for (const { source, path, home, cython } of queue) {
    const follow = (include: Include, folders: readonly string[], isCython: boolean) => {
      const { paths, beside } = findIncluded(include, source, folders, observer);
      const nearby = posix.join(beside ? posix.dirname(path) : home, include.name);
      for (const found of paths.filter((each) => isCython || !isNativeSource(each)))
        install(found, pathInSitePackages(found, layout) ?? nearby, home, isCython);
    };
    const file = cython ? readCythonFile(source, observer) : undefined;
    for (const name of file?.includes ?? [])
      follow({ name, system: false }, [...layout.importRoots, ...searchPath, "."], true);
    for (const header of file?.headers ?? readIncludes(source, observer)) follow(header, headerFolders, false);
  }
  return [...installed.values()];
}

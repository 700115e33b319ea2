// What another project needs in order to cimport from this one: the .pxi files and headers that shipped .pxd files name.
import { posix } from "node:path";
import type { Observer } from "../../base/observer.ts";
import type { Project } from "../../model/project.ts";
import type { Layout } from "../../model/sources.ts";
import { isInProject } from "../folders.ts";
import { everyIncludeFolder, findIncluded, includesOf } from "../scan/c-graph.ts";
import type { Include } from "../scan/c-text.ts";
import { CythonScanner, readCythonFile } from "../scan/cython-graph.ts";
import type { Draft } from "../units/drafts.ts";
import { isCSource } from "../units/source-files.ts";
import { installPathOf, moduleNameOf } from "./names.ts";

export interface Placed {
  readonly source: string;
  /** Below site-packages. */
  readonly path: string;
}

/**
 * A file inside a package keeps its place. One from an include folder goes beside the .pxd that names it,
 * where a build that cimports the .pxd looks first.
 */
export function cimportFiles(
  pxds: readonly Placed[],
  project: Project,
  layout: Layout,
  drafts: readonly Draft[],
  observer: Observer,
): Placed[] {
  if (pxds.length === 0) return [];
  const headerFolders = everyIncludeFolder(project, drafts, observer);
  const searchPath = [...project.cython.includePath.map(({ text }) => text), ...headerFolders];
  const scanner = new CythonScanner(layout, searchPath, [], observer);
  const placed = new Map<string, Placed>();
  const queue: (Placed & { home: string; cython: boolean })[] = [];

  function place(source: string, path: string, home: string, cython: boolean): void {
    const staysInPackage = home === "." ? isInProject(path) : path.startsWith(`${home.split("/")[0]}/`);
    if (placed.has(path) || !isInProject(source) || !(staysInPackage || path === installPathOf(source, layout))) return;
    placed.set(path, { source, path });
    queue.push({ source, path, home, cython });
  }

  for (const { source, path } of pxds) {
    place(source, path, posix.dirname(path), true);
    for (const other of scanner.scan(source, moduleNameOf(source, layout, observer)).cimported) {
      const installed = other.path.endsWith(".pxd") && installPathOf(other.path, layout);
      if (installed) place(other.path, installed, posix.dirname(installed), true);
    }
  }
  for (const { source, path, home, cython } of queue) {
    const follow = (include: Include, folders: readonly string[], isCython: boolean) => {
      const { paths, beside } = findIncluded(include, source, folders, observer);
      const nearby = posix.join(beside ? posix.dirname(path) : home, include.name);
      for (const found of paths.filter((each) => isCython || !isCSource(each)))
        place(found, installPathOf(found, layout) ?? nearby, home, isCython);
    };
    const file = cython ? readCythonFile(source, observer) : undefined;
    for (const name of file?.includes ?? [])
      follow({ name, system: false }, [...layout.importRoots, ...searchPath, "."], true);
    for (const header of file?.headers ?? includesOf(source, observer)) follow(header, headerFolders, false);
  }
  return [...placed.values()];
}

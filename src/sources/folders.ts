// Folders as discovery and scanning see them: by name, with no stat for each file.

import { posix } from "node:path";
import { errorCode } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import { isTemplate, templatePaths } from "../model/file-kinds.ts";

import { PKG_INFO } from "./pruned.ts";

export const MAX_DEPTH = 200;

export interface Listing {
  readonly files: ReadonlySet<string>;
  readonly folders: ReadonlySet<string>;
}

/** The root is `.`. */
export function childPath(folder: string, name: string): string {
  return folder === "." ? name : `${folder}/${name}`;
}

/** Without `./`, doubled or trailing slashes. */
export function tidyPath(path: string): string {
  return posix.normalize(path).replace(/(.)\/$/, "$1");
}

/** For paths in the spelling of `projectPath`. */
export function isInProject(path: string): boolean {
  return !/^(\/|[A-Za-z]:\/|\.\.(\/|$))/.test(path);
}

/** The part of `path` below `folder`, if it lies there. */
export function pathBelow(folder: string, path: string): string | undefined {
  if (folder === ".") return isInProject(path) ? path : undefined;
  return path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : undefined;
}

/** Gives a function of a path one memory for each build. */
export function onceForEachPath<T>(compute: (path: string, observer: Observer) => T) {
  const memories = new WeakMap<Observer, Map<string, T>>();
  return (path: string, observer: Observer): T => {
    const memory = memories.get(observer) ?? new Map<string, T>();
    memories.set(observer, memory);
    if (!memory.has(path)) memory.set(path, compute(path, observer));
    return memory.get(path) as T;
  };
}

export function isDenied(thrown: unknown): boolean {
  return errorCode(thrown) === "EACCES" || errorCode(thrown) === "EPERM";
}

/** Sorted, with links followed. A folder that is missing or may not be read is empty. */
export const listFolder = onceForEachPath((folder, observer): Listing => {
  const files: string[] = [];
  const folders: string[] = [];
  try {
    for (const entry of observer.list(folder)) {
      const linked = entry.isSymbolicLink() ? observer.kind(childPath(folder, entry.name)) : undefined;
      if (entry.isFile() || linked === "file") files.push(entry.name);
      else if (entry.isDirectory() || linked === "directory") folders.push(entry.name);
    }
  } catch (thrown) {
    if (!isDenied(thrown)) throw thrown;
  }
  return { files: new Set(files.sort()), folders: new Set(folders.sort()) };
});

export function isListed(path: string, observer: Observer): boolean {
  return listFolder(posix.dirname(path), observer).files.has(posix.basename(path));
}

/** The template that a file is rendered from. It wins over a copy that an earlier tool rendered beside it. */
export function findTemplate(path: string, observer: Observer): string | undefined {
  return templatePaths(path).find((candidate) => isTemplate(candidate) && isListed(candidate, observer));
}

export function isVirtualEnvironment(folder: string, observer: Observer): boolean {
  return listFolder(folder, observer).files.has("pyvenv.cfg");
}

export function isUnpackedSdist(observer: Observer): boolean {
  return observer.kind(PKG_INFO) === "file";
}

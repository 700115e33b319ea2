// Finds the project's files that `#include` lines name.

import { posix } from "node:path";
import type { Observer } from "../../base/observer.ts";
import { PYPROJECT } from "../../config/root.ts";
import { keysOfType } from "../../model/keys.ts";
import type { Entry, Project } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";
import type { Unit } from "../../model/sources.ts";
import { isInProject, onceForEachPath } from "../folders.ts";
import { cythonSourceBeside, isCythonMade, isGenerated, normalised } from "../units/source-files.ts";
import { type Include, includesIn } from "./c-text.ts";
import { readSource, sourceText } from "./source-text.ts";

export const readIncludes = onceForEachPath((path, observer) => includesIn(sourceText(readSource(path, observer))));

export function allCompileArgs(settings: Settings): string[] {
  return keysOfType("arguments").flatMap((key) => (key === "extraLinkArgs" ? [] : settings[key]));
}

/** A unit's include path, from `include-dirs` and from flags. */
export function includeFolders(settings: Settings, { root }: Observer): Entry[] {
  const flagged = allCompileArgs(settings).flatMap((arg, index, args) => {
    const folder = /^(?:[-/]I|-isystem|-iquote|-idirafter)(.*)/.exec(arg)?.[1];
    return folder === undefined ? [] : folder || (args[index + 1] ?? []);
  });
  return [...settings.includeDirs, ...flagged.map((text) => ({ text, at: { file: PYPROJECT } }))]
    .map((entry) => normalised(entry, root))
    .filter(({ text }) => !isGenerated(text));
}

function ownIncludeFolders(settings: Settings, observer: Observer): string[] {
  return includeFolders(settings, observer)
    .map(({ text }) => text)
    .filter(isInProject);
}

/** Where the users of the project's libraries may find their headers. */
export function libraryHeaderFolders(units: readonly Pick<Unit, "kind" | "settings">[], observer: Observer): string[] {
  const folders = units
    .filter(({ kind }) => kind !== "extension")
    .flatMap(({ settings }) => [
      ...ownIncludeFolders(settings, observer),
      ...settings.sources.map(({ text }) => posix.dirname(text)).filter(isInProject),
    ]);
  return [...new Set(folders)];
}

export function everyIncludeFolder(
  project: Project,
  units: readonly Pick<Unit, "kind" | "settings">[],
  observer: Observer,
): string[] {
  const all = [project.defaults, ...units.map(({ settings }) => settings)];
  const named = all.flatMap((settings) => ownIncludeFolders(settings, observer));
  return [...new Set([...named, ...libraryHeaderFolders(units, observer)])];
}

/**
 * The file beside `from` if the compiler would take that; else every match in `folders`, since each platform may
 * search other ones. Never a header that Cython left beside its source: the build makes that anew.
 */
export function findIncluded(
  { name, system }: Include,
  from: string,
  folders: readonly string[],
  observer: Observer,
): { paths: string[]; beside: boolean } {
  if (posix.isAbsolute(name)) return { paths: [], beside: false };
  const isThere = (path: string) =>
    observer.kind(path) === "file" && !(isCythonMade(path, observer) && cythonSourceBeside(path, observer));
  const near = posix.join(posix.dirname(from), name);
  if (!system && isThere(near)) return { paths: [near], beside: true };
  return { paths: folders.map((folder) => posix.join(folder, name)).filter(isThere), beside: false };
}

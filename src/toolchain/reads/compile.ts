// All that a compile depended on: the compiler's report, and what that leaves out.
import { readdirSync } from "node:fs";
import { isAbsolute, posix } from "node:path";
import type { Observer } from "../../base/observer.ts";
import { plainSpelling, systemPath } from "../../base/paths.ts";
import { tryStat } from "../../base/snapshot.ts";
import type { Discovered, SearchPath } from "../../model/task.ts";
import { type Option, valuesWith } from "../arguments/option.ts";
import { headerLikeNames, includedNames, onceForEachFile, scanText } from "./source-text.ts";

const scanned = onceForEachFile(scanText);
const possibleHeaders = onceForEachFile(headerLikeNames);
const included = onceForEachFile(includedNames);

const unique = (items: readonly string[]) => [...new Set(items)];

export const everyPlace = (name: string, folders: readonly string[]) =>
  isAbsolute(name) ? [name] : folders.map((folder) => `${folder}/${name}`);

/** gcc reports neither a precompiled header nor what is in it; clang takes one beside a forced include unasked. */
function precompiledHeaders(
  sources: readonly string[],
  options: readonly Option[],
  { folders, standInSuffix }: SearchPath,
  observer: Observer,
): Discovered {
  const forced = valuesWith(options, "forced-include");
  const looks = forced.flatMap((name) => [`${name}.pch`, `${name}.gch`]);
  const sought = standInSuffix
    ? [
        ...forced.flatMap((name) => everyPlace(name, folders)),
        ...sources.flatMap((source) =>
          included(source, observer).flatMap((name) => everyPlace(name, [posix.dirname(source), ...folders])),
        ),
      ].map((path) => path + standInSuffix)
    : [];
  const reads = unique([...looks, ...sought]).flatMap((path) => {
    const stat = tryStat(systemPath(observer.root, path));
    // It may be a folder of several, for different flags.
    if (stat?.isDirectory()) return readdirSync(systemPath(observer.root, path)).map((name) => `${path}/${name}`);
    return stat ? [path] : [];
  });
  return { reads, looks };
}

export function compileDependencies(
  reported: readonly string[],
  options: readonly Option[],
  searchPath: SearchPath,
  systemFolders: readonly string[],
  observer: Observer,
): Discovered {
  const sources = valuesWith(options, "file");
  const files = unique([...sources, ...reported].map(plainSpelling));
  const macros = options.flatMap(({ name, value }) => (/^[-/]D$|^--define/.test(name) ? `#define ${value}` : []));
  const scans = files.map((path) => ({ path, ...scanned(path, observer) }));
  const all = [...scans, { path: "", ...scanText(macros.join("\n")) }];
  const isSystem = (path: string) => systemFolders.some((folder) => path.startsWith(`${plainSpelling(folder)}/`));
  const own = files.filter((path) => !isSystem(path));

  const near = (path: string) => [posix.dirname(path), ...searchPath.folders];
  const asked = all.flatMap(({ path, asked }) => asked.flatMap((name) => everyPlace(name, near(path))));
  // The name may come from any macro, so all that look like one count.
  const byMacro = all.filter(({ asksByMacro }) => asksByMacro).map(({ path }) => path);
  const guessed = (byMacro.length > 0 ? unique([...own, ...byMacro]) : []).flatMap((path) =>
    [...possibleHeaders(path, observer), ...headerLikeNames(macros.join("\n"))].flatMap((name) =>
      everyPlace(name, [...byMacro.map((asker) => posix.dirname(asker)), ...near(path)]),
    ),
  );

  const assembled = { reads: [] as string[], looks: [] as string[], unaccounted: undefined as string | undefined };
  const pending = all.flatMap(({ path, assembled: names }) => names.map((name) => ({ path, name })));
  for (const { path, name } of pending) {
    if (name === undefined) assembled.unaccounted = `${path} has an .incbin whose file a macro names`;
    for (const place of name === undefined ? [] : everyPlace(name, [".", ...near(path)])) {
      if (!tryStat(systemPath(observer.root, place))?.isFile()) assembled.looks.push(place);
      else if (!assembled.reads.includes(place)) {
        assembled.reads.push(place);
        pending.push(
          ...scanned(place, observer).assembled.flatMap((inner) => (inner ? { path: place, name: inner } : [])),
        );
      }
    }
  }

  const precompiled = precompiledHeaders(own, options, searchPath, observer);
  return {
    reads: [...files, ...assembled.reads, ...(precompiled.reads ?? [])],
    looks: unique([...asked, ...guessed, ...assembled.looks, ...(precompiled.looks ?? [])]),
    variables: all.some(({ readsDate }) => readsDate) ? ["SOURCE_DATE_EPOCH"] : [],
    unaccounted: assembled.unaccounted,
  };
}

/** The profile data that these options may have the compiler read. */
export function profileFiles(options: readonly Option[], object: string, observer: Observer): string[] {
  const below = (folder: string, depth: number): string[] =>
    observer.list(folder).flatMap((entry) => {
      const path = `${folder}/${entry.name}`;
      if (entry.isDirectory()) return depth > 0 ? below(path, depth - 1) : [];
      return /\.(gcda|profdata|afdo)$/.test(entry.name) ? path : [];
    });
  return options
    .filter(({ effect }) => effect === "profile")
    .flatMap(({ value }) => {
      const usual = [object.replace(/\.\w+$/, ".gcda"), "default.profdata", "fbdata.afdo"];
      if (!value) return usual;
      // gcc may repeat the object's whole path below the folder.
      const depth = systemPath(observer.root, object).split(/[\\/]/).length;
      return [...usual, ...(observer.kind(value) === "directory" ? below(value, depth).sort() : [value])];
    });
}

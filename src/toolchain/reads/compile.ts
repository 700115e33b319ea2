// All that a compile depended on: the compiler's report, and what that leaves out.

import { readdirSync } from "node:fs";
import { delimiter, isAbsolute, posix, resolve } from "node:path";
import type { Observer } from "../../base/observer.ts";
import { isInside, plainSpelling, systemPath } from "../../base/paths.ts";
import { tryStat } from "../../base/snapshot.ts";
import type { Discovered, SearchPath } from "../../model/task.ts";
import type { Cell, Command } from "../../model/toolchain.ts";
import { type Option, valuesWith } from "../arguments/option.ts";
import type { DriverFacts } from "../compilers/inspect.ts";
import { includeSearchPath } from "../dialects/search-paths.ts";
import type { Told, Tracking } from "./reports.ts";
import { headerLikeNames, includedNames, onceForEachFile, scanText, type Unreported } from "./source-text.ts";

const scanned = onceForEachFile(scanText);
const possibleHeaders = onceForEachFile(headerLikeNames);
const included = onceForEachFile(includedNames);

const unique = (items: readonly string[]) => [...new Set(items)];

const isFile = (path: string, { root }: Observer) => tryStat(systemPath(root, path))?.isFile() === true;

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

/** What the assembler takes in by `.incbin` and `.include`, which no compiler reports. */
function assembledFiles(
  scans: readonly (Unreported & { path: string })[],
  near: (path: string) => string[],
  observer: Observer,
): Discovered {
  const pending = scans.flatMap(({ path, assembled }) => assembled.flatMap((name) => (name ? { path, name } : [])));
  const [reads, looks] = [new Set<string>(), new Set<string>()];
  for (const { path, name } of pending) {
    for (const place of everyPlace(name, [".", ...near(path)]).map(plainSpelling)) {
      if (!isFile(place, observer)) looks.add(place);
      else if (!reads.has(place)) {
        reads.add(place);
        for (const inner of scanned(place, observer).assembled) if (inner) pending.push({ path: place, name: inner });
      }
    }
  }
  const byMacro = scans.find(({ assembled }) => assembled.includes(undefined));
  const unaccounted = byMacro && `${byMacro.path} has an .incbin whose file a macro names`;
  return { reads: [...reads], looks: [...looks], unaccounted };
}

function compileDependencies(
  reported: readonly string[],
  options: readonly Option[],
  searchPath: SearchPath,
  systemFolders: readonly string[],
  observer: Observer,
): Discovered {
  const sources = valuesWith(options, "file").filter((path) => isFile(path, observer));
  const files = unique([...sources, ...reported].map(plainSpelling));
  const macros = options.flatMap(({ name, value }) => (/^[-/]D$|^--define/.test(name) ? `#define ${value}` : []));
  const scans = files.map((path) => ({ path, ...scanned(path, observer) }));
  const all = [...scans, { path: "", ...scanText(macros.join("\n")) }];
  const prefixes = systemFolders.map((folder) => `${plainSpelling(folder)}/`);
  const own = files.filter((path) => !prefixes.some((prefix) => path.startsWith(prefix)));

  const near = (path: string) => [posix.dirname(path), ...searchPath.folders];
  const asked = all.flatMap(({ path, asked }) => asked.flatMap((name) => everyPlace(name, near(path))));
  // The name may come from any macro, so all that look like one count.
  const byMacro = all.filter(({ asksByMacro }) => asksByMacro).map(({ path }) => path);
  const guessed = (byMacro.length > 0 ? unique([...own, ...byMacro]) : []).flatMap((path) =>
    [...possibleHeaders(path, observer), ...headerLikeNames(macros.join("\n"))].flatMap((name) =>
      everyPlace(name, [...byMacro.map((asker) => posix.dirname(asker)), ...near(path)]),
    ),
  );

  const assembled = assembledFiles(all, near, observer);
  const precompiled = precompiledHeaders(own, options, searchPath, observer);
  return {
    reads: [...files, ...(assembled.reads ?? []), ...(precompiled.reads ?? [])],
    looks: unique([...asked, ...guessed, ...(assembled.looks ?? []), ...(precompiled.looks ?? [])]),
    variables: all.some(({ readsDate }) => readsDate) ? ["SOURCE_DATE_EPOCH"] : [],
    unaccounted: assembled.unaccounted,
  };
}

/** The profile data that these options may have the compiler read. */
function profileFiles(options: readonly Option[], object: string, observer: Observer): string[] {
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

export function trackCompile(
  command: Command,
  options: readonly Option[],
  facts: DriverFacts | undefined,
  cell: Cell,
  observer: Observer,
): Tracking {
  const { compiler } = cell;
  const byGcc = facts?.family === "gcc";
  const system = facts ?? compiler;
  const cpath = observer
    .env("CPATH")
    ?.split(delimiter)
    .map((folder) => folder || ".");
  const searchPath = {
    folders: [...(facts?.addedIncludeDirs ?? []), ...includeSearchPath(options, system, cpath)],
    ...(byGcc && { standInSuffix: ".gch" }),
  };
  const isSystem = (path: string) => system.systemIncludeDirs.some((folder) => isInside(folder, path));
  const discover = ({ reads }: Told): Discovered => {
    // zig names its own folders relative to where it runs.
    const spelled = reads?.map((path) =>
      compiler.name === "zig" && isSystem(resolve(observer.root, path)) ? resolve(observer.root, path) : path,
    );
    const found = compileDependencies(
      spelled ?? [],
      options,
      searchPath,
      [...system.systemIncludeDirs, ...cell.python.includeDirs],
      observer,
    );
    if (command.reads && !reads) return { ...found, unaccounted: `${compiler.name} did not report what it read` };
    // cl.exe makes every path absolute, so one above the project may have been reached from it.
    const isAccountedFor = (path: string) =>
      [observer.root, ...searchPath.folders.filter(isAbsolute)].some((folder) => isInside(folder, path));
    return { ...found, local: compiler.name === "msvc" && !reads?.every(isAccountedFor) };
  };
  return {
    // Otherwise gcc reports a system header by its real path, and a link on the way to it could move unseen.
    command:
      byGcc && command.reads ? { ...command, argv: [...command.argv, "-fno-canonical-system-headers"] } : command,
    searchPath,
    inputs: profileFiles(options, options.findLast(({ name }) => name === "-o")?.value ?? "", observer),
    discover,
  };
}

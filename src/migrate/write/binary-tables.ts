// The tables of all that is compiled, over all recordings, with what is shared said once.

import { posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { expandGlob } from "../../base/glob.ts";
import type { Observer } from "../../base/observer.ts";
import { isCythonSource, isTemplate } from "../../model/file-kinds.ts";
import { KEYS } from "../../model/keys.ts";
import { type Conditions, gather } from "../merge/conditions.ts";
import { limitedApiTables } from "../merge/limited-api.ts";
import { addOverride, mergeVariants } from "../merge/variants.ts";
import { portablePath, type RecordedBinary, type Recording, type Sample } from "../record/recording.ts";
import { binarySettings, type Translation } from "./binary-settings.ts";
import { cythonTable } from "./cython-table.ts";
import { compact, isTable, type TomlTable, type TomlValue } from "./toml-text.ts";

const overridesOf = (table: TomlTable) => (table.overrides ?? []) as TomlTable[];
const listedSources = (table: TomlTable) => (table.sources ?? []) as string[];

/** Splits what all the values share from the rest of each. Lists share only a beginning, since their order counts. */
function splitShared(values: readonly (TomlValue | undefined)[]) {
  const [first] = values;
  if (values.every(isTable)) {
    const tables = values.map((table) => ({ ...table }));
    return { shared: takeShared(tables, Object.keys(first as TomlTable)), rests: tables };
  }
  if (Array.isArray(first) && values.every(Array.isArray)) {
    const lists = values as readonly TomlValue[][];
    const differs = first.findIndex((item, index) => lists.some((list) => list[index] !== item));
    const length = differs < 0 ? first.length : differs;
    return { shared: first.slice(0, length), rests: lists.map((list) => list.slice(length)) };
  }
  const same = values.every((value) => isDeepStrictEqual(value, first));
  return { shared: same ? first : undefined, rests: same ? [] : values };
}

/** Removes from the tables what they share under these keys, and returns it. */
function takeShared(tables: TomlTable[], keys: readonly string[]): TomlTable {
  const taken: TomlTable = {};
  for (const key of keys) {
    const { shared, rests } = splitShared(tables.map((table) => table[key]));
    taken[key] = shared;
    for (const [index, table] of tables.entries()) {
      table[key] = compact({ rest: rests[index] }).rest;
      if (table[key] === undefined) delete table[key];
    }
  }
  return compact(taken);
}

/** Removes from the tables the overrides that they share, as far as that keeps each key's order, and returns them. */
function takeSharedOverrides(tables: readonly TomlTable[], keys: readonly string[]): TomlTable[] {
  const shared: TomlTable[] = [];
  for (const { when, ...settings } of overridesOf(tables[0] ?? {})) {
    for (const key of Object.keys(settings).filter((name) => keys.includes(name))) {
      const isFirst = (other: TomlTable) => Array.isArray(other[key]) || (key in other && other.when === when);
      const firsts = tables.map((table) => overridesOf(table).find(isFirst)).filter((other) => other !== undefined);
      if (firsts.length < tables.length || firsts.some((other) => other.when !== when)) continue;
      const value = takeShared(firsts, [key])[key];
      if (value !== undefined) addOverride(shared, when as string, key, value);
    }
  }
  return shared;
}

/** The paths, with a glob in place of several wherever it selects exactly those. */
function withGlobs(paths: readonly string[], observer: Observer): string[] {
  if (paths.length < 2) return [...paths];
  const wanted = new Set(paths);
  const covered = new Set<string>();
  return paths.flatMap((path) => {
    if (covered.has(path)) return [];
    const folders = posix.dirname(path).split("/");
    const ending = isTemplate(path) ? posix.basename(path).replace(/^[^.]*/, "") : posix.extname(path);
    const patterns = [
      posix.join(...folders, `*${ending}`),
      ...folders.map((_, up) => posix.join(...folders.slice(0, folders.length - up), `**/*${ending}`)),
    ].filter((pattern) => !pattern.startsWith("**") && !/[[?]/.test(pattern));
    const exact = patterns
      .map((pattern) => ({ pattern, matches: expandGlob(pattern, observer) }))
      .filter(
        ({ matches }) => matches.length > 1 && matches.every((match) => wanted.has(match) && !covered.has(match)),
      );
    const best = exact.sort((a, b) => b.matches.length - a.matches.length)[0];
    if (!best?.matches.includes(path)) return [path];
    for (const match of best.matches) covered.add(match);
    return [best.pattern];
  });
}

/** The name that a source's place among the packages gives it. */
function impliedName(source: string, recording: Recording): string | undefined {
  const moved = Object.entries({ "": ".", ...recording.packageDir }).sort(([a], [b]) => b.length - a.length);
  const packageFolder = (name: string) => {
    const [prefix = "", folder = "."] = moved.find(([key]) => key === "" || `${name}.`.startsWith(`${key}.`)) ?? [];
    return portablePath(posix.join(folder, name.slice(prefix.length).replaceAll(".", "/")), recording);
  };
  const holder = recording.packages.find((name) => packageFolder(name) === posix.dirname(source));
  return holder && `${holder}.${posix.basename(source).replace(/\..*/, "")}`;
}

function extensionTables(tables: readonly TomlTable[], recording: Recording, observer: Observer): TomlTable[] {
  const groups: { mains: string[]; rest: TomlTable }[] = [];
  for (const { name, ...table } of tables) {
    const sources = listedSources(table);
    const isWhole = sources.length === 1 && !overridesOf(table).some((override) => override.sources);
    const main = isWhole ? sources[0] : sources.find(isCythonSource);
    if (!main || impliedName(main, recording) !== name) {
      groups.push({ mains: [], rest: { name, ...table } });
      continue;
    }
    const rest = { ...table, sources: sources.filter((source) => source !== main) };
    const alike = groups.find((group) => group.mains.length > 0 && isDeepStrictEqual(group.rest, rest));
    if (alike) alike.mains.push(main);
    else groups.push({ mains: [main], rest });
  }
  return groups.map(({ mains, rest: { name, when, sources: _, ...settings } }, index) => {
    const others = listedSources(groups[index]?.rest ?? {});
    const alone = mains.length === 1 && mains.every(isCythonSource);
    const each = withGlobs(alone ? [] : mains, observer);
    return compact({
      name,
      each,
      when,
      sources: withGlobs(alone ? [...mains, ...others] : others, observer),
      ...settings,
    });
  });
}

/** The key of its list of tables, and the keys that say which one it is. */
function headOf({ name, madeBy }: RecordedBinary, { recording, leftovers }: Translation): [string, TomlTable] {
  if (!madeBy) return ["extensions", { name }];
  if ("cffi" in madeBy) return ["cffi", { builder: madeBy.cffi, name: madeBy.package ? name : undefined }];
  const { strip_asserts, ...others } = madeBy["mypyc-options"];
  if (Object.keys(others).length > 0)
    leftovers.push({
      what: "Arguments of mypycify() that have no key",
      items: Object.keys(others),
      instead: "a [[tool.pyxbuild.mypyc]] table for each group of modules",
      at: recording.definitions.ext_modules,
    });
  const modules = madeBy.mypyc.map((path) => portablePath(path, recording) ?? path);
  return [
    "mypyc",
    compact({ modules, "mypy-args": madeBy["mypy-args"], "strip-asserts": strip_asserts ? true : undefined }),
  ];
}

/** Each one's settings, by its head as JSON. */
function translateAll(translation: Translation): Map<string, TomlTable> {
  const { extensions, libraries, survivesFailedCompilation } = translation.recording;
  const optional = survivesFailedCompilation ? { optional: true } : {};
  const entry = (head: [string, TomlTable], binary: RecordedBinary) =>
    [JSON.stringify(head), binarySettings(binary, translation)] as const;
  return new Map([
    ...extensions.map((one) => entry(headOf(one, translation), { ...one, singles: { ...one.singles, ...optional } })),
    ...libraries.map((one) => entry(["libraries", { name: one.name, kind: "static" }], one)),
  ]);
}

const SHARED_KEYS = KEYS.map(({ name }) => name).filter((name) => name !== "sources");

export function binaryTables(
  samples: readonly Sample[],
  translations: ReadonlyMap<Recording, Translation>,
  conditions: Conditions,
  observer: Observer,
): TomlTable {
  const translated = new Map(
    [...translations].map(([recording, translation]) => [recording, translateAll(translation)]),
  );
  const bySample = samples.map(({ recording }) => translated.get(recording));
  const binaries = gather(bySample.map((tables) => [...(tables?.keys() ?? [])])).map(({ value: id }) => {
    const [list, head]: [string, TomlTable] = JSON.parse(id);
    return {
      list,
      table: {
        ...head,
        ...mergeVariants(
          bySample.map((tables) => tables?.get(id)),
          conditions,
        ),
      },
    };
  });

  const all = binaries.map(({ table }) => table);
  const cythonized = all.filter((table) =>
    [table, ...overridesOf(table)].some((one) => listedSources(one).some(isCythonSource)),
  );
  const { directives } = cythonized.length > 0 ? takeShared(cythonized, ["directives"]) : {};
  // `defaults` and the project's overrides reach libraries too.
  const defaults = all.length > 1 ? takeShared(all, SHARED_KEYS) : {};
  const overrides = all.length > 1 ? takeSharedOverrides(all, SHARED_KEYS) : [];
  // Directives mean nothing to the others.
  if (cythonized.length > 1) overrides.push(...takeSharedOverrides(cythonized, ["directives"]));

  const globbed = (table: TomlTable) => compact({ ...table, sources: withGlobs(listedSources(table), observer) });
  const tablesOf = (wanted: string) =>
    binaries
      .filter(({ list }) => list === wanted)
      .map(({ table }) => {
        const left = overridesOf(table).filter((override) => Object.keys(override).length > 1);
        return compact({ ...table, overrides: left.map(globbed) });
      });
  const { "limited-api": limitedApi, overrides: abiOverrides } = limitedApiTables(samples, conditions);
  const host = samples[0]?.recording as Recording;
  return {
    ...compact({
      "limited-api": limitedApi,
      cython: cythonTable(directives, [...translations.values()]),
      defaults,
      overrides: [...abiOverrides, ...overrides],
      libraries: tablesOf("libraries").map(globbed),
      cffi: tablesOf("cffi"),
      mypyc: tablesOf("mypyc"),
    }),
    extensions: extensionTables(tablesOf("extensions"), host, observer),
  };
}

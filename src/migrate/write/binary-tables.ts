// The `cython`, `defaults`, `extensions` and `libraries` tables, with what is shared said once.

import { posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { expandGlob } from "../../base/glob.ts";
import type { Observer } from "../../base/observer.ts";
import { isCythonSource } from "../../model/file-kinds.ts";
import type { Recording } from "../record/recording.ts";
import { binarySettings, isScalar, keepScalars, portablePath, type Translation } from "./binary-settings.ts";
import { compact, isTable, type TomlTable, type TomlValue } from "./toml-text.ts";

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

/** The paths, with a glob in place of several wherever it selects exactly those. */
function withGlobs(paths: readonly string[], observer: Observer): string[] {
  const wanted = new Set(paths);
  const covered = new Set<string>();
  return paths.flatMap((path) => {
    if (covered.has(path)) return [];
    const folders = posix.dirname(path).split("/");
    const ending = posix.extname(path);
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
    const main = sources.length === 1 ? sources[0] : sources.find(isCythonSource);
    if (!main || impliedName(main, recording) !== name) {
      groups.push({ mains: [], rest: { name, ...table } });
      continue;
    }
    const rest = { ...table, sources: sources.filter((source) => source !== main) };
    const alike = groups.find((group) => group.mains.length > 0 && isDeepStrictEqual(group.rest, rest));
    if (alike) alike.mains.push(main);
    else groups.push({ mains: [main], rest });
  }
  return groups.map(({ mains, rest: { name, sources: _, ...settings } }, index) => {
    const others = listedSources(groups[index]?.rest ?? {});
    const alone = mains.length === 1 && mains.every(isCythonSource);
    const each = withGlobs(alone ? [] : mains, observer);
    return compact({ name, each, sources: withGlobs(alone ? [...mains, ...others] : others, observer), ...settings });
  });
}

function cythonTable(directives: TomlValue | undefined, { recording, leftovers }: Translation): TomlTable {
  const calls = recording.extensions.flatMap(({ cython }) => cython ?? []);
  const at = recording.definitions.ext_modules;
  for (const name of new Set(calls.flatMap((call) => call.otherArguments)))
    leftovers.push({
      what: `The argument ${name} of cythonize()`,
      instead: "[tool.pyxbuild.cython] options or directives; --profile debug for gdb_debug and emit_linenums",
      at: recording.definitions[name] ?? at,
    });
  const environment = Object.assign({}, ...calls.map((call) => call.compileTimeEnv));
  const compileTimeEnv = keepScalars(environment);
  if (
    calls.some((call) =>
      Object.keys(environment).some(
        (name) =>
          !isScalar(call.compileTimeEnv[name]) || !isDeepStrictEqual(call.compileTimeEnv[name], environment[name]),
      ),
    )
  )
    leftovers.push({
      what: "A compile_time_env that differs between extensions, or holds more than numbers and text",
      instead: "define-macros; [tool.pyxbuild.cython] compile-time-env is one table of plain values for all",
      at: recording.definitions.compile_time_env ?? at,
    });
  // Cython already searches the root, the import roots and each extension's include-dirs.
  const includePath = recording.extensions.flatMap(({ cython, lists }) => {
    const searched = [".", recording.packageDir[""] ?? ".", ...lists.includeDirs];
    return (cython?.includePath ?? [])
      .flatMap((folder) => portablePath(folder, recording) ?? [])
      .filter((folder) => !searched.some((other) => portablePath(other, recording) === folder));
  });
  const { annotate, ...options } = recording.cythonOptions;
  return compact({
    directives,
    options: keepScalars(options),
    "include-path": [...new Set(includePath)],
    "compile-time-env": compileTimeEnv,
    annotate: Boolean(annotate) || calls.some((call) => call.annotate) || undefined,
    "shared-runtime": calls.find((call) => call.sharedRuntime)?.sharedRuntime ?? undefined,
  });
}

function limitedApi({ limitedApiTag, extensions }: Recording): string | undefined {
  const macro = extensions.flatMap(({ macros }) => macros.defineMacros).find(([name]) => name === "Py_LIMITED_API");
  const minor = limitedApiTag?.slice(3) ?? (macro && Math.max(2, (Number(macro[1] ?? 3) >> 16) & 0xff));
  return minor === undefined ? undefined : `3.${minor}`;
}

export function binaryTables(translation: Translation, observer: Observer): TomlTable {
  const { recording } = translation;
  const optional = recording.survivesFailedCompilation ? { optional: true } : {};
  const extensions: TomlTable[] = recording.extensions.map((extension) => ({
    name: extension.name,
    ...binarySettings({ ...extension, singles: { ...extension.singles, ...optional } }, translation),
  }));
  const libraries: TomlTable[] = recording.libraries.map((library) => ({
    name: library.name,
    kind: "static",
    ...binarySettings(library, translation),
  }));

  const cythonized = extensions.filter((table) => listedSources(table).some(isCythonSource));
  const { directives } = cythonized.length > 0 ? takeShared(cythonized, ["directives"]) : {};
  // `defaults` reach libraries too.
  const all = [...extensions, ...libraries];
  const keys = Object.keys(all[0] ?? {}).filter((key) => !["name", "kind", "sources"].includes(key));
  const defaults = all.length > 1 ? takeShared(all, keys) : {};
  return {
    ...compact({
      "limited-api": limitedApi(recording),
      cython: cythonTable(directives, translation),
      defaults,
      libraries: libraries.map(({ name, kind, sources, ...settings }) => ({
        name,
        kind,
        sources: withGlobs(listedSources({ sources }), observer),
        ...settings,
      })),
    }),
    extensions: extensionTables(extensions, recording, observer),
  };
}

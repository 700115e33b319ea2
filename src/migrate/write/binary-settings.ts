// The extension keys for one recorded extension or library, with nothing in them that belongs to this machine.

import { existsSync } from "node:fs";
import { isCythonSource, isDeclaration, isHeader, isTemplate } from "../../model/file-kinds.ts";
import { KEYS, type Key, type KeyFacts, type KeyOfType, LIB, type ValueType } from "../../model/keys.ts";
import { detectLanguage, isCxx, reportsIncludes } from "../../model/languages.ts";
import { isExactNumber, type Scalar } from "../../model/scalars.ts";
import type { SetupScript, Trace } from "../../uses/kind.ts";
import type { Leftover } from "../leftovers.ts";
import type { ListKey, RecordedBinary, RecordedMacro, Recording } from "../record/recording.ts";
import { portablePath } from "../record/recording.ts";
import type { Generated } from "./generated.ts";
import { compact, TomlNumber, type TomlTable, type TomlValue } from "./toml-text.ts";

export interface Translation {
  readonly recording: Recording;
  readonly traces: readonly Trace[];
  readonly generated: Generated;
  /** Whether only other systems name an absolute path. One that this machine lacks is then the script's own word. */
  isOfOthers(path: string): boolean;
  readonly leftovers: Leftover[];
}

const SEARCHED_ANYWAY = /^\/(usr\/)?(include|lib(32|64)?)(\/\w+-linux-\w+)?\/?$/;
/** pyxbuild keeps its own folders out of a binary. */
const HIDES_A_FOLDER = /^-f(file|debug|macro)-prefix-map=/;
/** pyxbuild finds these by itself, from what the compilers open. */
const isTracked = (path: string) => isHeader(path) || (isDeclaration(path) && !isTemplate(path));
export const ABSOLUTE_IN_FLAG = /^(-[A-Z]|-isystem|-Wl,.*[=,]|-[\w-]+=)?(\/[^/:]+\/|[A-Za-z]:[\\/])/;

/** What the kinds of `uses` recognise themselves in. */
export function describeScript(recordings: readonly Recording[]): SetupScript {
  const everyOne = (find: (recording: Recording) => string[]) => [...new Set(recordings.flatMap(find))];
  return {
    includeDirs: everyOne((recording) =>
      [...recording.extensions, ...recording.libraries]
        .flatMap((binary) => sortFlags(binary).lists.includeDirs)
        .filter((folder) => !portablePath(folder, recording)),
    ),
    libraries: everyOne(({ libraries }) => libraries.map(({ name }) => name)),
    commands: everyOne(({ programs }) => programs.map(({ command }) => command)),
    owners: Object.assign({}, ...recordings.map(({ owners }) => owners)),
  };
}

/** Those of all recordings' traces that can stand for something in this one. */
export function tracesIn({ probes, libraries }: Recording, traces: readonly Trace[]): Trace[] {
  const found = probes.flatMap(({ question, answer }) => (answer && question["pkg-config"]) || []);
  return traces.filter(({ use }) => {
    const [kind, name] = use.split(":");
    if (`${kind}:` === LIB) return libraries.some((library) => library.name === name);
    return kind !== "pkg-config" || found.includes(name ?? "");
  });
}

const isScalar = (value: unknown): value is Scalar => typeof value !== "object" || isExactNumber(value);

export function keepScalars(values: Readonly<Record<string, unknown>>): TomlTable {
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) =>
      isScalar(value) ? [[name, isExactNumber(value) ? new TomlNumber(value.number) : value]] : [],
    ),
  );
}

/** Cython reads the text `True` in a directive as the boolean. */
function directiveTable(directives: Readonly<Record<string, unknown>>): TomlTable {
  const plain = (value: unknown) => (value === "True" || value === "False" ? value === "True" : value);
  return keepScalars(Object.fromEntries(Object.entries(directives).map(([name, value]) => [name, plain(value)])));
}

/** Moves `-I`, `-L`, `-l` and `-D` to their own keys, which every compiler understands. */
export function sortFlags(binary: RecordedBinary) {
  const lists = Object.fromEntries(Object.entries(binary.lists).map(([key, items]) => [key, [...items]])) as Record<
    ListKey,
    string[]
  >;
  const macros = [...binary.macros.defineMacros];
  const take = (key: ListKey, letter: string, keep: (value: string) => void, msvc = letter) => {
    const flags = lists[key];
    lists[key] = [];
    for (let flag = flags.shift(); flag !== undefined; flag = flags.shift()) {
      if (flag.startsWith(letter) || flag.startsWith(msvc)) keep(flag.slice(2).trim() || (flags.shift() ?? ""));
      else lists[key].push(flag, ...(flag.startsWith("-X") ? flags.splice(0, 1) : []));
    }
  };
  take("extraCompileArgs", "-I", (folder) => lists.includeDirs.push(folder));
  take("extraCompileArgs", "-D", (macro) => macros.push(macro.split(/=(.*)/s, 2) as [string, string?]), "/D");
  take("extraLinkArgs", "-L", (folder) => lists.libraryDirs.push(folder));
  // Between switches such as -Bstatic, the place of a library matters.
  if (!lists.extraLinkArgs.some((flag) => /static|-archive|-group|as-needed/.test(flag)))
    take("extraLinkArgs", "-l", (library) => lists.libraries.push(library));
  return { lists, macros };
}

type Flags = ReturnType<typeof sortFlags>;

function asFlags({ lists, macros }: Flags): string[] {
  return [
    ...lists.includeDirs.map((folder) => `-I${folder}`),
    ...lists.libraries.map((library) => `-l${library}`),
    ...macros.map((macro) => `-D${macro.join("=")}`),
    ...lists.extraCompileArgs,
    ...lists.extraLinkArgs,
  ];
}

export function removeFlags(flags: Flags, unwanted: Trace["replaces"]): void {
  const prefixes = { includeDirs: "-I", libraryDirs: "-L", libraries: "-l" };
  for (const [key, prefix] of Object.entries({ ...prefixes, extraCompileArgs: "", extraLinkArgs: "" }))
    flags.lists[key as ListKey] = flags.lists[key as ListKey].filter(
      (item, index, all) => !unwanted(prefix + item, all[index + 1]),
    );
  flags.macros = flags.macros.filter((macro) => !unwanted(`-D${macro.join("=")}`, undefined));
}

/** Takes out the flags that `uses` stands for, and returns its entries in the order of those flags. */
function extractUses(flags: Flags, { traces, recording }: Translation): string[] {
  const given = asFlags(flags);
  // A header folder that is set for the whole compiler does not make each extension a user of that library.
  const links = (trace: Trace, libraries: readonly string[]) =>
    libraries.some((name) => trace.replaces(`-l${name}`, undefined));
  const isAnothers = (trace: Trace) =>
    trace.use.startsWith("pkg-config:") &&
    !links(trace, flags.lists.libraries) &&
    recording.extensions.some(({ lists }) => links(trace, lists.libraries)) &&
    recording.extensions.every((other) => trace.shownBy(asFlags(sortFlags(other))));
  const place = (trace: Trace) => given.findIndex((flag, index) => trace.replaces(flag, given[index + 1]));
  const shown = traces.filter((trace) => trace.shownBy(given)).sort((a, b) => place(a) - place(b));
  const uses = shown.filter((trace) => !isAnothers(trace)).map(({ use }) => use);
  removeFlags(flags, (flag, next) => shown.some((trace) => trace.replaces(flag, next)));
  return [...new Set(uses)];
}

function macroTable(macros: readonly RecordedMacro[], { metadata }: Recording): TomlTable {
  const macroValue = (value: string | undefined) => {
    if (value === undefined) return true;
    if (/^(0|[1-9]\d{0,14})$/.test(value)) return Number(value);
    const isVersion = metadata.version && value.replace(/^"(.*)"$/, "$1") === metadata.version;
    return isVersion ? value.replace(metadata.version, "{version}") : value;
  };
  return Object.fromEntries(macros.map(([name, value]) => [name, macroValue(value)]));
}

export const isCxxRuntime = (library: string) => /^(std)?c\+\+$/.test(library);

export function binarySettings(binary: RecordedBinary, translation: Translation): TomlTable {
  const { recording, generated, isOfOthers, leftovers } = translation;
  const leaveOut = (value: string, key: string) => {
    leftovers.push({
      what: `Paths of this machine were left out of ${key}`,
      items: [value],
      instead: 'uses = ["pkg-config:NAME"], a path inside the project, or CFLAGS and LDFLAGS when building',
      at: recording.definitions[key.replaceAll("-", "_")] ?? recording.definitions.ext_modules,
    });
    return [];
  };
  const paths = (key: string, given: readonly string[]) => [
    ...new Set(
      given
        .filter((path) => !recording.pythonFolders.includes(path) && !SEARCHED_ANYWAY.test(path))
        .flatMap((path) => {
          const inProject = portablePath(path, recording);
          if (inProject) return generated.locate(inProject) ?? [];
          return isOfOthers(path) && !existsSync(path) && !path.includes("pyxbuild-init-") ? path : leaveOut(path, key);
        }),
    ),
  ];
  const words = (key: string, all: readonly string[]) =>
    all.flatMap((given, index) => {
      const word = given.replaceAll(recording.scratchRoot, ".");
      if (HIDES_A_FOLDER.test(word)) return [];
      if (ABSOLUTE_IN_FLAG.test(word)) return leaveOut(word, key);
      if (/^(\.\/)?build\//.test(word)) return generated.locate(word.replace(/^\.\//, "")) ?? leaveOut(word, key);
      const next = all[index + 1]?.replaceAll(recording.scratchRoot, ".") ?? "";
      const takesThatPath = /^-(isystem|isysroot|include|iquote|F|rpath|Wl,-rpath)$/.test(word);
      return takesThatPath && ABSOLUTE_IN_FLAG.test(next) ? [] : word;
    });

  const flags = sortFlags(binary);
  const uses = extractUses(flags, translation);
  const { lists } = flags;
  const hasCpp = lists.sources.some((source) => isCxx(detectLanguage(source)));
  const hasCython = lists.sources.some(isCythonSource);
  const isCpp = binary.singles.language === "c++";
  const compileArgs = words("extra-compile-args", lists.extraCompileArgs);
  const namesCxxStandard = (flag: string) => /^[-/]std[=:]\w*?(\+\+)?\w+$/.exec(flag)?.[0].includes("++");
  const macros = flags.macros.filter(([name, value = ""]) => {
    // Any other path in a macro, such as /dev/urandom, is meant for the machine that runs the code.
    const isLocal = [recording.scratchRoot, "site-packages"].some((folder) => value.includes(folder));
    if (isLocal) leaveOut(`${name}=${value.replaceAll(recording.scratchRoot, "…")}`, "define-macros");
    const digits = recording.metadata.version?.replaceAll(".", "");
    if (/VERSION/.test(name) && value === digits && digits !== recording.metadata.version)
      leftovers.push({
        what: "A macro that follows from the version was written down as it is today",
        items: [`${name}=${value}`],
        instead: "{version} in its value, or change it with each release",
        at: recording.definitions.define_macros,
      });
    return name !== "Py_LIMITED_API" && !isLocal;
  });
  // The keys that take more than their type says.
  const refined: Partial<Record<Key, TomlValue | undefined>> = {
    language: isCpp && (hasCython || !hasCpp) ? "c++" : undefined,
    uses,
    defineMacros: macroTable(macros, recording),
    extraCompileArgs: compileArgs.filter((flag) => namesCxxStandard(flag) === undefined),
    cArgs: compileArgs.filter((flag) => namesCxxStandard(flag) === false),
    cxxArgs: compileArgs.filter((flag) => namesCxxStandard(flag) === true),
    includeDirs: [...new Set([...paths("include-dirs", lists.includeDirs), ...generated.headerFolders])],
    libraries: lists.libraries.filter((name) => !((hasCpp || isCpp) && isCxxRuntime(name))),
    exportSymbols: lists.exportSymbols.filter((symbol) => !symbol.startsWith("PyInit")),
    depends: lists.depends
      .filter((path) => !(isTracked(path) && lists.sources.every(reportsIncludes)))
      .flatMap((path) => portablePath(path, recording) ?? [])
      .flatMap((path) => generated.locate(path) ?? []),
    directives: directiveTable(binary.cython?.directives ?? {}),
  };
  const byType: Record<ValueType, (row: KeyFacts) => TomlValue | undefined> = {
    files: ({ key, name }) => paths(name, lists[key as ListKey]),
    folders: ({ key, name }) => paths(name, lists[key as ListKey]),
    arguments: ({ key, name }) => words(name, lists[key as ListKey]),
    words: ({ key, name }) => words(name, lists[key as ListKey]),
    names: ({ key }) => lists[key as ListKey],
    macros: ({ key }) => macroTable(binary.macros[key as KeyOfType<"macros">], recording),
    directives: () => undefined,
    single: ({ key }) => binary.singles[key as KeyOfType<"single">] || undefined,
  };
  return compact(
    Object.fromEntries(KEYS.map((row) => [row.name, row.key in refined ? refined[row.key] : byType[row.type](row)])),
  );
}

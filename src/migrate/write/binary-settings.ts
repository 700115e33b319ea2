// The extension keys for one recorded extension or library, with nothing in them that belongs to this machine.

import { dirname, isAbsolute, relative, resolve } from "node:path";
import { isInside, toPosix } from "../../base/paths.ts";
import { isCythonSource, isDeclaration, isHeader, isTemplate } from "../../model/file-kinds.ts";
import { detectLanguage, isCxx } from "../../model/languages.ts";
import type { Scalar } from "../../model/project.ts";
import type { Leftover } from "../leftovers.ts";
import type { SystemPackage } from "../record/pkg-config.ts";
import type { ListKey, RecordedBinary, Recording } from "../record/recording.ts";
import { compact, type TomlTable } from "./toml-text.ts";

export interface Translation {
  readonly recording: Recording;
  readonly systemPackages: readonly SystemPackage[];
  readonly leftovers: Leftover[];
}

const SEARCHED_ANYWAY = /^\/(usr\/)?(include|lib(32|64)?(\/\w+-linux-\w+)?)$/;
const OPENMP = /^([-/]f?openmp(=\w+|:\w+)?|-l(gomp|omp|iomp5))$/;
/** pyxbuild finds these by itself, from what the compilers open. */
const isTracked = (path: string) => isHeader(path) || (isDeclaration(path) && !isTemplate(path));
const ABSOLUTE_IN_FLAG = /^(-[A-Z]|-isystem|-Wl,.*[=,]|-[\w-]+=)?(\/[^/:]+\/|[A-Za-z]:[\\/])/;

/** Relative to the project; undefined for a place that only this machine has. */
export function portablePath(path: string, { scratchRoot }: Recording): string | undefined {
  const absolute = resolve(scratchRoot, path);
  if (isAbsolute(path) && !isInside(dirname(scratchRoot), absolute)) return undefined;
  return toPosix(relative(scratchRoot, absolute)) || ".";
}

export function keepScalars(values: Readonly<Record<string, unknown>>): Record<string, Scalar> {
  const scalar = (value: unknown) => (value === "True" || value === "False" ? value === "True" : value);
  return Object.fromEntries(
    Object.entries(values)
      .map(([name, value]) => [name, scalar(value)])
      .filter(([, value]) => typeof value !== "object"),
  );
}

/** Moves `-I`, `-L`, `-l` and `-D` to their own keys, which every compiler understands. */
function sortFlags(binary: RecordedBinary) {
  const lists = Object.fromEntries(Object.entries(binary.lists).map(([key, items]) => [key, [...items]])) as Record<
    ListKey,
    string[]
  >;
  const macros = [...binary.macros];
  const take = (key: ListKey, letter: string, keep: (value: string) => void) => {
    const flags = lists[key];
    lists[key] = [];
    for (let flag = flags.shift(); flag !== undefined; flag = flags.shift()) {
      if (flag.startsWith(letter)) keep(flag.slice(2).trim() || (flags.shift() ?? ""));
      else lists[key].push(flag, ...(flag.startsWith("-X") ? flags.splice(0, 1) : []));
    }
  };
  take("extra-compile-args", "-I", (folder) => lists["include-dirs"].push(folder));
  take("extra-compile-args", "-D", (macro) => macros.push(macro.split(/=(.*)/s, 2) as [string, string?]));
  take("extra-link-args", "-L", (folder) => lists["library-dirs"].push(folder));
  // Between switches such as -Bstatic, the place of a library matters.
  if (!lists["extra-link-args"].some((flag) => /static|-archive|-group|as-needed/.test(flag)))
    take("extra-link-args", "-l", (library) => lists.libraries.push(library));
  return { lists, macros };
}

type Flags = ReturnType<typeof sortFlags>;

function asFlags({ lists, macros }: Flags): string[] {
  return [
    ...lists["include-dirs"].map((folder) => `-I${folder}`),
    ...lists.libraries.map((library) => `-l${library}`),
    ...macros.map((macro) => `-D${macro.join("=")}`),
    ...lists["extra-compile-args"],
    ...lists["extra-link-args"],
  ];
}

function removeFlags(flags: Flags, unwanted: (flag: string) => boolean): void {
  const prefixes = { "include-dirs": "-I", "library-dirs": "-L", libraries: "-l" };
  for (const [key, prefix] of Object.entries({ ...prefixes, "extra-compile-args": "", "extra-link-args": "" }))
    flags.lists[key as ListKey] = flags.lists[key as ListKey].filter((item) => !unwanted(prefix + item));
  flags.macros = flags.macros.filter((macro) => !unwanted(`-D${macro.join("=")}`));
}

/** Takes out the flags that `uses` stands for, and returns those names. */
function extractUses(flags: Flags, { recording, systemPackages }: Translation): string[] {
  const given = asFlags(flags);
  const uses: string[] = [];
  for (const folder of flags.lists["include-dirs"].filter((path) => !portablePath(path, recording))) {
    const name = /[\\/](?:site|dist)-packages[\\/](\w+)/.exec(folder)?.[1];
    if (!name) continue;
    uses.push(name);
    removeFlags(flags, (flag) => flag === `-I${folder}`);
  }
  if (given.some((flag) => OPENMP.test(flag))) {
    uses.push("openmp");
    const args = flags.lists["extra-compile-args"];
    flags.lists["extra-compile-args"] = args.filter(
      (flag, index) => flag !== "-Xpreprocessor" || !OPENMP.test(args[index + 1] ?? ""),
    );
    removeFlags(flags, (flag) => OPENMP.test(flag));
  }
  for (const { name, flags: own } of systemPackages) {
    const givenAll = (prefix: string) => {
      const wanted = own.filter((flag) => flag.startsWith(prefix));
      return wanted.length > 0 && wanted.every((flag) => given.includes(flag));
    };
    if (!givenAll("-l") && !givenAll("-I")) continue;
    uses.push(`pkg-config:${name}`);
    removeFlags(flags, (flag) => own.includes(flag));
  }
  for (const { name } of recording.libraries.filter((library) => given.includes(`-l${library.name}`))) {
    uses.push(`lib:${name}`);
    removeFlags(flags, (flag) => flag === `-l${name}`);
  }
  return [...new Set(uses)];
}

function macroTable(macros: Flags["macros"], { metadata }: Recording): TomlTable {
  const macroValue = (value: string | undefined) => {
    if (value === undefined) return true;
    if (/^(0|[1-9]\d{0,14})$/.test(value)) return Number(value);
    const isVersion = metadata.version && value.replace(/^"(.*)"$/, "$1") === metadata.version;
    return isVersion ? value.replace(metadata.version, "{version}") : value;
  };
  return Object.fromEntries(macros.map(([name, value]) => [name, macroValue(value)]));
}

export function binarySettings(binary: RecordedBinary, translation: Translation): TomlTable {
  const { recording, leftovers } = translation;
  const leaveOut = (value: string, key: string) => {
    leftovers.push({
      what: `${value} in ${key} is a path on this machine, and was left out`,
      instead: 'uses = ["pkg-config:NAME"], a path inside the project, or CFLAGS and LDFLAGS when building',
      at: recording.definitions[key.replaceAll("-", "_")] ?? recording.definitions.ext_modules,
    });
    return [];
  };
  const paths = (key: string, given: readonly string[]) => [
    ...new Set(
      given
        .filter((path) => !recording.pythonFolders.includes(path) && !SEARCHED_ANYWAY.test(path))
        .flatMap((path) => portablePath(path, recording) ?? leaveOut(path, key)),
    ),
  ];
  const words = (key: ListKey) =>
    lists[key].flatMap((given, index) => {
      const word = given.replaceAll(recording.scratchRoot, ".");
      if (ABSOLUTE_IN_FLAG.test(word)) return leaveOut(word, key);
      const next = lists[key][index + 1]?.replaceAll(recording.scratchRoot, ".") ?? "";
      const takesThatPath = /^-(isystem|isysroot|include|iquote|F|rpath|Wl,-rpath)$/.test(word);
      return takesThatPath && ABSOLUTE_IN_FLAG.test(next) ? [] : word;
    });

  const flags = sortFlags(binary);
  const uses = extractUses(flags, translation);
  const { lists } = flags;
  const hasCpp = binary.sources.some((source) => isCxx(detectLanguage(source)));
  const hasCython = binary.sources.some(isCythonSource);
  const isCpp = binary.language === "c++";
  const compileArgs = words("extra-compile-args");
  const namesCxxStandard = (flag: string) => /^[-/]std[=:]\w*?(\+\+)?\w+$/.exec(flag)?.[0].includes("++");
  const macros = flags.macros.filter(([name, value = ""]) => {
    // Any other path in a macro, such as /dev/urandom, is meant for the machine that runs the code.
    const isLocal = [recording.scratchRoot, "site-packages"].some((folder) => value.includes(folder));
    if (isLocal) leaveOut(`${name}=${value.replaceAll(recording.scratchRoot, "…")}`, "define-macros");
    return name !== "Py_LIMITED_API" && !isLocal;
  });
  return compact({
    language: isCpp && (hasCython || !hasCpp) ? "c++" : undefined,
    uses,
    "include-dirs": paths("include-dirs", lists["include-dirs"]),
    "define-macros": macroTable(macros, recording),
    "undef-macros": lists["undef-macros"],
    "extra-compile-args": compileArgs.filter((flag) => namesCxxStandard(flag) === undefined),
    "c-args": compileArgs.filter((flag) => namesCxxStandard(flag) === false),
    "cxx-args": compileArgs.filter((flag) => namesCxxStandard(flag) === true),
    libraries: [...new Set(lists.libraries)].filter((name) => !((hasCpp || isCpp) && /^(std)?c\+\+$/.test(name))),
    "library-dirs": paths(
      "library-dirs",
      lists["library-dirs"].filter((folder) => !/^build[\\/]temp/.test(folder)),
    ),
    "runtime-library-dirs": words("runtime-library-dirs"),
    "extra-objects": paths("extra-objects", lists["extra-objects"]),
    "extra-link-args": words("extra-link-args"),
    "swig-opts": words("swig-opts"),
    "export-symbols": lists["export-symbols"].filter((symbol) => !symbol.startsWith("PyInit")),
    depends: lists.depends.filter((path) => !isTracked(path)).flatMap((path) => portablePath(path, recording) ?? []),
    directives: keepScalars(binary.cython?.directives ?? {}),
    optional: binary.optional || undefined,
    sources: paths("sources", binary.sources),
  });
}

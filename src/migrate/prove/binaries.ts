// Holds the extensions and libraries that a build would make against those of one recording.
import { isDeclaration, isHeader, stripTemplateSuffix } from "../../model/file-kinds.ts";
import { LIB } from "../../model/keys.ts";
import type { Entry, Project } from "../../model/project.ts";
import { isExactNumber } from "../../model/scalars.ts";
import type { Draft } from "../../sources/units/drafts.ts";
import { portablePath, type RecordedBinary } from "../record/recording.ts";
import { ABSOLUTE_IN_FLAG, isCxxRuntime, removeFlags, sortFlags, type Translation } from "../write/binary-settings.ts";

export interface Difference {
  readonly what: string;
  readonly items: readonly string[];
}

const texts = (entries: readonly Entry[]) => entries.map(({ text }) => text);
const named = (kind: string, items: readonly string[]) => items.map((item) => `${kind} ${item}`);
const spelt = (value: unknown) =>
  isExactNumber(value)
    ? Number(value.number)
    : JSON.stringify(value)?.replace(/^"(True|False)"$/, (_, word) => word.toLowerCase());
const pairs = (kind: string, table: object) =>
  Object.entries(table).map(([name, value]) => `${kind} ${name}=${spelt(value)}`);

/** The last definition of each. */
const macroFacts = (macros: readonly (readonly [string, string?])[]) =>
  [...new Map(macros.map(([name, value]) => [name, value]))].map(
    ([name, value]) => `macro ${name}${value === undefined ? "" : `=${value}`}`,
  );

function plannedFacts({ settings }: Draft, { cython }: Project): string[] {
  const { sources, extraObjects, extraCompileArgs, cArgs, cxxArgs, extraLinkArgs, includeDirs } = settings;
  return [
    ...named("source", texts([...sources, ...extraObjects]).map(stripTemplateSuffix)),
    ...named("folder", texts(includeDirs)),
    ...macroFacts(settings.defineMacros.map(({ name, value }) => [name, value])),
    ...named("undefined macro", settings.undefMacros),
    ...named("argument", [...extraCompileArgs, ...cArgs, ...cxxArgs]),
    ...named("linker argument", extraLinkArgs),
    ...named("library", texts(settings.libraries)),
    ...pairs("directive", { ...cython.directives, ...settings.directives }),
    ...pairs("compile-time value", cython.compileTimeEnv),
    ...pairs("Cython option", cython.options),
  ];
}

/** Paths of this machine are not among them, as they are reported where they are left out. */
function recordedFacts(binary: RecordedBinary, uses: readonly string[], { recording, traces, generated }: Translation) {
  const flags = sortFlags(binary);
  const used = traces.filter(({ use }) => uses.includes(use) && !use.startsWith(LIB));
  removeFlags(flags, (flag, next) => used.some((trace) => trace.replaces(flag, next)));
  const { lists, macros } = flags;
  const place = (path: string) => generated.locate(portablePath(path, recording) ?? path);
  const isPlain = (word = "") =>
    !ABSOLUTE_IN_FLAG.test(word) && !/^(\.\/)?build\//.test(word) && !word.includes(recording.scratchRoot);
  const plain = (words: readonly string[]) =>
    words.filter((word, index) => isPlain(word) && (isPlain(words[index + 1]) || words[index + 1]?.startsWith("-")));
  const compiled = [...lists.sources, ...lists.extraObjects].filter((path) => !isHeader(path) && !isDeclaration(path));
  const isOwn = (name: string) => recording.libraries.some((library) => library.name === name);
  const { annotate, ...options } = recording.cythonOptions;
  const outside = lists.libraries.filter((name) => !isOwn(name) && !isCxxRuntime(name));
  return {
    libraries: [[...new Set(lists.libraries.filter(isOwn))], outside],
    facts: [
      ...named(
        "source",
        compiled.map((path) => stripTemplateSuffix(place(path) ?? portablePath(path, recording) ?? path)),
      ),
      ...named(
        "folder",
        lists.includeDirs.flatMap((path) => (portablePath(path, recording) && place(path)) || []),
      ),
      ...macroFacts(macros.filter(([name]) => name !== "Py_LIMITED_API")),
      ...named("undefined macro", lists.undefMacros),
      ...named("argument", plain(lists.extraCompileArgs)),
      ...named("linker argument", plain(lists.extraLinkArgs)),
      ...named("library", outside),
      ...pairs("directive", binary.cython?.directives ?? {}),
      ...pairs("compile-time value", binary.cython?.compileTimeEnv ?? {}),
      ...pairs("Cython option", binary.cython ? options : {}),
    ],
  };
}

function keepsOrder(wanted: readonly string[], planned: readonly string[]): boolean {
  let next = 0;
  for (const name of planned) if (name === wanted[next]) next++;
  return next === wanted.length;
}

const idOf = (name: string | undefined, isExtension: boolean) =>
  `${isExtension ? "" : "library "}${name?.replace(/\.__init__$/, "")}`;

/** Those that pyxbuild drafts itself: all but cffi's and mypyc's. */
function recordedBinaries({ recording }: Translation): Map<string, RecordedBinary> {
  return new Map([
    ...recording.extensions.filter(({ madeBy }) => !madeBy).map((one) => [idOf(one.name, true), one] as const),
    ...recording.libraries.map((one) => [idOf(one.name, false), one] as const),
  ]);
}

/** Every fact that some recording has, by binary. A plan has more than these, from `# distutils:` comments. */
export function factsOfAll(translations: Iterable<Translation>): Map<string, Set<string>> {
  const all = new Map<string, Set<string>>();
  for (const translation of translations)
    for (const [id, binary] of recordedBinaries(translation)) {
      const uses = translation.traces.map(({ use }) => use);
      all.set(id, new Set([...(all.get(id) ?? []), ...recordedFacts(binary, uses, translation).facts]));
    }
  return all;
}

export function compareBinaries(
  translation: Translation,
  drafts: readonly Draft[],
  project: Project,
  everSeen: ReadonlyMap<string, ReadonlySet<string>>,
): Difference[] {
  const planned = new Map(drafts.map((draft) => [idOf(draft.name, draft.kind === "extension"), draft]));
  const recorded = recordedBinaries(translation);
  const differences: Difference[] = [
    { what: "Not built", items: [...recorded.keys()].filter((id) => !planned.has(id)) },
    {
      what: "Built, though the set-up leaves it out",
      items: [...planned.keys()].filter((id) => everSeen.has(id) && !recorded.has(id)),
    },
  ];
  for (const [id, binary] of recorded) {
    const draft = planned.get(id);
    if (!draft) continue;
    const uses = texts(draft.settings.uses);
    const { facts, libraries } = recordedFacts(binary, uses, translation);
    const has = plannedFacts(draft, project);
    const own = uses.flatMap((use) => (use.startsWith(LIB) ? use.slice(LIB.length) : []));
    const linked = [own, texts(draft.settings.libraries)];
    const missing = facts.filter((fact) => !has.includes(fact));
    const isAdded = (fact: string) =>
      everSeen.get(id)?.has(fact) && !facts.includes(fact) && !/^(compile-time|Cython) /.test(fact);
    const misordered = libraries.filter((names, index) => !keepsOrder(names, linked[index] ?? []));
    differences.push(
      { what: "The plan lacks", items: missing },
      { what: "The plan adds", items: has.filter(isAdded) },
      {
        what: `${id} does not link in this order`,
        items: missing.length > 0 ? [] : misordered.map((names) => names.join(" ")),
      },
    );
  }
  return differences;
}

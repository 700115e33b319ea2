// The `# cython:` and `# distutils:` comments at the top of a Cython file.
import { type Diagnostic, error, type Location, nearMiss, warning } from "../../base/diagnostics.ts";
import { type Entry, NO_SETTINGS, type Settings } from "../../model/project.ts";
import { didYouMean } from "../near-path.ts";
import { isModuleName } from "../packages/names.ts";
import { combineSettings } from "../units/settings.ts";

export interface Comments {
  settings: Settings;
  /** From `# distutils: name = …`. */
  name?: string;
  readonly directives: Record<string, string>;
  readonly problems: Diagnostic[];
}

const texts = (entries: readonly Entry[]) => entries.map(({ text }) => text);

function parseMacro({ text }: Entry) {
  const equals = text.indexOf("=");
  return equals < 0 ? { name: text } : { name: text.slice(0, equals), value: text.slice(equals + 1) };
}

const LISTS = new Map<string, (entries: Entry[]) => Partial<Settings>>([
  ["sources", (sources) => ({ sources })],
  ["define_macros", (entries) => ({ defineMacros: entries.map(parseMacro) })],
  ["undef_macros", (entries) => ({ undefMacros: texts(entries) })],
  ["libraries", (libraries) => ({ libraries })],
  ["library_dirs", (libraryDirs) => ({ libraryDirs })],
  ["runtime_library_dirs", (entries) => ({ runtimeLibraryDirs: texts(entries) })],
  ["include_dirs", (includeDirs) => ({ includeDirs })],
  ["extra_objects", (extraObjects) => ({ extraObjects })],
  ["extra_compile_args", (entries) => ({ extraCompileArgs: texts(entries) })],
  ["extra_link_args", (entries) => ({ extraLinkArgs: texts(entries) })],
  ["export_symbols", (exportSymbols) => ({ exportSymbols })],
  ["depends", (depends) => ({ depends })],
]);
const KEYS = [...LISTS.keys(), "language", "name", "np_pythran"];

/** `a "b c"` or `[a, "b c"]`, up to a trailing comment. Undefined if a quote is left open. */
function splitItems(value: string): string[] | undefined {
  const bracketed = value.startsWith("[");
  const items = [""];
  let quote = "";
  for (let index = bracketed ? 1 : 0; index < value.length; index++) {
    const character = value[index] as string;
    if (quote) {
      if (character === quote && value[index - 1] !== "\\") quote = "";
    } else if (character === '"' || character === "'") {
      quote = character;
    } else if (bracketed ? character === "]" : character === "#" && items.at(-1) === "") {
      break;
    } else if (bracketed ? character === "," : /\s/.test(character)) {
      items.push("");
      continue;
    }
    items[items.length - 1] += character;
  }
  return quote ? undefined : items.map((item) => item.trim().replace(/^(["'])(.*)\1$/, "$2")).filter(Boolean);
}

function readSetting(key: string, value: string, at: Location, comments: Comments, layers: Settings[]): void {
  const items = splitItems(value);
  const list = LISTS.get(key);
  const [first = ""] = items ?? [];
  if (!KEYS.includes(key)) {
    const hint = didYouMean(nearMiss(key, KEYS)) ?? `The settings are ${KEYS.join(", ")}.`;
    comments.problems.push(warning(`"${key}" is not a setting of # distutils: comments, and is ignored`, at, hint));
  } else if (!items) {
    comments.problems.push(error(`a quote in the value of ${key} is never closed`, at, "Close it on the same line."));
  } else if (list) {
    layers.push({ ...NO_SETTINGS, ...list(items.map((text) => ({ text, at }))) });
  } else if (key === "name") {
    if (isModuleName(first)) comments.name = first;
    else comments.problems.push(error(`"${first}" cannot be a module's name`, at, "Use identifiers joined by dots."));
  } else if (key === "np_pythran") {
    comments.directives[key] = first;
  } else {
    const language = (["c", "c++"] as const).find((known) => known === first.toLowerCase());
    if (language) layers.push({ ...NO_SETTINGS, language });
    else comments.problems.push(error(`"${value}" is not a language that Cython writes`, at, "Use c or c++."));
  }
}

export function readComments(text: string, file: string): Comments {
  const comments: Comments = { settings: NO_SETTINGS, directives: {}, problems: [] };
  const layers: Settings[] = [];
  for (let start = 0, line = 1; start < text.length; line++) {
    const end = text.indexOf("\n", start);
    const source = text.slice(start, end < 0 ? undefined : end);
    start += source.length + 1;
    const trimmed = source.trim();
    if (trimmed && !trimmed.startsWith("#")) break;
    const [, kind, body = ""] = /^#\s*(distutils|cython)\s*:(.*)/.exec(trimmed) ?? [];
    const split = (assignment: string) => {
      const [key = "", ...value] = assignment.split("=");
      return [key.trim(), value.join("=").trim()] as const;
    };
    const [key, value] = split(body);
    // Cython takes these settings after `# cython:` too.
    if (kind === "distutils" || (kind && KEYS.includes(key) && key !== "np_pythran")) {
      readSetting(key, value, { file, line, source }, comments, layers);
    } else if (kind) {
      for (const [name, setting] of body.split(",").map(split))
        if (setting && /^[a-z][\w.]*$/.test(name)) comments.directives[name] = setting;
    }
  }
  comments.settings = combineSettings(layers);
  return comments;
}

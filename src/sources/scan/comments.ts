// The `# cython:` and `# distutils:` comments at the top of a Cython file.

import { type Diagnostic, error, type Location, nearMiss, warning } from "../../base/diagnostics.ts";
import { KEYS } from "../../model/keys.ts";
import type { Entry } from "../../model/project.ts";
import { combineSettings, NO_SETTINGS, type Settings, type Values } from "../../model/settings.ts";
import { didYouMean } from "../near-path.ts";
import { isModuleName } from "../packages/names.ts";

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

const LIST_READERS: { [Type in keyof Values]: ((entries: Entry[]) => Values[Type]) | undefined } = {
  files: (entries) => entries,
  folders: (entries) => entries,
  names: (entries) => entries,
  arguments: texts,
  words: texts,
  macros: (entries) => entries.map(parseMacro),
  directives: undefined,
  single: undefined,
};

const NAMES = [...KEYS.flatMap(({ comment }) => comment || []), "name", "np_pythran"];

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

function readSetting(key: string, value: string, at: Location, comments: Comments, layers: Partial<Settings>[]): void {
  const items = splitItems(value);
  const row = KEYS.find(({ comment }) => comment === key);
  const readList = row && LIST_READERS[row.type];
  const [first = ""] = items ?? [];
  if (!NAMES.includes(key)) {
    const hint = didYouMean(nearMiss(key, NAMES)) ?? `The settings are ${NAMES.join(", ")}.`;
    comments.problems.push(warning(`"${key}" is not a setting of # distutils: comments, and is ignored`, at, hint));
  } else if (!items) {
    comments.problems.push(error(`a quote in the value of ${key} is never closed`, at, "Close it on the same line."));
  } else if (readList) {
    layers.push({ [row.key]: readList(items.map((text) => ({ text, at }))) });
  } else if (key === "name") {
    if (isModuleName(first)) comments.name = first;
    else comments.problems.push(error(`"${first}" cannot be a module's name`, at, "Use identifiers joined by dots."));
  } else if (key === "np_pythran") {
    comments.directives[key] = first;
  } else {
    const language = (["c", "c++"] as const).find((known) => known === first.toLowerCase());
    if (language) layers.push({ language });
    else comments.problems.push(error(`"${value}" is not a language that Cython writes`, at, "Use c or c++."));
  }
}

export function readComments(text: string, file: string): Comments {
  const comments: Comments = { settings: NO_SETTINGS, directives: {}, problems: [] };
  const layers: Partial<Settings>[] = [];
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
    if (kind === "distutils" || (kind && NAMES.includes(key) && key !== "np_pythran")) {
      readSetting(key, value, { file, line, source }, comments, layers);
    } else if (kind) {
      for (const [name, setting] of body.split(",").map(split))
        if (setting && /^[a-z][\w.]*$/.test(name)) comments.directives[name] = setting;
    }
  }
  comments.settings = combineSettings(layers);
  return comments;
}

// What a compiler's report leaves out, but the text of the files in it shows.
import { readFileSync } from "node:fs";
import type { Observer } from "../../base/observer.ts";
import { systemPath } from "../../base/paths.ts";

export interface Unreported {
  /** Headers that `__has_include` or `__has_embed` may ask about. */
  readonly asked: readonly string[];
  /** Whether it asks about one that a macro names. */
  readonly asksByMacro: boolean;
  /** The files of the assembler's `.incbin` and `.include`; undefined for one that a macro names. */
  readonly assembled: readonly (string | undefined)[];
  readonly readsDate: boolean;
}

const ASKS = /__has_(?:include(?:_next)?|embed)(?:__)?[\s\\]*\([\s\\]*(?:["<]([^">\n]+)|(?=\w))/g;
/** As a compiler without the operator is given one. */
const STANDS_IN = /#\s*define\s+$/;
const ASSEMBLES = /(?<![\w)\]])\.(?:incbin\b|include(?=[ \t]+\\?"))[ \t]*(?:\\?"([^"\\\n]+)\\?")?/g;
const CONDITION_OR_MACRO = /^[ \t]*#[ \t]*(?:if|elif|define)\b(?:\\\r?\n|.)*/gm;

export function scanText(text: string): Unreported {
  const asks = [...(text.includes("__has_") ? text.matchAll(ASKS) : [])].filter(
    ({ index }) => !STANDS_IN.test(text.slice(Math.max(0, index - 40), index)),
  );
  return {
    asked: asks.flatMap(([, name]) => name ?? []),
    asksByMacro: asks.some(([, name]) => name === undefined),
    assembled: text.includes(".inc") ? [...text.matchAll(ASSEMBLES)].map(([, name]) => name) : [],
    readsDate: /__(DATE|TIME|TIMESTAMP)__/.test(text),
  };
}

/** Whatever in conditions and macros could be the name of a header. */
export function headerLikeNames(text: string): string[] {
  const names = /(?<=<)[\w./+-]+(?=>)|[\w./+-]*\w\.(?:h\w*|in[cl]|def)\b/g;
  return (text.match(CONDITION_OR_MACRO) ?? []).flatMap((line) => line.match(names) ?? []);
}

export function includedNames(text: string): string[] {
  return [...text.matchAll(/^[ \t]*#[ \t]*(?:include|import)[ \t]*["<]([^">\n]+)/gm)].map(([, name]) => name as string);
}

export function readText(path: string, { root }: Observer): string {
  try {
    return readFileSync(systemPath(root, path), "latin1");
  } catch {
    // A file that has gone keeps the result from being recorded.
    return "";
  }
}

/** Gives a function of a file's text one memory for each build. */
export function onceForEachFile<T>(compute: (text: string) => T): (path: string, observer: Observer) => T {
  const memories = new WeakMap<Observer, Map<string, T>>();
  return (path, observer) => {
    const memory = memories.get(observer) ?? new Map<string, T>();
    if (!memory.has(path)) memories.set(observer, memory.set(path, compute(readText(path, observer))));
    return memory.get(path) as T;
  };
}

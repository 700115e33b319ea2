import type { Entry } from "../../model/project.ts";

export interface CertainInclude extends Entry {
  /** Written with quotation marks, so looked for beside the file first. */
  readonly quoted: boolean;
}

/** Comments and raw strings are blanked, keeping their line breaks; other strings are passed over. */
const NOT_CODE =
  /\/\*[\s\S]*?(?:\*\/|$)|\/\/(?:\\\n|.)*|\bR"(\w{0,16})\([\s\S]*?(?:\)\1"|$)|"(?:\\.|[^"\\\n])*"?|'\\?.'/g;
const DIRECTIVE = /^[ \t]*#[ \t]*(\w+)[ \t]*(.*)/;

/** The `#include` lines that take effect whatever is defined: outside every condition but the file's own guard. */
export function certainIncludes(text: string, file: string): CertainInclude[] {
  const lines = text
    .replace(NOT_CODE, (found) => (/^["']/.test(found) ? found : found.replace(/[^\n]+/g, " ")))
    .split("\n");
  const directives = lines.flatMap((source, index) => {
    const [, word, rest = ""] = (!lines[index - 1]?.endsWith("\\") && DIRECTIVE.exec(source)) || [];
    return word ? [{ word, rest: rest.trim(), at: { file, line: index + 1, source } }] : [];
  });
  const [first, second] = directives;
  const guarded = first?.word === "ifndef" && second?.word === "define" && second.rest.split(/\s/)[0] === first.rest;

  const includes: CertainInclude[] = [];
  let depth = 0;
  for (const { word, rest, at } of directives.slice(guarded ? 1 : 0)) {
    if (/^if(n?def)?$/.test(word)) depth++;
    else if (word === "endif") depth = Math.max(0, depth - 1);
    // What looked like a guard has another branch.
    else if (word.startsWith("el") && depth === 0) return [];
    const [, quoted, angled] = (word === "include" && depth === 0 && /^(?:"([^"]+)"|<([^>]+)>)/.exec(rest)) || [];
    const name = quoted ?? angled;
    if (name) includes.push({ text: name, at, quoted: quoted !== undefined });
  }
  return includes;
}

import { isDeepStrictEqual } from "node:util";
import { parseTOML } from "toml-eslint-parser";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { PYPROJECT } from "./root.ts";

type Table = Record<string, unknown>;

function tableAt(document: Table, keys: readonly string[]): Table {
  return keys.reduce((table, key) => {
    table[key] ??= {};
    if (typeof table[key] === "object" && !Array.isArray(table[key])) return table[key] as Table;
    throw new DiagnosticError(error(`\`${key}\` must be a table`, { file: PYPROJECT }, "Correct it, then try again."));
  }, document);
}

/** `pair` after the last key under the table's header, or under a new header at the end. */
function withNewPair(text: string, table: readonly string[], pair: string): string {
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  const header = parseTOML(text, { tomlVersion: "1.1" }).body[0].body.find(
    (node) => node.type === "TOMLTable" && isDeepStrictEqual(node.resolvedKey, table),
  );
  if (!header) {
    const name = table.map((key) => (/^[\w-]+$/.test(key) ? key : JSON.stringify(key))).join(".");
    return [...(text.trim() ? [text.trimEnd(), ""] : []), `[${name}]`, pair, ""].join(newline);
  }
  const lineEnd = header.range[1] + text.slice(header.range[1]).search(/\r?\n|$/);
  return text.slice(0, lineEnd) + newline + pair + text.slice(lineEnd);
}

/** The library moves the comments at the ends of lines, even in tables that it does not touch. */
async function withCommentsBack(before: string, after: string): Promise<string> {
  const { diffArrays } = await import("diff");
  const unspaced = (line: string) => line.replace(/(?<![ \t])[ \t]+#/g, "#");
  const [oldLines, newLines] = [before.split("\n"), after.split("\n")];
  const changes = diffArrays(oldLines.map(unspaced), newLines.map(unspaced));
  const merged = changes.flatMap(({ added, removed, count }) => {
    const old = added ? [] : oldLines.splice(0, count);
    const fresh = removed ? [] : newLines.splice(0, count);
    return added || removed ? fresh : old;
  });
  return merged.join("\n");
}

/** The TOML text with one value set, or removed if it is undefined. Comments and layout stay. */
export async function setTomlValue(text: string, path: readonly string[], value: unknown): Promise<string> {
  if (text.startsWith("\ufeff")) return `\ufeff${await setTomlValue(text.slice(1), path, value)}`;
  const { parse, patch, stringify } = await import("@decimalturn/toml-patch");
  const [keys, key] = [path.slice(0, -1), path.at(-1) as string];
  const document: Table = parse(text);
  const table = tableAt(document, keys);
  const isNew = !(key in table);
  if (value === undefined && isNew) return text;
  if (value === undefined) delete table[key];
  else table[key] = value;
  if (isNew) {
    // The library would put a new table inline at the top of the file, where nobody looks for it.
    const pair = stringify({ [key]: value }, { inlineTableStart: 0, bracketSpacing: false }).trim();
    const edited = withNewPair(text, keys, pair);
    try {
      parse(edited);
      return edited;
    } catch {
      // The table is written inline or with dotted keys, so it can take no header.
    }
  }
  const patched = patch(text, document);
  const tidied = await withCommentsBack(text, patched);
  // They differ where the edit itself is to the spaces before a `#` in a string.
  return isDeepStrictEqual(parse(tidied), parse(patched)) ? tidied : patched;
}

// TOML text to values, and to the place where each value was written.

import { parse, TomlError } from "smol-toml";
import { type AST, ParseError, parseTOML } from "toml-eslint-parser";
import { type Diagnostic, DiagnosticError, error, type Location, warning } from "../base/diagnostics.ts";
import { keepAsFloat, type Scalar } from "../model/scalars.ts";
import { PYPROJECT } from "./root.ts";

export type KeyPath = readonly (string | number)[];

interface WrittenNumber {
  /** A float as written, since 1.0 and 1.10 are not 1 and 1.1 to a compiler. */
  readonly text: string;
  readonly value: Scalar;
}

export interface Toml {
  readonly data: Record<string, unknown>;
  /** For a key that is absent, the nearest table that would hold it. */
  locate(path: KeyPath): Location;
  /** A float, or an integer too large for `data`. */
  numberAt(path: KeyPath): WrittenNumber | undefined;
}

const MAX_NESTING = 32;
const MAX_SOURCE_LINE = 400;

/** Stands in for a date, which no key takes and which a schema would mistake for a table. */
export const A_DATE = Symbol("date");

function syntaxHint(message: string, line: string): string | undefined {
  if (/escape|unicode/.test(message)) return "Write paths with `/`. A backslash needs single quotes, or doubling.";
  if (/redefine/.test(message)) return "A key or table may appear once. Repeated tables take double brackets.";
  if (/[“”‘’]/.test(line)) return "Use straight quotes, not typographic ones.";
  if (/=\s*(True|False)\b/.test(line)) return "TOML spells these `true` and `false`.";
  if (/^(<{7}|={7}|>{7})/.test(line)) return "Resolve the merge conflict.";
  if (/\u00a0/.test(line)) return "Replace the no-break space in this line with an ordinary one.";
  if (/^[^#"']*=\s*\[?\s*[\w.][^"']*$/.test(line)) return "Text needs quotes.";
  return undefined;
}

export function parseToml(text: string, report: (diagnostic: Diagnostic) => void): Toml {
  const lines = text.split("\n");
  const at = (line: number, column: number): Location => ({
    file: PYPROJECT,
    line,
    column,
    source: (lines[line - 1] ?? "").slice(0, MAX_SOURCE_LINE),
  });
  const places = new Map<string, Location>();
  const numbers = new Map<string, WrittenNumber>();

  function record(path: KeyPath, node: AST.TOMLNode): void {
    const place = at(node.loc.start.line, node.loc.start.column + 1);
    if (path.length > MAX_NESTING) {
      throw new DiagnosticError(error(`keys nest more than ${MAX_NESTING} deep`, place, "Flatten them."));
    }
    // A table that is only implied, as `tool` is by [tool.pyxbuild], lies where it is first mentioned.
    for (let length = path.length; length > 0; length--) {
      const key = JSON.stringify(path.slice(0, length));
      if (length < path.length && places.has(key)) break;
      places.set(key, place);
    }
  }

  function walk(node: AST.TOMLTable | AST.TOMLKeyValue | AST.TOMLContentNode, path: KeyPath): void {
    if (node.type === "TOMLTable") {
      record(node.resolvedKey, node);
      for (const pair of node.body) walk(pair, node.resolvedKey);
    } else if (node.type === "TOMLKeyValue") {
      const full = [...path, ...node.key.keys.map((key) => (key.type === "TOMLBare" ? key.name : key.value))];
      record(full, node);
      walk(node.value, full);
    } else if (node.type === "TOMLInlineTable") {
      for (const pair of node.body) walk(pair, path);
    } else if (node.type === "TOMLArray") {
      node.elements.forEach((element, index) => {
        record([...path, index], element);
        walk(element, [...path, index]);
      });
    } else if (node.kind === "float") {
      numbers.set(JSON.stringify(path), { text: node.number, value: keepAsFloat(node.value) });
    } else if (node.kind === "integer" && !Number.isSafeInteger(node.value)) {
      numbers.set(JSON.stringify(path), { text: String(node.bigint), value: { number: String(node.bigint) } });
    }
  }

  function syntaxTree(): AST.TOMLProgram {
    try {
      return parseTOML(text, { tomlVersion: "1.0" });
    } catch (thrown) {
      if (!(thrown instanceof ParseError)) throw thrown;
      const tree = parseTOML(text, { tomlVersion: "1.1" });
      const message = "this is TOML 1.1, which pyxbuild reads but many versions of pip do not";
      const hint = "Keep each inline table on one line, with no comma at its end, and avoid \\x and \\e.";
      report(warning(message, at(thrown.lineNumber, thrown.column + 1), hint));
      return tree;
    }
  }

  try {
    const data = parse(text, { maxDepth: MAX_NESTING, integersAsBigInt: "asNeeded" });
    for (const node of syntaxTree().body[0].body) walk(node, []);
    putStandIns(data);
    const locate = (path: KeyPath): Location =>
      path.length === 0 ? { file: PYPROJECT } : (places.get(JSON.stringify(path)) ?? locate(path.slice(0, -1)));
    return { data, locate, numberAt: (path) => numbers.get(JSON.stringify(path)) };
  } catch (thrown) {
    if (!(thrown instanceof TomlError || thrown instanceof ParseError)) throw thrown;
    const place =
      thrown instanceof TomlError ? at(thrown.line, thrown.column) : at(thrown.lineNumber, thrown.column + 1);
    const cause = (thrown.message.split("\n")[0] as string).replace("Invalid TOML document: ", "");
    throw new DiagnosticError(error(`invalid TOML: ${cause}`, place, syntaxHint(cause, place.source ?? "")));
  }
}

/** The schema would refuse a number that is not finite or that is a bigint; `numberAt` has the real one. */
function putStandIns(table: Record<string, unknown>): void {
  for (const [key, value] of Object.entries(table)) {
    if (value instanceof Date) table[key] = A_DATE;
    else if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) table[key] = 0;
    else if (typeof value === "object") putStandIns(value as Record<string, unknown>);
  }
}

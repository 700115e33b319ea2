// pyproject.toml as it is, and with the new tables in it.
import { isDeepStrictEqual } from "node:util";
import { parse, TomlError } from "smol-toml";
import { DiagnosticError, error, type Location } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { decodeText } from "../../base/text.ts";
import { setTomlValue } from "../../config/edit.ts";
import { PYPROJECT } from "../../config/root.ts";
import { compact, formatSections, isTable, type TomlTable, type TomlValue } from "./toml-text.ts";

export interface Document {
  /** Empty where there is no file; its lines end in `\n`. */
  readonly text: string;
  readonly lineEnding: "\n" | "\r\n";
  readonly data: TomlTable;
}

/** In a table that the file has already, a key set to `undefined` is removed and one left out stays. */
export interface Tables {
  readonly "build-system": TomlTable;
  readonly project: TomlTable;
  readonly tool: TomlTable;
}

const APART = {
  "build-system": [],
  project: ["optional-dependencies", "urls", "scripts", "gui-scripts", "entry-points"],
  tool: [
    ...["modules", "cython", "defaults", "probes", "overrides", "templates", "generate", "libraries", "extensions"],
    ...["cffi", "mypyc", "manifest", "wheel"],
  ],
};

export function valueAt(table: TomlTable, ...path: string[]): TomlValue | undefined {
  return path.reduce<TomlValue | undefined>((value, key) => (isTable(value) ? value[key] : undefined), table);
}

export function stringsAt(table: TomlTable, ...path: string[]): string[] {
  const value = valueAt(table, ...path);
  return Array.isArray(value) ? value.filter((item) => typeof item === "string") : [];
}

export function lineMatching({ text }: Document, pattern: RegExp): Location {
  const lines = text.split("\n");
  const index = lines.findIndex((line) => pattern.test(line));
  return index < 0 ? { file: PYPROJECT } : { file: PYPROJECT, line: index + 1, source: lines[index] };
}

export function readDocument(observer: Observer): Document {
  const bytes = observer.read(PYPROJECT) ?? Buffer.alloc(0);
  const text = decodeText(bytes, PYPROJECT);
  try {
    return {
      text,
      lineEnding: bytes.includes("\r") ? "\r\n" : "\n",
      data: parse(text, { integersAsBigInt: "asNeeded" }) as TomlTable,
    };
  } catch (thrown) {
    if (!(thrown instanceof TomlError)) throw thrown;
    const at = { file: PYPROJECT, line: thrown.line, column: thrown.column, source: text.split("\n")[thrown.line - 1] };
    throw new DiagnosticError(error(thrown.message.split("\n")[0] as string, at, "Mend it, and run init again."));
  }
}

/** With the value at `path` replaced, or removed if it is undefined. */
export async function edited(document: Document, path: readonly string[], value?: TomlValue): Promise<Document> {
  const text = await setTomlValue(document.text, path, value);
  return { ...document, text, data: parse(text, { integersAsBigInt: "asNeeded" }) as TomlTable };
}

/**
 * Only the tables of `tool` that a build reads, without dynamic fields but perhaps the version.
 * A trial with it is quick, and no mistake in `[project]` spoils it.
 */
export function withoutMetadata({ data, lineEnding }: Document, keep?: "version"): Document {
  const at = (...path: string[]) => valueAt(data, "tool", ...path);
  const dynamic = keep && compact({ version: at("setuptools", "dynamic", keep) });
  const setuptools = compact({ ...(at("setuptools") as TomlTable | undefined), dynamic });
  const tool = { ...compact({ setuptools }), ...(keep && { setuptools_scm: at("setuptools_scm") }) };
  const text = Object.entries(tool).flatMap(([name, table]) =>
    isTable(table) ? formatSections(`tool.${name}`, table) : [],
  );
  return { text: text.join("\n"), lineEnding, data: { tool } };
}

/** Existing tables are edited in place; new ones go at the end. */
export async function withTables(document: Document, tables: Tables): Promise<string> {
  let { text } = document;
  const sections: string[] = [];
  for (const name of ["build-system", "project"] as const) {
    const existing = document.data[name];
    if (!isTable(existing)) {
      // Installers refuse a [build-system] without `requires`.
      sections.push(...formatSections(name, name === "project" ? compact(tables[name]) : tables[name], APART[name]));
      continue;
    }
    for (const [key, value] of Object.entries(tables[name]))
      if (!isDeepStrictEqual(existing[key], value)) text = await setTomlValue(text, [name, key], value);
  }
  sections.push(...formatSections("tool.pyxbuild", tables.tool, APART.tool));
  return [...(text.trim() ? [`${text.trimEnd()}\n`] : []), ...sections].join("\n");
}

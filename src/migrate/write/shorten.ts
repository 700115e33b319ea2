// Drops each key that makes no difference to what gets built.
import { isDeepStrictEqual } from "node:util";
import { compileGlob } from "../../base/glob.ts";
import type { Context } from "../../model/events.ts";
import type { Project } from "../../model/project.ts";
import { discoverLayout } from "../../sources/packages/layout.ts";
import { wheelFiles } from "../../sources/packages/wheel-files.ts";
import { resolveUnits } from "../../sources/units/resolve.ts";
import { type Document, stringsAt, type Tables, valueAt, withTables } from "./document.ts";
import { compact, isTable, type TomlTable, type TomlValue } from "./toml-text.ts";
import { type Trial, tryOut } from "./trial.ts";

async function describeOutcome(project: Project, context: Context) {
  const layout = discoverLayout(project, context);
  const files = await wheelFiles(project, layout, context);
  const units = resolveUnits(project, layout, { holds: () => true, searchPath: [] }, context);
  const isMatched = (name: string, pattern: string) => {
    const glob = compileGlob(`${name === "*" ? "**" : name.replaceAll(".", "/")}/${pattern}`);
    return files.some(({ path }) => glob.matches(path));
  };
  return {
    wheelPaths: files.filter(({ scheme }) => scheme === "lib").map(({ path }) => path),
    licenseFiles: project.metadata.licenseFiles.toSorted(),
    units: units
      .map(({ name, settings }) => JSON.stringify([name, settings], (key, value) => (key === "at" ? undefined : value)))
      .sort(),
    // These are for files that a build makes, or that come later.
    unmatchedData: Object.entries(project.modules.data)
      .flatMap(([name, patterns]) => patterns.filter(({ text }) => !isMatched(name, text)).map(({ text }) => text))
      .sort(),
  };
}

export type Outcome = Awaited<ReturnType<typeof describeOutcome>>;
type Change = (tables: Tables) => Tables;

/** A table that this leaves empty goes too. */
function withValue(table: TomlTable, [key = "", ...below]: readonly string[], value?: TomlValue): TomlTable {
  const { [key]: old, ...others } = table;
  const changed = below.length === 0 ? value : isTable(old) ? withValue(old, below, value) : old;
  return key in compact({ [key]: changed }) ? { ...table, [key]: changed } : others;
}

function simplifications({ tool }: Tables): Change[] {
  const setting =
    (path: string[], value?: TomlValue): Change =>
    (tables) => ({ ...tables, tool: withValue(tables.tool, path, value) });
  const packages = stringsAt(tool, "modules", "packages");
  const trees = [...new Set(packages.map((name) => name.replace(/\..*/, ".*")))];
  const data = (valueAt(tool, "modules", "data") ?? {}) as Record<string, string[]>;
  const withoutPattern =
    (name: string, pattern: string): Change =>
    (tables) => {
      const kept = stringsAt(tables.tool, "modules", "data", name).filter((other) => other !== pattern);
      return setting(["modules", "data", name], kept)(tables);
    };
  const without = (...keys: string[]) => keys.map((key) => setting(["modules", key]));
  return [
    ...(trees.length < packages.length ? [setting(["modules", "packages"], trees)] : []),
    (tables) => without("packages", "py-modules").reduce((changed, change) => change(changed), tables),
    ...without("packages", "py-modules", "where", "package-dir", "include-manifest-data", "data", "exclude-data"),
    ...Object.entries(data).flatMap(([name, patterns]) => patterns.map((pattern) => withoutPattern(name, pattern))),
    setting(["extensions"]),
    (tables) => ({ ...tables, project: withValue(tables.project, ["license-files"]) }),
  ];
}

export async function shorten(
  document: Document,
  full: Tables,
  context: Context,
): Promise<{ tables: Tables; outcome: Trial<Outcome> }> {
  const trial = async (tables: Tables) => tryOut(await withTables(document, tables), context, describeOutcome);
  const outcome = await trial(full);
  let tables = full;
  for (const simplify of outcome.value ? simplifications(full) : []) {
    const shorter = simplify(tables);
    if (!isDeepStrictEqual(shorter, tables) && isDeepStrictEqual(await trial(shorter), outcome)) tables = shorter;
  }
  return { tables, outcome };
}

// Drops each key that makes no difference to what gets built.
import { isDeepStrictEqual } from "node:util";
import { compileGlob } from "../../base/glob.ts";
import type { Context } from "../../model/events.ts";
import type { Project } from "../../model/project.ts";
import { discoverLayout } from "../../sources/packages/layout.ts";
import { wheelFiles } from "../../sources/packages/wheel-files.ts";
import { draftUnits } from "../../sources/units/drafts.ts";
import { type Document, stringsAt, type Tables, valueAt, withoutMetadata, withTables } from "./document.ts";
import { compact, isTable, type TomlTable, type TomlValue } from "./toml-text.ts";
import { tryOut } from "./trial.ts";

async function describeOutcome(project: Project, context: Context) {
  const { observer } = context;
  const layout = discoverLayout(project, context);
  const files = await wheelFiles(project, layout, context);
  const unitsIf = (holds: boolean) =>
    draftUnits({ project, observer, problems: [] }, layout, { holds: () => holds, searchPath: [] })
      .map(({ name, settings }) => JSON.stringify([name, settings], (key, value) => (key === "at" ? undefined : value)))
      .sort();
  const patterns = new Set(Object.values(project.modules.data).flatMap((entries) => entries.map(({ text }) => text)));
  const isMatched = (pattern: string) => {
    const glob = compileGlob(`**/${pattern}`);
    return files.some(({ path }) => glob.matches(path));
  };
  return {
    wheelPaths: files.map(({ scheme, path }) => `${scheme}/${path}`),
    licenseFiles: project.metadata.licenseFiles.toSorted(),
    units: [unitsIf(true), unitsIf(false)],
    // These are for files that a build makes, or that come later.
    unmatchedData: [...patterns].filter((pattern) => !isMatched(pattern)).sort(),
  };
}

/** Each costs a trial, so only the patterns that most packages have are tried. */
const MOST_PATTERNS = 10;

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
  const uses = (pattern: string) => Object.values(data).filter((patterns) => patterns.includes(pattern)).length;
  const patterns = [...new Set(Object.values(data).flat())].sort((a, b) => uses(b) - uses(a)).slice(0, MOST_PATTERNS);
  const movingPattern =
    (pattern: string, toAll: boolean): Change =>
    (tables) => {
      const present = (valueAt(tables.tool, "modules", "data") ?? {}) as typeof data;
      const kept = Object.entries(present).map(([name, own]) => [name, own.filter((other) => other !== pattern)]);
      const { "*": all = [], ...named } = Object.fromEntries(kept);
      const isThere = Object.values(present).flat().includes(pattern);
      return setting(
        ["modules", "data"],
        compact({ "*": toAll && isThere ? [...all, pattern] : all, ...named }),
      )(tables);
    };
  // As find_packages() has it.
  const regularOnly: Change = (tables) =>
    stringsAt(tables.tool, "modules", "packages").length === trees.length
      ? tables
      : setting(["modules", "namespaces"], false)(setting(["modules", "packages"], trees)(tables));
  const without = (...keys: string[]) => keys.map((key) => setting(["modules", key]));
  return [
    ...(trees.length < packages.length ? [setting(["modules", "packages"], trees), regularOnly] : []),
    (tables) => without("packages", "py-modules").reduce((changed, change) => change(changed), tables),
    ...without(
      "packages",
      "py-modules",
      "namespaces",
      "where",
      "package-dir",
      "include-manifest-data",
      "data",
      "exclude-data",
    ),
    ...patterns.map((pattern) => movingPattern(pattern, false)),
    ...patterns.filter((pattern) => uses(pattern) > 1).map((pattern) => movingPattern(pattern, true)),
    setting(["extensions"]),
    (tables) => ({ ...tables, project: withValue(tables.project, ["license-files"]) }),
  ];
}

export async function shorten(document: Document, full: Tables, context: Context): Promise<Tables> {
  const bare = withoutMetadata(document);
  const trial = async ({ project, ...tables }: Tables) => {
    const standIn = {
      name: project.name ?? valueAt(document.data, "project", "name"),
      version: "1",
      "license-files": project["license-files"],
    };
    const { version, readme, ...tool } = tables.tool;
    return tryOut(await withTables(bare, { ...tables, tool, project: standIn }), context, describeOutcome);
  };
  const outcome = await trial(full);
  let tables = full;
  for (const simplify of outcome.value ? simplifications(full) : []) {
    const shorter = simplify(tables);
    if (!isDeepStrictEqual(shorter, tables) && isDeepStrictEqual(await trial(shorter), outcome)) tables = shorter;
  }
  return tables;
}

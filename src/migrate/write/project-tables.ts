// `[project]` and the keys of `[tool.pyxbuild]` that fill its dynamic fields.
import { normalizeVersion } from "../../config/versions.ts";
import type { Context } from "../../model/events.ts";
import type { Leftover } from "../leftovers.ts";
import type { Conditions } from "../merge/conditions.ts";
import type { Sample } from "../record/recording.ts";
import { type Document, stringsAt, type Tables, valueAt, withoutMetadata, withTables } from "./document.ts";
import { projectTable, readmeFiles, readmeValue } from "./metadata.ts";
import { compact, isTable, type TomlTable } from "./toml-text.ts";
import { tryOut } from "./trial.ts";
import { versionSources } from "./version-source.ts";

export interface ProjectTables extends Pick<Tables, "project" | "tool"> {
  /** Files that the configuration reads for itself. */
  readonly follows: readonly string[];
  readonly leftovers: readonly Leftover[];
}

/** `dynamic` holds the fields that are filled in from elsewhere, with their value for `[tool.pyxbuild]` if they need one. */
function tablesFor(document: Document, fields: TomlTable, dynamic: TomlTable): Pick<Tables, "project" | "tool"> {
  const tool = compact(dynamic);
  if (!isTable(document.data.project)) {
    const { name, ...rest } = fields;
    const fixed = Object.entries(compact(rest)).filter(([key]) => !(key in dynamic));
    return { project: { name, dynamic: Object.keys(dynamic), ...Object.fromEntries(fixed) }, tool };
  }
  const open = stringsAt(document.data, "project", "dynamic");
  const stays = (key: string) => key in dynamic || valueAt(document.data, "tool", "setuptools", "dynamic", key);
  // Poetry has fields in its own table that `dynamic` does not name.
  const absent = valueAt(document.data, "tool", "poetry")
    ? Object.keys(fields).filter((key) => valueAt(document.data, "project", key) === undefined)
    : [];
  const fixed = compact(
    Object.fromEntries([...open, ...absent].filter((key) => !stays(key)).map((key) => [key, fields[key]])),
  );
  if (isTable(valueAt(document.data, "project", "license"))) delete fixed["license-files"];
  const remaining = open.filter(stays);
  return { project: { ...fixed, dynamic: remaining.length > 0 ? remaining : undefined }, tool };
}

export async function projectTables(
  document: Document,
  samples: readonly [Sample, ...Sample[]],
  conditions: Conditions,
  hasGitPlugin: boolean,
  context: Context,
): Promise<ProjectTables> {
  const { recording } = samples[0];
  const { metadata, reads, definitions } = recording;
  const isOpen = (key: string) =>
    !isTable(document.data.project) || stringsAt(document.data, "project", "dynamic").includes(key);
  const readmes = readmeFiles(recording, context.observer);
  const readme = readmeValue(metadata, readmes);
  const fields = { ...projectTable(samples, conditions), readme };
  const isLeftToSetuptools = (key: string) =>
    valueAt(document.data, "tool", "setuptools", "dynamic", key) !== undefined;
  const joined = readmes.length > 1 && isOpen("readme") && !isLeftToSetuptools("readme") ? { readme } : {};
  const versionWith = async (version: TomlTable) => {
    const project = { name: metadata.name, dynamic: ["version"] };
    const tables = {
      "build-system": {},
      project,
      tool: compact({ version, modules: { where: recording.packageDir[""] ?? "." } }),
    };
    const text = await withTables(withoutMetadata(document, "version"), tables);
    return (await tryOut(text, context, (project) => project.metadata.version)).value;
  };

  const today = normalizeVersion(metadata.version ?? "");
  const isDeclared = isLeftToSetuptools("version");
  const candidates: { file?: string; value: TomlTable }[] = [
    ...(isDeclared ? [{ value: {} }] : []),
    ...versionSources(recording, context.observer),
  ];
  const isWrittenOut = ["setup.py", "setup.cfg", "meson.build"].some((file) =>
    context.observer.read(file)?.includes(metadata.version ?? ""),
  );
  // A plug-in may be there only for its list of files.
  const hasOtherSource =
    isWrittenOut ||
    isDeclared ||
    /^version\s*=\s*(attr|file):/m.test(context.observer.read("setup.cfg")?.toString() ?? "");
  if (hasGitPlugin && isOpen("version") && (!hasOtherSource || recording.keywords.includes("use_scm_version"))) {
    // Its table, where there is one, says all that is needed.
    const source: TomlTable = valueAt(document.data, "tool", "setuptools_scm") ? {} : { git: true };
    const version = await versionWith(source);
    const changed = {
      what: `The plug-in's version scheme gives ${metadata.version} where pyxbuild's gives ${version}`,
      instead: "a tag on each release, where both agree, or [tool.pyxbuild] version with attr or file",
      at: definitions.use_scm_version ?? definitions.version,
    };
    const tables = tablesFor(document, fields, { ...joined, version: source });
    return { ...tables, follows: readmes, leftovers: version && version !== today ? [changed] : [] };
  }
  for (const { file, value } of isOpen("version") ? candidates : []) {
    if ((await versionWith(value)) !== today) continue;
    const tables = tablesFor(document, fields, { ...joined, version: value });
    return { ...tables, follows: [...readmes, ...(file ? [file] : [])], leftovers: [] };
  }

  const frozen = {
    what: `The version is computed, and was written down as ${metadata.version}`,
    instead: '[tool.pyxbuild] version = { attr = "pkg.__version__" }, or with file or git',
    at: definitions.version ?? reads.find(({ direct }) => direct)?.at ?? undefined,
  };
  const isStated = isWrittenOut || valueAt(document.data, "tool", "poetry", "version") !== undefined;
  const leftovers = isOpen("version") && !isStated ? [frozen] : [];
  return { ...tablesFor(document, fields, joined), follows: readmes, leftovers };
}

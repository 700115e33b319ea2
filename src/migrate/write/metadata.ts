// The `[project]` table for what setup() was given.
import parseLicense from "spdx-expression-parse";
import type { Observer } from "../../base/observer.ts";
import { decodeText } from "../../base/text.ts";
import { type Conditions, gather, whereAmong } from "../merge/conditions.ts";
import type { RecordedMetadata, Recording, Sample } from "../record/recording.ts";
import { compact, isTable, type TomlTable, type TomlValue } from "./toml-text.ts";

const CONTENT_TYPES: Readonly<Record<string, string>> = { md: "text/markdown", rst: "text/x-rst" };

/** Undefined for what is missing, or no text. */
export function tryReadText(path: string, observer: Observer): string | undefined {
  const bytes = observer.read(path);
  try {
    return bytes && decodeText(bytes, path);
  } catch {
    return undefined;
  }
}

/** The readme that a description was made from by small changes, if there is one. */
function nearestReadme(description: string, observer: Observer): string[] {
  const linesOf = (text: string) =>
    text
      .split("\n")
      .map((line) => line.trim())
      .filter(Boolean);
  const lines = linesOf(description);
  const readmes = observer.list(".").flatMap(({ name }) => (/^readme\b/i.test(name) ? name : []));
  const isNear = (name: string) => {
    const own = new Set(linesOf(tryReadText(name, observer) ?? ""));
    return lines.filter((line) => own.has(line)).length > lines.length / 2;
  };
  return readmes.sort().filter(isNear).slice(0, 1);
}

/** The files that, one after another, make up the long description. */
export function readmeFiles({ metadata, reads }: Recording, observer: Observer): string[] {
  let rest = metadata.long_description?.replace(/\r\n?/g, "\n").trim() ?? "";
  const texts = [...new Set(reads.map(({ path }) => path))]
    .map((path) => ({ path, text: tryReadText(path, observer)?.trim() ?? "" }))
    .filter(({ text }) => text !== "");
  const files: string[] = [];
  while (rest !== "") {
    const next = texts.find(({ text }) => rest.startsWith(text));
    if (!next) return nearestReadme(metadata.long_description ?? "", observer);
    files.push(next.path);
    rest = rest.slice(next.text.length).trim();
  }
  return files;
}

/** With several files, the value belongs under `[tool.pyxbuild]`. */
export function readmeValue(metadata: RecordedMetadata, files: readonly string[]): TomlValue | undefined {
  const [file] = files;
  const implied = CONTENT_TYPES[file?.split(".").at(-1)?.toLowerCase() ?? ""];
  const type = metadata.long_description_content_type ?? implied ?? "text/x-rst";
  if (files.length > 1) return { file: files, "content-type": type };
  if (file) return type === implied ? file : { file, "content-type": type };
  return metadata.long_description && { "content-type": type, text: metadata.long_description };
}

function isLicenseExpression(text: string): boolean {
  try {
    return Boolean(parseLicense(text));
  } catch {
    return false;
  }
}

function licenseValue({ license, license_expression, classifiers }: RecordedMetadata): TomlValue | undefined {
  if (license_expression || !license) return license_expression;
  // An expression may not stand beside a licence classifier.
  const classified = classifiers.some((classifier) => classifier.startsWith("License ::"));
  return !classified && isLicenseExpression(license) ? license : { text: license };
}

function people(names: string | undefined, emails: string | undefined): TomlTable[] {
  const addresses = (emails ?? "")
    .split(",")
    .filter((text) => text.trim() !== "")
    .map((text) => {
      const [, name, email = text] = /^\s*"?(.*?)"?\s*<(.*)>\s*$/.exec(text) ?? [];
      return compact({ name: name || undefined, email: email.trim() });
    });
  const [only] = addresses;
  if (only && addresses.length === 1 && !only.name && !names?.includes(",")) return [compact({ name: names, ...only })];
  return [...(names ? [{ name: names }] : []), ...addresses];
}

function withMarker(requirement: string, marker: string | undefined): string {
  if (!marker) return requirement;
  const [, head, own] = /^(.*?)\s*;\s*(.*)$/.exec(requirement) ?? [];
  return own ? `${head} ; (${own}) and (${marker})` : `${requirement} ; ${marker}`;
}

/** setuptools also takes `"extra:marker"` and `":marker"` as names of extras. */
export function requirementsByExtra({ install_requires, extras_require }: RecordedMetadata): Record<string, string[]> {
  const groups = new Map([["", [...install_requires]]]);
  for (const [key, requirements] of Object.entries(extras_require)) {
    const [extra = "", marker] = key.split(/:(.*)/);
    groups.set(extra, [...(groups.get(extra) ?? []), ...requirements.map((text) => withMarker(text, marker))]);
  }
  return Object.fromEntries(groups);
}

/** A requirement that only some machines have gets their marker. A wheel's metadata cannot follow a switch. */
function requirementsOfAll(samples: readonly Sample[], conditions: Conditions): Record<string, string[]> {
  const lists = samples.map(({ situation: { env, answers }, recording }) =>
    Object.keys({ ...env, ...answers }).length > 0
      ? undefined
      : Object.entries(requirementsByExtra(recording.metadata)).flatMap(([extra, texts]) =>
          ["", ...texts].map((text) => ({ extra, text })),
        ),
  );
  const groups: Record<string, string[]> = {};
  for (const { value, where } of gather(lists)) {
    const marker = conditions.marker(where, whereAmong(lists, Boolean), "standard");
    groups[value.extra] = [...(groups[value.extra] ?? []), ...(value.text ? [withMarker(value.text, marker)] : [])];
  }
  return groups;
}

export function entryPointTables({ entry_points }: RecordedMetadata): Record<string, TomlTable> {
  const parse = (line: string) => line.split(/\s*=\s*(.*)/, 2);
  return Object.fromEntries(
    Object.entries(entry_points).map(([group, lines]) => [group, Object.fromEntries(lines.map(parse))]),
  );
}

/** Every field but the readme, with the version as it is today. */
export function projectTable(samples: readonly [Sample, ...Sample[]], conditions: Conditions): TomlTable {
  const { metadata } = samples[0].recording;
  const { "": dependencies, ...extras } = requirementsOfAll(samples, conditions);
  const { console_scripts, gui_scripts, ...entryPoints } = entryPointTables(metadata);
  const license = licenseValue(metadata);
  return {
    name: metadata.name,
    version: metadata.version,
    description: metadata.description?.trim().replace(/\s*\n\s*/g, " "),
    readme: undefined,
    "requires-python": metadata.python_requires,
    license,
    // Only an expression may stand beside this key.
    "license-files": isTable(license) ? undefined : metadata.license_files,
    authors: people(metadata.author, metadata.author_email),
    maintainers: people(metadata.maintainer, metadata.maintainer_email),
    keywords: metadata.keywords.filter(Boolean),
    classifiers: metadata.classifiers,
    dependencies,
    "optional-dependencies": extras,
    urls: compact({ Homepage: metadata.url, Download: metadata.download_url, ...metadata.project_urls }),
    scripts: console_scripts,
    "gui-scripts": gui_scripts,
    "entry-points": entryPoints,
  };
}

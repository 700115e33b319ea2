// [project], checked and with its dynamic fields filled in.

import type * as Raw from "../../../schema/generated/types.ts";
import type { Context } from "../../model/events.ts";
import type { Metadata, Person, Project } from "../../model/project.ts";
import type { Field } from "../field.ts";
import { hasControlCharacter, isName } from "../requirements.ts";
import { readScmSettings, type ScmTable } from "../scm/settings.ts";
import type { FoundVersion } from "../scm/version.ts";
import { readVersionFiles } from "../scm/version-files.ts";
import { present, readLine, readLines } from "../values.ts";
import { isSpecifier } from "../versions.ts";
import { readDependencies } from "./dependencies.ts";
import { type DynamicSources, dynamicSources, type ProjectTable, type Surroundings } from "./dynamic.ts";
import { readEntryPoints } from "./entry-points.ts";
import { contentLines, type MetadataFiles } from "./files.ts";
import { readImportNames } from "./import-names.ts";
import { warnOfIndexLimits } from "./index-limits.ts";
import { readLicense } from "./license.ts";
import { readReadme } from "./readme.ts";
import { checkedVersion, readDynamicVersion } from "./version.ts";

/** Name and version together must leave room for a wheel's tags in a file name of 255 bytes. */
const MAX_NAME_AND_VERSION = 160;

function optionalLine(field: Field<string | undefined>): string | undefined {
  return (field.value && readLine(field)) || undefined;
}

function readName(project: ProjectTable): string {
  const field = project.get("name");
  if (!project.written) {
    project.fail(
      "there is no [project] table",
      "Add one with `name` and `version`, or run `pyxbuild init` to have it written.",
    );
  } else if (project.value && !field.written) {
    project.fail("[project] needs `name`", 'Add name = "…".');
  } else if (field.value !== undefined && !isName(field.value)) {
    const hint = "Use ASCII letters and digits, with `-`, `_` or `.` between them.";
    field.fail(`${JSON.stringify(field.value)} cannot name a project`, hint);
  }
  return field.value ?? "";
}

function readPeople(list: Field<Raw.Person[] | undefined>): Person[] {
  return list.items().map((table) => {
    if (!table.get("name").written && !table.get("email").written) table.fail("a person needs `name` or `email`");
    return { name: optionalLine(table.get("name")), email: optionalLine(table.get("email")) };
  });
}

function readRequiresPython(field: Field<string | undefined>): string | undefined {
  const text = optionalLine(field)?.replace(/,$/, "");
  if (text === undefined || isSpecifier(text)) return text?.replace(/\s/g, "");
  const hint = `Write it as in requires-python = ">=${/\d\.\d+/.exec(text)?.[0] ?? "3.9"}".`;
  return field.fail(`${JSON.stringify(text)} is not a version specifier`, hint);
}

function readUrls(table: Field<Record<string, string> | undefined>): Metadata["urls"] {
  const labels = new Set<string>();
  return table.record((member) => {
    if (labels.size === labels.add(member.key.trim()).size)
      return member.fail(`two URLs are labelled ${member.key.trim()}`, "Rename one.");
    if (member.key.includes(",") || member.key.trim() === "" || hasControlCharacter(member.key)) {
      return member.fail(`${JSON.stringify(member.key)} cannot label a URL`, "A label is one line without commas.");
    }
    return readLine(member);
  });
}

function readDescription(project: ProjectTable, { description }: DynamicSources, files: MetadataFiles) {
  if (!description) return optionalLine(project.get("description"));
  return readLine(
    description,
    files
      .read(description.get("file"))
      .map(({ text }) => text)
      .join("\n"),
  );
}

function readClassifiers(project: ProjectTable, { classifiers }: DynamicSources, files: MetadataFiles): string[] {
  const given = readLines(project.get("classifiers")).map(({ text }) => text);
  if (!classifiers) return given;
  return [
    ...given,
    ...present(contentLines(files.read(classifiers.get("file"))).map(({ text }) => readLine(classifiers, text))),
  ];
}

/** `git` asks the caller to take it from there. */
function readProjectVersion(project: ProjectTable, dynamic: DynamicSources, scm: ScmTable, surroundings: Surroundings) {
  const field = project.get("version");
  if (field.written) return checkedVersion(field, field.value);
  if (dynamic.version) return readDynamicVersion(dynamic.version, surroundings);
  if (project.value?.dynamic?.includes("version")) return scm.written ? { git: scm } : undefined;
  const hasSource =
    surroundings.pyxbuild.get("version").value ?? surroundings.setuptools.get("dynamic").get("version").value;
  const misspelt =
    project.get("dynamic").written && project.get("dynamic").items().length !== project.value?.dynamic?.length;
  if (!project.value || hasSource || misspelt) return undefined;
  return project.fail(
    "[project] needs `version`",
    'Add version = "0.1.0", or dynamic = ["version"] and its source in [tool.pyxbuild].',
  );
}

async function findVersion(
  source: ReturnType<typeof readProjectVersion>,
  scm: ScmTable,
  name: string,
  context: Context,
): Promise<FoundVersion | undefined> {
  if (typeof source !== "object") return source ? { version: source } : undefined;
  const { versionFromGit } = await import("../scm/version.ts");
  const settings = readScmSettings(scm, source.git, name, context.observer.root);
  return versionFromGit(settings, name, context).catch((thrown) => source.git.blame(thrown));
}

/** Where a mistake has been recorded, the result is incomplete and must not be used. */
export async function readMetadata(
  file: Field<Raw.Pyproject>,
  surroundings: Surroundings,
): Promise<Pick<Project, "metadata" | "versionFiles">> {
  const { files, context } = surroundings;
  const project = file.get("project");
  const scm = file.get("tool").get("setuptools_scm");
  const dynamic = dynamicSources(project, surroundings, scm.written ? ["version", "license-files"] : ["license-files"]);
  const name = readName(project);
  const found = await findVersion(readProjectVersion(project, dynamic, scm, surroundings), scm, name, context);
  const version = found?.version ?? "";
  if (name.length + version.length > MAX_NAME_AND_VERSION) {
    project
      .get("name")
      .fail(
        `name and version are longer than ${MAX_NAME_AND_VERSION} characters together`,
        "A wheel's file name must hold both.",
      );
  }
  warnOfIndexLimits(project);
  const metadata = {
    name,
    version,
    description: readDescription(project, dynamic, files),
    readme: readReadme(project, dynamic, files),
    requiresPython: readRequiresPython(project.get("requires-python")),
    ...(await readLicense(project, surroundings)),
    authors: readPeople(project.get("authors")),
    maintainers: readPeople(project.get("maintainers")),
    keywords: present(project.get("keywords").items().map(optionalLine)),
    classifiers: readClassifiers(project, dynamic, files),
    urls: readUrls(project.get("urls")),
    ...readDependencies(project, dynamic, files),
    entryPoints: readEntryPoints(project, dynamic, files),
    ...readImportNames(project),
  };
  return { metadata, versionFiles: found ? readVersionFiles(scm, found, context.observer) : [] };
}

// What stands in for a repository: a variable, an sdist's PKG-INFO, an archive's .git_archival.txt.
import { join } from "node:path";
import type { Observer } from "../../base/observer.ts";
import { normalizeName } from "../requirements.ts";
import { normalizeVersion } from "../versions.ts";
import { nodeName, type Revision, splitDescription, versionInTag } from "./revision.ts";
import type { ScmSettings } from "./settings.ts";

/** The variable that is set, the project's own before the general one. */
export function scmVariable(what: string, project: string, observer: Observer) {
  const endings = [`_FOR_${normalizeName(project).replaceAll("-", "_").toUpperCase()}`, ""];
  return endings
    .flatMap((ending) => ["SETUPTOOLS_SCM", "VCS_VERSIONING"].map((tool) => `${tool}_${what}${ending}`))
    .map((name) => ({ name, value: observer.env(name) ?? "" }))
    .find(({ value }) => value !== "");
}

function headersOf(path: string, observer: Observer): (key: string) => string {
  const [headers = ""] = (observer.read(path)?.toString() ?? "").split(/\r?\n\r?\n/);
  return (key) => new RegExp(`^${key}:(.*)`, "m").exec(headers)?.[1]?.trim() ?? "";
}

export function versionOfSdist(name: string, observer: Observer): string | undefined {
  const header = headersOf("PKG-INFO", observer);
  return normalizeName(header("Name")) === normalizeName(name) ? normalizeVersion(header("Version")) : undefined;
}

/** `git archive` fills the file in; in a checkout it holds only placeholders. */
function archivalIn(folder: string, observer: Observer): ((key: string) => string) | undefined {
  const header = headersOf(join(folder, ".git_archival.txt"), observer);
  const filled = (key: string) => (/\$Format|%\(describe/i.test(header(key)) ? "" : header(key));
  return ["node", "describe-name", "ref-names"].some(filled) ? filled : undefined;
}

export const isGitArchive = (observer: Observer) => archivalIn(observer.root, observer) !== undefined;

/** An archive may know no tag. */
export function archivedRevision(settings: ScmSettings, observer: Observer): Partial<Revision> | undefined {
  for (const folder of new Set([observer.root, settings.root])) {
    const filled = archivalIn(folder, observer);
    if (!filled) continue;
    const { label, distance, node } = splitDescription(filled("describe-name"));
    const refs = [...filled("ref-names").matchAll(/\btag: ([^,]+)/g)].map(([, name = ""]) => name);
    const own = (name: string) => name.startsWith(settings.tagPrefix) && versionInTag(name, settings);
    const described = label && own(label);
    if (described) return { tag: described, distance, node };
    return {
      tag: refs.map(own).find(Boolean) || undefined,
      node: filled("node") ? nodeName(filled("node")) : undefined,
    };
  }
  return undefined;
}

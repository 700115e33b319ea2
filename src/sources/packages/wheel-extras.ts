// `[tool.pyxbuild.wheel]`: scripts, installed headers, data files and additions to .dist-info.
import { posix } from "node:path";
import { error, throwIfErrors } from "../../base/diagnostics.ts";
import { isGlob } from "../../base/glob.ts";
import type { Observer } from "../../base/observer.ts";
import type { Entry, Project } from "../../model/project.ts";
import type { ManifestStep, WheelScheme } from "../../model/sources.ts";
import { isInProject, pathBelow, tidyPath } from "../folders.ts";
import { expandFiles, isGenerated, normalised, nothingAt, type Selection } from "../units/source-files.ts";

/** A file of the project, its place in the wheel, and why it is there. */
export interface DeclaredFile {
  readonly scheme: WheelScheme;
  readonly path: string;
  readonly source: string;
  readonly step: ManifestStep;
}

const WRITTEN_BY_THE_BUILD = new Set(["METADATA", "WHEEL", "RECORD", "entry_points.txt"]);

/** A file keeps its name; what a `**` finds also keeps its folders from the first wildcard on. */
function nameIn(pattern: string, source: string): string {
  const segments = pattern.split("/");
  const fixed = segments.slice(0, segments.findIndex(isGlob)).join("/");
  return (segments.includes("**") && pathBelow(fixed || ".", source)) || posix.basename(source);
}

export function wheelExtras(project: Project, observer: Observer): DeclaredFile[] {
  const selection: Selection = { project, observer, problems: [] };
  const { problems } = selection;
  const files = new Map<string, DeclaredFile>();

  function add(scheme: WheelScheme, folder: string, entry: Entry): void {
    const { text: pattern, at } = normalised(entry, project.root);
    if (!isInProject(pattern) || isGenerated(pattern) || !isInProject(tidyPath(folder))) {
      const what = isInProject(tidyPath(folder))
        ? `${entry.text} is outside the project`
        : `${folder} is outside the prefix`;
      problems.push(error(what, at, 'Use a relative path without "..".'));
      return;
    }
    const matches = expandFiles(entry, selection);
    if (matches.length === 0) problems.push(nothingAt(entry, selection));
    for (const { text: source } of matches) {
      const path = posix.join(folder, scheme === "scripts" ? posix.basename(source) : nameIn(pattern, source));
      const reserved = scheme === "dist-info" && WRITTEN_BY_THE_BUILD.has(path);
      const other = reserved ? "the build's own" : files.get(`${scheme}/${path}`)?.source;
      if (other && other !== source)
        problems.push(error(`${source} and ${other} would both be installed as ${path}`, at, `Rename ${source}.`));
      files.set(`${scheme}/${path}`, { scheme, path, source, step: { effect: "added", by: `wheel.${scheme}`, at } });
    }
  }

  const { scripts, headers, data, distInfo } = project.wheel;
  for (const entry of scripts) add("scripts", ".", entry);
  for (const entry of headers) add("headers", ".", entry);
  for (const [folder, entries] of Object.entries(data)) for (const entry of entries) add("data", folder || ".", entry);
  for (const entry of distInfo) add("dist-info", ".", entry);
  throwIfErrors(problems);
  return [...files.values()];
}

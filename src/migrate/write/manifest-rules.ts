// The `manifest.rules`. A MANIFEST.in written for setuptools may leave out pyproject.toml, or the .pyx sources.
import { expandGlob } from "../../base/glob.ts";
import type { Observer } from "../../base/observer.ts";
import { PYPROJECT } from "../../config/root.ts";
import type { Context } from "../../model/events.ts";
import type { Project } from "../../model/project.ts";
import { childPath } from "../../sources/folders.ts";
import { readPatterns } from "../../sources/manifest/commands.ts";
import { NeededFiles } from "../../sources/manifest/needed.ts";
import { escapeGlob, ruleMatches } from "../../sources/manifest/rule.ts";
import { discoverLayout } from "../../sources/packages/layout.ts";
import { isPrunedFolder } from "../../sources/pruned.ts";
import { draftsForEveryPlatform } from "../../sources/units/every-platform.ts";
import type { Recording } from "../record/recording.ts";
import type { TomlValue } from "./toml-text.ts";

function ruleFor(command: string, path: string): TomlValue {
  const pattern = escapeGlob(path);
  return /[\s#\\]/.test(pattern) ? [command, pattern] : `${command} ${pattern}`;
}

/** The rules for what another backend's sdist holds beside its wheel's files. */
export function rulesForSdist({ sdist = [], files, metadata }: Recording, observer: Observer): TomlValue[] {
  const shipAnyway = new Set([
    ...files.map(({ source }) => source),
    ...metadata.license_files,
    PYPROJECT,
    "PKG-INFO",
    "setup.py",
  ]);
  const packed = new Set(sdist);
  const rulesBelow = (folder: string): TomlValue[] =>
    observer.list(folder).flatMap((entry) => {
      const path = childPath(folder, entry.name);
      if (!entry.isDirectory()) return packed.has(path) && !shipAnyway.has(path) ? [ruleFor("include", path)] : [];
      const inside = sdist.filter((other) => other.startsWith(`${path}/`));
      if (inside.every((other) => shipAnyway.has(other))) return [];
      const isWhole = expandGlob(`${escapeGlob(path)}/**`, observer, isPrunedFolder).every((other) =>
        packed.has(other),
      );
      return isWhole ? [ruleFor("graft", path)] : rulesBelow(path);
    });
  return rulesBelow(".");
}

/** The `manifest.rules` that bring back the files that a build needs. */
export function restoringRules(project: Project, context: Context): TomlValue[] {
  const { observer } = context;
  const layout = discoverLayout(project, context);
  const { drafts } = draftsForEveryPlatform(project, layout, observer);
  const { patterns } = readPatterns(project, observer);
  return [PYPROJECT, ...new NeededFiles(project, layout, drafts, observer).files.keys()]
    .filter((path) => patterns.findLast(({ rule }) => ruleMatches(rule, path))?.rule.effect === "removed")
    .map((path) => ruleFor("include", path));
}

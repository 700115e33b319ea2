// A MANIFEST.in written for setuptools may leave out files that a build now needs: pyproject.toml, or the .pyx sources.
import { PYPROJECT } from "../../config/root.ts";
import type { Context } from "../../model/events.ts";
import type { Project } from "../../model/project.ts";
import { readPatterns } from "../../sources/manifest/commands.ts";
import { NeededFiles } from "../../sources/manifest/needed.ts";
import { escapeGlob, ruleMatches } from "../../sources/manifest/rule.ts";
import { discoverLayout } from "../../sources/packages/layout.ts";
import { draftsForEveryPlatform } from "../../sources/units/every-platform.ts";
import type { TomlValue } from "./toml-text.ts";

/** The `manifest.rules` that bring those files back. */
export function restoringRules(project: Project, context: Context): TomlValue[] {
  const { observer } = context;
  const layout = discoverLayout(project, context);
  const { drafts } = draftsForEveryPlatform(project, layout, observer);
  const { patterns } = readPatterns(project, observer);
  return [PYPROJECT, ...new NeededFiles(project, layout, drafts, observer).files.keys()]
    .filter((path) => patterns.findLast(({ rule }) => ruleMatches(rule, path))?.rule.effect === "removed")
    .map(escapeGlob)
    .map((pattern) => (/[\s#\\]/.test(pattern) ? ["include", pattern] : `include ${pattern}`));
}

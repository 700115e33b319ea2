// The lines that make setuptools' sdist hold what pyxbuild's does.
import type { Project } from "../model/project.ts";
import type { Manifest } from "../model/sources.ts";
import { MANIFEST_IN } from "../sources/manifest/commands.ts";
import { escapeGlob } from "./setup-py.ts";

/** MANIFEST.in has no quoting, so any one character stands for a space. */
const asWord = (pattern: string) => pattern.replace(/[\s\\]/g, "?").replaceAll("#", "\\#");

/** `implied` holds the files that setuptools ships unasked. */
export function manifestLines(project: Project, manifest: Manifest, implied: ReadonlySet<string>): string[] {
  const { rules } = project.manifest;
  const ruleLines = new Set(rules.map(({ at }) => `${at.file}:${at.line}`));
  const unruled = manifest.entries(false).filter(({ path, step }) => {
    const byRule = step?.at && (step.at.file === MANIFEST_IN || ruleLines.has(`${step.at.file}:${step.at.line}`));
    return !byRule && !implied.has(path);
  });
  return [
    ...rules.map(({ rule }) => (typeof rule === "string" ? rule : rule.map(asWord).join(" "))),
    ...unruled.map(({ path }) => `include ${asWord(escapeGlob(path))}`),
  ];
}

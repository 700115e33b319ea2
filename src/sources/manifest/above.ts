// Files from outside the project: which of them `manifest.root` brings in, and where.
import { relative, resolve } from "node:path";
import { type Diagnostic, warning } from "../../base/diagnostics.ts";
import { isInside, toPosix } from "../../base/paths.ts";
import type { Project } from "../../model/project.ts";
import type { ManifestStep } from "../../model/sources.ts";
import { isVersionControlFile } from "../pruned.ts";

/** The folder that the sdist's top stands for. */
export const sdistRoot = ({ root, manifest }: Project) => resolve(root, manifest.root?.text ?? ".");

/** From the project, as the configuration would spell it. */
export const wayTo = ({ root }: Project, path: string) => toPosix(relative(root, resolve(root, path)));

export function adviceOnOutside(project: Project, path: string): string {
  const up = /^(\.\.\/)*\.\./.exec(wayTo(project, path))?.[0];
  const remedy = up ? `To bring it in, set root = "${up}" in [tool.pyxbuild.manifest].` : "Move it into the project.";
  return `A build from the sdist will fail or differ. ${remedy}`;
}

export function sortOutside(project: Project, needed: ReadonlyMap<string, ManifestStep>) {
  const shipped = new Map<string, ManifestStep>();
  const lacking = new Map<string, { step: ManifestStep; paths: string[] }>();
  for (const [path, step] of needed) {
    if (isVersionControlFile(path)) continue;
    if (isInside(sdistRoot(project), path)) shipped.set(wayTo(project, path), step);
    else lacking.set(step.by, { step, paths: [...(lacking.get(step.by)?.paths ?? []), wayTo(project, path)] });
  }
  const warnings = [...lacking.values()].map(({ step, paths }): Diagnostic => {
    const [farthest = ""] = paths.toSorted((a, b) => b.lastIndexOf("../") - a.lastIndexOf("../"));
    const what = paths.length > 1 ? `${farthest} and ${paths.length - 1} more, which are` : `${farthest}, which is`;
    const message = `${step.by} needs ${what} outside the project and not in the sdist`;
    return {
      ...warning(message, step.at, adviceOnOutside(project, farthest)),
      ...(paths[1] && { detail: paths.join("\n") }),
    };
  });
  return { shipped, warnings };
}

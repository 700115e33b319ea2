// What the tools really read, held against the sdist. It finds what no scan of the sources can, such as `#include NAME`.
import { isAbsolute, resolve } from "node:path";
import { type Diagnostic, warning } from "../base/diagnostics.ts";
import { isInside, projectPath } from "../base/paths.ts";
import type { Manifest } from "../model/sources.ts";
import type { Finished } from "../model/task.ts";
import { isInProject } from "../sources/folders.ts";
import { isReplacedByShippedC } from "../sources/generated-c.ts";
import { adviceOnOutside, sdistRoot, wayTo } from "../sources/manifest/above.ts";
import type { Packaging } from "./packaging.ts";

const MOST_NAMED = 5;

/** Pythons, compilers and their environments may lie inside the project without being part of it. */
function toolFolders({ project, plans, buildDir }: Packaging): string[] {
  const folders = plans.flatMap(({ scope: { cell, folders } }) => [
    ...folders.packages,
    ...cell.python.includeDirs,
    ...cell.compiler.systemIncludeDirs,
    ...cell.compiler.systemLibraryDirs,
    cell.python.basePrefix,
    cell.target.sysroot ?? [],
  ]);
  const absolute = [buildDir, ...folders.flat()].map((folder) => resolve(project.root, folder));
  return absolute.filter((folder) => !isInside(folder, project.root));
}

export function unshippedReads(packaging: Packaging, manifest: Manifest, finished: Finished): Diagnostic[] {
  const { project, needs } = packaging;
  const { root } = project;
  const [tools, top] = [toolFolders(packaging), sdistRoot(project)];
  const reads = new Set([...new Set(needs.flatMap(finished.readBy))].flat());
  const candidates = [...reads]
    .filter((path) => !isAbsolute(path) || isInside(top, path))
    .map((path) => projectPath(root, path))
    .filter((path) => !manifest.foreseen.has(path) && !isReplacedByShippedC(project, path))
    .filter(
      (path) =>
        !/(^|\/)(site|dist)-packages\//.test(path) && !tools.some((tool) => isInside(tool, resolve(root, path))),
    );
  const shipped = new Set(
    candidates.length > 0 ? [...manifest.files, ...project.versionFiles.map(({ path }) => path)] : [],
  );
  const lacking = [...new Set(candidates)].filter((path) => !shipped.has(path)).sort();
  const [first] = lacking;
  if (!first) return [];
  const names = lacking.slice(0, MOST_NAMED).map((path) => wayTo(project, path));
  const more = lacking.length > MOST_NAMED ? ` and ${lacking.length - MOST_NAMED} more` : "";
  const hint =
    isInProject(first) || isInside(top, first)
      ? `No source names it in a way that can be scanned. Add it to the extension's keys: depends = ["${names[0]}"].`
      : `${adviceOnOutside(project, first)} Then name it in depends.`;
  return [warning(`the build read ${names.join(", ")}${more}, which the sdist lacks`, { file: first }, hint)];
}

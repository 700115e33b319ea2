import { readFileSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { isInside } from "../base/paths.ts";
import { pathKind, tryStat } from "../base/snapshot.ts";

export const PYPROJECT = "pyproject.toml";

/** At the top of an sdist that starts above its project, this table of `[tool]` says where the project is. */
export const POINTER_TABLE = "pyxbuild-sdist";

function pointedTo(folder: string): string {
  if (!tryStat(join(folder, "PKG-INFO"))) return folder;
  const pointer = new RegExp(`^\\[tool\\.${POINTER_TABLE}\\]\\r?\\nproject = ("(?:[^"\\\\]|\\\\["\\\\])*")`, "m");
  const [, quoted] = pointer.exec(readFileSync(join(folder, PYPROJECT), "utf8")) ?? [];
  const project = quoted && join(folder, JSON.parse(quoted));
  return project && isInside(folder, project) && tryStat(join(project, PYPROJECT)) ? project : folder;
}

/** The nearest folder, from `directory` upwards, that has a pyproject.toml. Symbolic links are resolved. */
export function findProjectRoot(directory: string): string {
  const start = resolve(directory);
  if (pathKind(tryStat(start)) !== "directory") {
    throw new DiagnosticError(error(`${start} is not a folder`, undefined, "Name the folder that holds the project."));
  }
  for (let folder = realpathSync(start); ; folder = dirname(folder)) {
    const has = (name: string) => pathKind(tryStat(join(folder, name))) === "file";
    if (has(PYPROJECT)) return pointedTo(folder);
    // A project of its own: building one further up would surprise.
    if (has("setup.py")) {
      const hint = "Run `pyxbuild init` there to write one from it.";
      throw new DiagnosticError(error(`${folder} has a setup.py but no ${PYPROJECT}`, undefined, hint));
    }
    if (dirname(folder) === folder) {
      const hint = "Run pyxbuild inside a project, name one with -C DIR, or start one with `pyxbuild init`.";
      throw new DiagnosticError(error(`no ${PYPROJECT} in ${start} or any folder above it`, undefined, hint));
    }
  }
}

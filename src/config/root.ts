import { realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { pathKind, tryStat } from "../base/snapshot.ts";

export const PYPROJECT = "pyproject.toml";

/** The nearest folder, from `directory` upwards, that has a pyproject.toml. Symbolic links are resolved. */
export function findProjectRoot(directory: string): string {
  const start = resolve(directory);
  if (pathKind(tryStat(start)) !== "directory") {
    throw new DiagnosticError(error(`${start} is not a folder`, undefined, "Name the folder that holds the project."));
  }
  for (let folder = realpathSync(start); ; folder = dirname(folder)) {
    const has = (name: string) => pathKind(tryStat(join(folder, name))) === "file";
    if (has(PYPROJECT)) return folder;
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

// What is never a source and never ships, whatever the rules say.

import { posix } from "node:path";
import { isPartialName } from "../base/atomic.ts";
import type { Observer } from "../base/observer.ts";
import { projectPath } from "../base/paths.ts";
import type { Project } from "../model/project.ts";
import { shippedFolders } from "./generated-c.ts";
import { generatedInPlace } from "./in-place-record.ts";

export const PKG_INFO = "PKG-INFO";

const AT_THE_ROOT = new Set(["build", "dist", ".tox", ".nox", ".venv"]);
const ANYWHERE = new Set(["RCS", "CVS", ".svn", ".hg", ".git", ".bzr", "_darcs", "__pycache__"]);
const BUILT_MODULE = /\.(?:(?:cpython-|pypy|graalpy|abi3)[\w-]*\.so|pyd)$/;

export function isPrunedFolder(path: string): boolean {
  return AT_THE_ROOT.has(path) || ANYWHERE.has(path.slice(path.lastIndexOf("/") + 1));
}

/** An export of the repository may lack these, so nothing that a glob feeds to a build can rest on them. */
export function isVersionControlFile(path: string): boolean {
  return /(^|\/)\.(git(ignore|attributes|modules|keep)?|hg(ignore|tags|sub|substate)|cvsignore|bzrignore)$/.test(path);
}

export interface Prunes {
  folder(path: string): boolean;
  file(folder: string, name: string): boolean;
}

/** `inUse` holds the output and build directories. */
export function fixedPrunes(project: Project, observer: Observer, inUse: readonly string[] = []): Prunes {
  const folders = new Set([...inUse, ...shippedFolders(project)].map((folder) => projectPath(project.root, folder)));
  const libraries = new Set(
    project.libraries
      .filter(({ kind }) => kind === "shared")
      .flatMap(({ name }) => [`lib${name}.so`, `lib${name}.dylib`, `lib${name}.dll`, `${name}.dll`]),
  );
  const generated = generatedInPlace(observer);
  const archives = `${project.metadata.name.toLowerCase().replace(/[-_.]+/g, "_")}-`;
  const isOwnArchive = (name: string) => name.startsWith(archives) && /\.(whl|tar\.gz)$/.test(name);
  return {
    folder: (path) => isPrunedFolder(path) || folders.has(path),
    file: (folder, name) =>
      BUILT_MODULE.test(name) ||
      (libraries.size > 0 && libraries.has(name)) ||
      (generated.size > 0 && generated.has(posix.join(folder, name))) ||
      // In a submodule or a worktree, a file stands for the folder.
      name === ".git" ||
      (name[0] === "." && isPartialName(name)) ||
      (folder === "." && (name === PKG_INFO || (folders.has(".") && isOwnArchive(name)))),
  };
}

// What is never a source and never ships, whatever the rules say.
import { isPartialName } from "../base/atomic.ts";

const AT_THE_ROOT = new Set(["build", "dist", ".tox", ".nox", ".venv"]);
const ANYWHERE = new Set(["RCS", "CVS", ".svn", ".hg", ".git", ".bzr", "_darcs", "__pycache__"]);
const BUILT_MODULE = /\.(?:(?:cpython-|pypy|graalpy|abi3)[\w-]*\.so|pyd)$/;

export function isPrunedFolder(path: string): boolean {
  return AT_THE_ROOT.has(path) || ANYWHERE.has(path.slice(path.lastIndexOf("/") + 1));
}

/** A module built in place, or what an interrupted build left of one. */
export function isBuiltName(name: string): boolean {
  return BUILT_MODULE.test(name) || isPartialName(name);
}

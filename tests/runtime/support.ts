import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Files, TestProject } from "../support/project.ts";
import { cythonIs } from "../support/tools.ts";

/** Before this version the runtime has no parts, and serves only modules with memoryviews. */
export const lacksParts = await cythonIs("<3.3");

export const PLAIN = "def f(x):\n    return x + 1\n";
export const VIEW = "def f(const unsigned char[:] x):\n    return x[1:]\n";
export const OFF = "[tool.pyxbuild.cython]\nshared-runtime = false\n";

/** The fewest modules without memoryviews that get a runtime. */
export function threeModules(folder = "pkg"): Files {
  const modules = ["a", "b", "c"].map((name) => [`${folder}/${name}.pyx`, PLAIN]);
  return { [`${folder}/__init__.py`]: "from . import a, b, c\n", ...Object.fromEntries(modules) };
}

/** The file of a module built in place, from its path without a suffix. */
export function moduleFile(project: TestProject, stem: string): string {
  const folder = dirname(project.path(stem));
  const name = readdirSync(folder).find((file) => file.startsWith(`${basename(stem)}.`) && /\.(so|pyd)$/.test(file));
  return join(folder, name as string);
}

/** Each part names its own source for tracebacks. */
export function partsIn(binary: string): string[] {
  const names = readFileSync(binary, "latin1").match(/(?<=_pyxbuild_)[a-z]+(?=_[0-9a-f]{8}\.pyx)/g);
  return [...new Set(names)].sort();
}

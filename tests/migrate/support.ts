import { join } from "node:path";
import { parse } from "smol-toml";
import { expect } from "vitest";
import type { Leftover } from "../../src/migrate/leftovers.ts";
import { type Files, TestProject } from "../support/project.ts";

/** A setup.py for `pkg` 1.0 with further arguments, after `preamble`, which starts on line 2. */
export function setupPy(args: string, preamble = ""): string {
  return `from setuptools import Extension, setup\n${preamble}\nsetup(name="pkg", version="1.0", packages=["pkg"], ${args})\n`;
}

/** Runs `pyxbuild init`, which must end with `status`, on a project with an empty package `pkg` unless told otherwise. */
export async function migrated(files: Files | TestProject, status = 0) {
  const project = files instanceof TestProject ? files : new TestProject({ "pkg/__init__.py": "", ...files });
  const { exitCode, stdout, all } = await project.run(["init", "--json"]);
  expect(exitCode, all).toBe(status);
  // biome-ignore lint/suspicious/noExplicitAny: the tests state the shape that they expect
  const config: any = JSON.parse(JSON.stringify(parse(project.read("pyproject.toml"))));
  const leftovers: Leftover[] = JSON.parse(stdout).leftovers;
  return { project, config, tool: config.tool.pyxbuild, leftovers };
}

export const BACKEND = ["", ".gitignore", "LICENSES.txt", "pyxbuild.zip", "pyxbuild_backend.py"].map((name) =>
  join("_pyxbuild", name),
);

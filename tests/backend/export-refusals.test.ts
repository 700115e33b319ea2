import { expect, test } from "vitest";
import { pyproject, TestProject } from "../support/project.ts";

test("refuses by name and line all that setuptools cannot express, and writes nothing", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(`[[tool.pyxbuild.libraries]]
name = "shapes"
kind = "shared"
sources = ["shapes.c"]
[[tool.pyxbuild.probes]]
header = "unistd.h"
define = "HAVE_UNISTD_H"
[[tool.pyxbuild.generate]]
run = ["make"]
inputs = ["shapes.c"]
outputs = ["{out}/table.h"]
`),
    "shapes.c": "",
    "pkg/__init__.py": "",
    "pkg/many.pyx.in": "",
  });
  const { exitCode, stderr } = await project.run(["export", "setuptools"]);
  expect(exitCode).toBe(2);
  for (const named of ["library shapes", "probe HAVE_UNISTD_H", "step for {out}/table.h", "template pkg/many.pyx.in"])
    expect(stderr).toContain(named);
  expect(stderr).toMatch(/pyproject\.toml:\d+/);
  expect(project.exists("setup.py")).toBe(false);
});

test("replaces its own files freely, and the user's only with --force", async () => {
  const project = new TestProject({ "pyproject.toml": pyproject(), "README.md": "", "pkg/__init__.py": "" });
  const exported = async (...args: string[]) => (await project.run(["export", "setuptools", ...args])).exitCode;
  expect([await exported("--dry-run"), project.exists("setup.py")]).toEqual([0, false]);
  expect([await exported(), await exported()]).toEqual([0, 0]);

  const edited = `${project.read("setup.py")}# mine\n`;
  project.write({ "setup.py": edited, "MANIFEST.in": "include README.md\n" });
  const { exitCode, stderr } = await project.run(["export", "setuptools"]);
  expect([exitCode, project.read("setup.py")]).toEqual([2, edited]);
  expect(stderr).toMatch(/setup\.py is your own.*MANIFEST\.in is your own/s);

  expect([await exported("--force"), await exported()]).toEqual([0, 0]);
  expect(project.read("setup.py")).not.toContain("# mine");
  expect(project.read("MANIFEST.in")).toMatch(/^include README\.md\n# Written by [^#]*$/);
});

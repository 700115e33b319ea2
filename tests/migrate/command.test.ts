import { readdirSync } from "node:fs";
import { join } from "node:path";
import { applyPatch } from "diff";
import { execa } from "execa";
import { describe, expect, it } from "vitest";
import { pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule } from "../support/sources.ts";
import { python } from "../support/tools.ts";
import { BACKEND, migrated, setupPy } from "./support.ts";

const listing = (project: TestProject) => readdirSync(project.root, { recursive: true }).sort();

describe("init in a setuptools project", () => {
  it("says that it runs the project's code, runs it elsewhere, and with --dry-run only shows the change", async () => {
    const before = "[tool.other]\nkey = 1\n";
    const project = new TestProject({
      "pyproject.toml": before,
      "setup.py": setupPy("", 'open("stamp.txt", "w").close()'),
      "pkg/__init__.py": "",
    });
    const files = listing(project);
    const { stdout, stderr, exitCode } = await project.run(["init", "--dry-run"]);
    expect(exitCode).toBe(0);
    expect(stderr.split("\n")[0]).toContain("runs the project's code");
    expect(stderr).toMatch(/setup\.py:2.*\n.*Writes.*stamp\.txt\n.*tool\.pyxbuild\.generate/);
    expect(project.read("pyproject.toml")).toBe(before);

    await migrated(project);
    expect(applyPatch(before, `${stdout}\n`)).toBe(project.read("pyproject.toml"));
    expect(listing(project)).toEqual([...BACKEND, ...files]);
  });

  it("lists what it cannot carry over, with the line and the key", async () => {
    const { project, leftovers } = await migrated({
      "setup.py": `import sys
from os import environ as env
from setuptools import Command, Extension, setup

class Docs(Command):
    pass
libraries = ["ws2_32"] if sys.platform == "haiku1" else []
debug = env.get("DEBUG")
setup(
    name="pkg", version="1.0", packages=["pkg"], cmdclass={"docs": Docs},
    tests_require=["pytest"],
    ext_modules=[Extension("pkg.a", ["a.c"], libraries=libraries,
        include_dirs=["/opt/vendor/include"],
        extra_link_args=["-Wl,-rpath,/opt/vendor/lib"],
        extra_compile_args=["-isystem", "/opt/vendor/more", "-O1"])],
)
`,
      "a.c": cModule("a"),
    });
    const advice = Object.fromEntries(leftovers.map(({ at, instead }) => [`${at?.file}:${at?.line}`, instead]));
    expect(advice).toEqual({
      "setup.py:5": expect.stringContaining("no custom commands"),
      "setup.py:7": expect.stringContaining("overrides"),
      "setup.py:8": expect.stringContaining("env.NAME"),
      "setup.py:11": expect.stringContaining("dependency-groups"),
      "setup.py:13": expect.stringContaining("pkg-config"),
      "setup.py:14": expect.stringContaining("pkg-config"),
      "setup.py:15": expect.stringContaining("pkg-config"),
    });
    expect(project.read("pyproject.toml")).toContain('extra-compile-args = ["-O1"]');
    expect(project.read("pyproject.toml")).not.toContain("/opt");
  });

  it.each([
    ["x = 1\nraise RuntimeError('no licence')\n", /setup\.py:2.*RuntimeError: no licence/s],
    ["import not_installed_anywhere\n", /not_installed_anywhere.*\[build-system\] requires/s],
    ["print('hello')\n", /never called setup\(\)/],
    ["import os; os._exit(3)\n", /exited with status 3/],
  ])("explains a setup.py that fails, and writes nothing: %j", async (script, message) => {
    const project = new TestProject({ "setup.py": script });
    const { exitCode, stderr } = await project.run(["init"]);
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(listing(project)).toEqual(["setup.py"]);
  });

  it("writes a configuration that needs mending, and says where", async () => {
    const project = new TestProject({
      "setup.py": setupPy('ext_modules=[Extension("pkg.a", ["made.c"])]', 'open("made.c", "w").write(" " * 9000)'),
      "pkg/__init__.py": "",
    });
    const { exitCode, stderr } = await project.run(["init"]);
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/Writes.*made\.c.*pyproject\.toml:\d+.*made\.c/s)]);
    expect(project.read("pyproject.toml")).toContain('sources = ["made.c"]');
  });
});

describe("init elsewhere", () => {
  it("starts a project that passes its own test, also below another project", async () => {
    const outer = new TestProject({ "pyproject.toml": pyproject() }, scratchFolder());
    const project = new TestProject({ "README.md": "Mine\n" }, join(outer.root, "Café Maths"));
    const { config } = await migrated(project);
    expect(config.project.name).toBe("cafe-maths");
    expect([project.read("README.md"), outer.read("pyproject.toml")]).toEqual(["Mine\n", pyproject()]);
    expect((await project.build(["--inplace", "--profile", "dev"])).diagnostics).toEqual([]);
    const { stderr } = await execa(python, ["-m", "unittest"], { cwd: project.root });
    expect(stderr).toMatch(/Ran 2 tests.*OK/s);
  });
});

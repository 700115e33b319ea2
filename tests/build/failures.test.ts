import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import {
  archiveNames,
  empty,
  type Files,
  type JsonReport,
  projectWith,
  pyproject,
  TestProject,
} from "../support/project.ts";
import { cModule, extension, moduleNames, QUICK, tasksThat } from "../support/sources.ts";

async function failing(files: Files, args: string[] = []) {
  const project = new TestProject({ "README.md": "", ...files });
  const { exitCode, stdout, stderr } = await project.run(["--json", "--profile", "dev", ...args]);
  const report: JsonReport = JSON.parse(stdout);
  expect(stderr).not.toMatch(/^\s+at /m);
  return {
    project,
    exitCode,
    stderr,
    report,
    errors: report.diagnostics.filter(({ severity }) => severity === "error"),
  };
}

test("Cython's error is shown whole, under the module's name, and no archive is left", async () => {
  const { project, exitCode, errors, stderr } = await failing({
    "pyproject.toml": pyproject(),
    "pkg/__init__.py": "",
    "pkg/bad.pyx": "def f():\n    cdef nosuch x\n",
  });
  expect(exitCode).toBe(1);
  expect(errors).toMatchObject([
    {
      message: "pkg.bad: 'nosuch' is not a type identifier",
      file: "pkg/bad.pyx",
      line: 2,
      source: "    cdef nosuch x",
    },
  ]);
  expect(stderr).toContain("Error compiling Cython file");
  expect(project.exists("dist")).toBe(false);
});

test("the compiler's error in generated C points at the Cython line", async () => {
  const source = "cdef extern from *:\n    int UNDECLARED\n\ndef f():\n    return UNDECLARED\n";
  const { errors } = await failing({
    "pyproject.toml": pyproject(),
    "src/pkg/__init__.py": "",
    "src/pkg/bad.pyx": source,
  });
  expect(errors).toMatchObject([
    { message: expect.stringMatching(/^pkg\.bad: .*UNDECLARED/), file: "src/pkg/bad.pyx", line: 5 },
  ]);
});

test("a directive that Cython does not know is traced to its line", async () => {
  const { errors } = await failing({
    "pyproject.toml": pyproject("[tool.pyxbuild.cython.directives]\nboundschek = false\n"),
    "pkg/__init__.py": "",
    "pkg/a.pyx": "",
  });
  expect(errors).toMatchObject([{ file: "pyproject.toml", line: 5 }]);
  expect(JSON.stringify(errors)).toContain("boundscheck");
});

const twoModules = (keys = "") => ({
  "pyproject.toml": pyproject(extension("bad", ["bad.c"], keys) + extension("good", ["good.c"])),
  "bad.c": "\nint broken = ;\n",
  "good.c": cModule("good", "1"),
});

test("--keep-going finishes what does not depend on the failure", async () => {
  const { exitCode, errors, report } = await failing(twoModules(), ["--keep-going", "-j1"]);
  expect(exitCode).toBe(1);
  expect(errors).toMatchObject([
    { message: expect.stringMatching(/^bad: expected expression/), file: "bad.c", line: 2 },
  ]);
  expect(tasksThat(report, "ran", "cached")).toEqual(["compile good.c", "link good"]);
  expect(tasksThat(report, "skipped")).toEqual(["link bad"]);
});

test("an optional extension that stops building leaves the wheel and the source tree, with a warning", async () => {
  const project = new TestProject({ ...twoModules("optional = true"), "bad.c": cModule("bad", "1") });
  await project.build(["--wheel", ...QUICK]);
  project.write(twoModules("optional = true"));
  const { diagnostics, artifacts } = await project.build(["--wheel", ...QUICK]);
  expect(diagnostics).toContainEqual(expect.objectContaining({ severity: "warning", file: "bad.c", line: 2 }));
  expect(
    moduleNames(await archiveNames(project.path(artifacts.find((path) => path.endsWith(".whl")) as string))),
  ).toEqual(["good"]);
  expect(moduleNames(readdirSync(project.root))).toEqual(["good"]);
});

test("--strict fails on a compiler's warning, also one replayed from an earlier build", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(extension("m", ["m.c"])),
    "m.c": cModule("m", "1", '#warning "mind this"'),
  });
  await project.build(QUICK);
  const { exitCode, stderr } = await project.run(["--strict", ...QUICK]);
  expect(exitCode).toBe(1);
  expect(stderr).toContain("mind this");
});

test("a missing compiler gets the command that installs one", async () => {
  const project = new TestProject({ "pyproject.toml": pyproject(), "pkg/__init__.py": "", "pkg/a.pyx": "" });
  const { exitCode, stderr } = await project.run([], { env: { PATH: project.path("nowhere"), CC: undefined } });
  expect(exitCode).toBe(2);
  expect(stderr).toMatch(/compiler[\s\S]*install/i);
});

test("without a compiler, optional extensions are left out and the wheel is pure", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(extension("pkg.m", ["m.c"], "optional = true")),
    "pkg/__init__.py": "",
    "m.c": cModule("m", "1"),
  });
  const { artifacts, diagnostics } = await project.build(["--wheel"], {
    env: { PATH: project.path("nowhere"), CC: undefined },
  });
  expect(artifacts).toEqual(["dist/pkg-1.0-py3-none-any.whl"]);
  expect(diagnostics).toMatchObject([
    { severity: "warning", message: expect.stringContaining("optional pkg.m is left out") },
  ]);
});

test("a build reports missing files and clashing names together", async () => {
  const table = (source: string) => `[[tool.pyxbuild.extensions]]\nsources = ["${source}"]\n`;
  const mistaken = projectWith(["a.pyx", "a.pyx", "gone.pyx"].map(table).join(""), empty("a.pyx"));
  const { exitCode, stderr } = await mistaken.run(["build"]);
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/gone.pyx does not exist.*a is defined twice/s)]);
});

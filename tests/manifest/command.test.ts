import { readdirSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { empty, projectWith } from "../sources/resolve.ts";
import { archiveNames, type TestProject } from "../support/project.ts";

let project: TestProject;
const FILES = ["MANIFEST.in", "PKG-INFO", "README.md", "docs/a.md", "g/__init__.py", "g/a.pyx", "pyproject.toml"];
// With nothing on PATH there is no Python, Cython or compiler to run.
const list = (...args: string[]) => project.run(["--manifest-only", ...args], { env: { PATH: "", VIRTUAL_ENV: "" } });

beforeAll(() => {
  project = projectWith("", {
    ...empty("README.md g/__init__.py g/a.pyx docs/b.tmp notes.txt"),
    "docs/a.md": "12345",
    "MANIFEST.in": "graft docs\nglobal-exclude *.tmp\ninclude nothing\n",
  });
});

test("prints the files and writes nothing", async () => {
  const before = readdirSync(project.root, { recursive: true });
  const { stdout, stderr, exitCode } = await list();
  expect([exitCode, stdout.split("\n")]).toEqual([0, FILES]);
  expect(stderr).toContain("MANIFEST.in:3");
  expect(readdirSync(project.root, { recursive: true })).toEqual(before);
  expect(JSON.parse((await list("--json")).stdout)).toMatchObject({ files: FILES, diagnostics: [{ line: 3 }] });
  expect((await list("--strict")).exitCode).toBe(1);
});

test("--explain gives sizes, causes and a total", async () => {
  const { stdout } = await list("--explain");
  expect(stdout).toMatch(/^ +5 B {2}docs\/a.md +graft docs \(MANIFEST.in:1\)$/m);
  expect(stdout).toMatch(/g\/a.pyx +extension g.a/);
  expect(stdout).toMatch(/\d+ B {2}total, in 7 files$/);
  const { files } = JSON.parse((await list("--explain", "--json")).stdout);
  expect(files).toContainEqual({ path: "docs/a.md", size: 5, by: "graft docs", file: "MANIFEST.in", line: 1 });
});

test("--why tells every step, or that there was none", async () => {
  expect((await list("--why", "./docs/b.tmp")).stdout.split("\n")).toEqual([
    "docs/b.tmp is not in the sdist",
    "  added    graft docs (MANIFEST.in:1)",
    "  removed  global-exclude *.tmp (MANIFEST.in:2)",
  ]);
  expect((await list("--why", "notes.txt")).stdout).toContain("no default and no rule adds it");
  expect((await list("--why", "docs/A.md")).stdout).toContain("Did you mean docs/a.md?");
  const { stdout } = await project.run(["--manifest-only", "--why", "a.md", "--json"], { cwd: project.path("docs") });
  expect(JSON.parse(stdout)).toMatchObject({ path: "docs/a.md", included: true, steps: [{ by: "graft docs" }] });
});

test("the sdist holds exactly that list, and loses the files of a rule that is removed", async () => {
  await project.build(["--sdist"]);
  expect(await archiveNames(project.artifact(".tar.gz"))).toEqual(FILES);
  project.edit("MANIFEST.in", "graft docs", "");
  await project.build(["--sdist"]);
  expect(await archiveNames(project.artifact(".tar.gz"))).toEqual(FILES.filter((path) => path !== "docs/a.md"));
});

test("a build reports missing files and clashing names together", async () => {
  const extension = (source: string) => `[[tool.pyxbuild.extensions]]\nsources = ["${source}"]\n`;
  const mistaken = projectWith(["a.pyx", "a.pyx", "gone.pyx"].map(extension).join(""), empty("a.pyx"));
  const { exitCode, stderr } = await mistaken.run(["build"]);
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/gone.pyx does not exist.*a is defined twice/s)]);
});

test("an each that matches nothing fails the build rather than give a pure wheel", async () => {
  const mistaken = projectWith('[[tool.pyxbuild.extensions]]\neach = ["G/*.pyx"]', empty("g/__init__.py g/a.pyx"));
  const { exitCode, stderr } = await mistaken.run(["build", "--wheel"]);
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/no file matches G.*Did you mean g\/\*\.pyx/s)]);
});

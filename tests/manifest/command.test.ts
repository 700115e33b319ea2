import { readdirSync } from "node:fs";
import { list as listTar } from "tar";
import { expect, test } from "vitest";
import { empty, projectWith, type TestProject } from "../support/project.ts";

const FILES = ["MANIFEST.in", "PKG-INFO", "README.md", "docs/a.md", "g/__init__.py", "g/a.pyx", "pyproject.toml"];
// With nothing on PATH there is no Python, Cython or compiler to run.
const list = (project: TestProject, ...args: string[]) =>
  project.run(["--manifest-only", ...args], { env: { PATH: "", VIRTUAL_ENV: "" } });

const documented = () =>
  projectWith("", {
    ...empty("README.md g/__init__.py g/a.pyx docs/b.tmp notes.txt"),
    "docs/a.md": "12345",
    "MANIFEST.in": "graft docs\nglobal-exclude *.tmp\ninclude nothing\n",
  });

test("prints the files and writes nothing", async () => {
  const project = documented();
  const before = readdirSync(project.root, { recursive: true });
  const { stdout, stderr, exitCode } = await list(project);
  expect([exitCode, stdout.split("\n")]).toEqual([0, FILES]);
  expect(stderr).toContain("MANIFEST.in:3");
  expect(readdirSync(project.root, { recursive: true })).toEqual(before);
  expect(JSON.parse((await list(project, "--json")).stdout)).toMatchObject({
    files: FILES,
    diagnostics: [{ line: 3 }],
  });
  expect((await list(project, "--strict")).exitCode).toBe(1);
});

test("--explain gives sizes, causes and a total", async () => {
  const project = documented();
  const { stdout } = await list(project, "--explain");
  expect(stdout).toMatch(/^ +5 B {2}docs\/a.md +graft docs \(MANIFEST.in:1\)$/m);
  expect(stdout).toMatch(/g\/a.pyx +extension g.a/);
  expect(stdout).toMatch(/\d+ B {2}total, in 7 files$/);
  const { files } = JSON.parse((await list(project, "--explain", "--json")).stdout);
  expect(files).toContainEqual({ path: "docs/a.md", size: 5, by: "graft docs", file: "MANIFEST.in", line: 1 });
});

test("--why tells every step, or that there was none", async () => {
  const project = documented();
  expect((await list(project, "--why", "./docs/b.tmp")).stdout.split("\n")).toEqual([
    "docs/b.tmp is not in the sdist",
    "  added    graft docs (MANIFEST.in:1)",
    "  removed  global-exclude *.tmp (MANIFEST.in:2)",
  ]);
  expect((await list(project, "--why", "notes.txt")).stdout).toContain("no default and no rule adds it");
  expect((await list(project, "--why", "docs/A.md")).stdout).toContain("Did you mean docs/a.md?");
  const { stdout } = await project.run(["--manifest-only", "--why", "a.md", "--json"], { cwd: project.path("docs") });
  expect(JSON.parse(stdout)).toMatchObject({ path: "docs/a.md", included: true, steps: [{ by: "graft docs" }] });
});

test("the sdist holds exactly that list, and loses the files of a rule that is removed", async () => {
  const project = documented();
  const packed = () => {
    const names: string[] = [];
    const onReadEntry = ({ path }: { path: string }) => names.push(path.replace("pkg-1.0/", ""));
    listTar({ file: project.artifact(".tar.gz"), sync: true, onReadEntry });
    return names.sort();
  };
  await project.build(["--sdist"]);
  expect(packed()).toEqual(FILES);
  project.edit("MANIFEST.in", "graft docs", "");
  await project.build(["--sdist"]);
  expect(packed()).toEqual(FILES.filter((path) => path !== "docs/a.md"));
});

test("an each that matches nothing fails the build rather than give a pure wheel", async () => {
  const mistaken = projectWith('[[tool.pyxbuild.extensions]]\neach = ["G/*.pyx"]', empty("g/__init__.py g/a.pyx"));
  const { exitCode, stderr } = await mistaken.run(["build", "--wheel"]);
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/no file matches G.*Did you mean g\/\*\.pyx/s)]);
});

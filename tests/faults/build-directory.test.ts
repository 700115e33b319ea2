import { readdirSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { toPosix } from "../../src/base/paths.ts";
import { onLinux, processIn } from "../support/processes.ts";
import { archiveNames, type Files, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule, DEV, extension, QUICK } from "../support/sources.ts";

const SOURCES = { "README.md": "", "pyproject.toml": pyproject(extension("a", ["a.c"])), "a.c": cModule("a") };
const TAG = "Signature: 8a477f597d28d172789f06886806bc55\n";

const everything = (project: TestProject) =>
  readdirSync(project.root, { recursive: true, encoding: "utf8" }).map(toPosix).sort();

function contents(project: TestProject) {
  return everything(project).map((path) => [path, statSync(project.path(path)).isFile() && project.read(path)]);
}

const inFolder = (folder: string, files: Files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

async function clean(project: TestProject, ...args: string[]): Promise<string> {
  const { exitCode, all, stdout } = await project.run(["clean", ...args]);
  expect(exitCode, all).toBe(0);
  return stdout;
}

describe.for([
  ["out", ["--build-dir", "out"]],
  ["build/pyxbuild", []],
] as const)("in %s", ([folder, flag]) => {
  test("the user's files outlast a build and a clean, whatever their names", async () => {
    const names = ["debug/notes.txt", "dev/notes.txt", "editable/notes.txt", "build.log", "build.owner"];
    const lookalikes = ["compile_commands.json", "inplace.json", "no-op.json", "release/state.json"];
    const theirs = Object.fromEntries([...names, ...lookalikes].map((name) => [name, '{"mine": 1}']));
    const project = new TestProject({ ...SOURCES, ...inFolder(folder, theirs) });
    const before = contents(project);
    const { stderr } = await project.run([...QUICK, ...flag]);
    expect(stderr).toContain("compile_commands.json is not pyxbuild's");
    expect(await project.python("import a; print(a.value())")).toBe("1");
    expect(contents(project)).toEqual(expect.arrayContaining(before));
    expect([".gitignore", "CACHEDIR.TAG"].filter((name) => project.exists(`${folder}/${name}`))).toEqual([]);
    expect(await clean(project, ...flag)).toContain(`Removed pyxbuild's files from ${folder}/`);
    expect(contents(project)).toEqual(before);
  });

  test("files added or rewritten after the build stay too", async () => {
    const project = new TestProject(SOURCES);
    await project.build([...QUICK, ...flag]);
    const theirs = inFolder(folder, { "dev/notes.txt": "", ".gitignore": "*\n!keep\n", "compile_commands.json": "[]" });
    project.write(theirs);
    await clean(project, ...flag);
    const files = contents(project).filter(([, text]) => text !== false);
    expect(Object.fromEntries(files)).toEqual({ ...SOURCES, ...theirs });
  });

  test("a folder without a ledger, as earlier releases left it, is built in and cleaned away", async () => {
    const project = new TestProject(SOURCES);
    const before = everything(project);
    for (const buildsAgain of [false, true]) {
      await project.build([...QUICK, ...flag]);
      project.remove(`${folder}/.pyxbuild-made`);
      project.write({ [`${folder}/.gitignore`]: "*\n" });
      for (const name of [".gitignore", "CACHEDIR.TAG"]) utimesSync(project.path(`${folder}/${name}`), 1e9, 1e9);
      if (buildsAgain) await project.build([...QUICK, ...flag]);
      await clean(project, ...flag);
      expect(everything(project)).toEqual(before);
    }
  });
});

test("another tool's folder is not cleaned, and is left as it was after a build in it", async () => {
  const cargo = inFolder("target", { "CACHEDIR.TAG": TAG, ".gitignore": "*\n", "dev/deps/program": "" });
  const project = new TestProject({ ...SOURCES, ...cargo });
  const before = contents(project);
  expect(await clean(project, "--build-dir", "target")).toBe("Nothing to remove");
  await project.build([...QUICK, "--build-dir", "target"]);
  await clean(project, "--build-dir", "target");
  expect(contents(project)).toEqual(before);
});

test("a build stops at the user's files where it must write", async () => {
  const project = new TestProject(SOURCES);
  await project.build(QUICK);
  for (const entry of readdirSync(project.path("build/pyxbuild/dev"))) {
    const theirs = `out/dev/${entry === "state.json" ? entry : `${entry}/notes.txt`}`;
    project.write({ [theirs]: "mine" });
    const { exitCode, stderr } = await project.run([...QUICK, "--build-dir", "out"]);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining(`${join("out/dev", entry)} is in the build's way`)]);
    await clean(project, "--build-dir", "out");
    expect(project.read(theirs)).toBe("mine");
    project.remove("out");
  }
});

test("a ledger cannot name the folder itself or anything outside it", async () => {
  const project = new TestProject({ ...SOURCES, "out/mine": "", "out/.pyxbuild-made": 'tree "../a.c"\ntree "x/.."\n' });
  await clean(project, "--build-dir", "out");
  expect([project.exists("a.c"), project.exists("out/mine")]).toEqual([true, true]);
});

test.skipIf(!onLinux)("all that a killed build left is cleaned", async () => {
  const pipe = `${scratchFolder()}/pipe`;
  await execa("mkfifo", [pipe]);
  const project = new TestProject({ ...SOURCES, "a.c": `#define PIPE "${pipe}"\n#include PIPE\n` });
  const before = everything(project);
  const running = project.run([...QUICK, "--build-dir", "out"]);
  await processIn(project.root, /cc1 .*a\.c/);
  running.kill("SIGKILL");
  await running;
  await clean(project, "--build-dir", "out");
  expect(everything(project)).toEqual(before);
});

describe("a generated file in place", () => {
  const generating = (more: Files = {}) =>
    new TestProject({
      "README.md": "",
      "pyproject.toml": pyproject(`${extension("pkg.a", ["pkg/a.c"])}[[tool.pyxbuild.generate]]
run = ["{python}", "-c", "import shutil, sys; shutil.copy(*sys.argv[1:])", "table.txt", "{out}/pkg/table.py"]
inputs = ["table.txt"]
outputs = ["{out}/pkg/table.py"]
`),
      "pkg/__init__.py": "",
      "pkg/a.c": cModule("a"),
      "table.txt": "N = 1\n",
      ...more,
    });

  async function shipped(project: TestProject, ...args: string[]): Promise<string[]> {
    await project.build(["--sdist", ...DEV, ...args]);
    return (await archiveNames(project.artifact(".tar.gz"))).filter((name) => /table\.py|inplace/.test(name));
  }

  test("is known under every other build directory", async () => {
    const project = generating();
    await project.build([...QUICK, "--build-dir", scratchFolder()]);
    expect(await shipped(project)).toEqual([]);
    project.write({ "table.txt": "N = 2\n" });
    await project.build([...QUICK, "--build-dir", "second"]);
    expect(project.read("pkg/table.py")).toBe("N = 2\n");
    await clean(project);
    expect(readdirSync(project.path("pkg")).sort()).toEqual(["__init__.py", "a.c"]);
  });

  test("is known from a record that is only in the named build directory", async () => {
    const project = generating();
    await project.build([...QUICK, "--build-dir", "out"]);
    project.remove("build");
    expect(await shipped(project, "--build-dir", "out")).toEqual([]);
    project.remove("build");
    await clean(project, "--build-dir", "out");
    expect(["pkg/table.py", "out", "build"].filter((path) => project.exists(path))).toEqual([]);
  });

  test("is known where `build` is a file", async () => {
    const project = generating({ build: "#!/bin/sh\n", "MANIFEST.in": "global-include *\n" });
    await project.build([...QUICK, "--build-dir", scratchFolder()]);
    expect(await shipped(project, "--build-dir", scratchFolder())).toEqual([]);
    await clean(project);
    expect(["pkg/table.py", ".pyxbuild-inplace.json", "build"].filter((path) => project.exists(path))).toEqual([
      "build",
    ]);
  });
});

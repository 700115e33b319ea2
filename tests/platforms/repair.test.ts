import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { onLinux } from "../support/processes.ts";
import { install, pyproject, TestProject } from "../support/project.ts";
import { cModule, DEV, extension } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";

const REPAIR = ["--wheel", "--repair", ...DEV];

async function compileLibrary(project: TestProject, path: string, code: string, ...args: string[]): Promise<void> {
  mkdirSync(project.path(`${path}/..`), { recursive: true });
  await execa("gcc", ["-shared", "-fPIC", "-xc", "-", "-o", path, ...args], { cwd: project.root, input: code });
}

const inner = (project: TestProject, path: string, value: number) =>
  compileLibrary(project, path, `int inner(void) { return ${value}; }`, "-Wl,-soname,libinner.so");

/** The module links libouter, which needs libinner: only the repair has to find that one. */
async function needingInner(): Promise<TestProject> {
  const project = new TestProject({
    "README.md": "",
    "pyproject.toml": pyproject(extension("m", ["m.c"], 'libraries = ["outer"]\nlibrary-dirs = ["vendor"]')),
    "m.c": cModule("m", "outer()", "int outer(void);"),
  });
  await inner(project, "../late/libinner.so", 1);
  const code = "int inner(void); int outer(void) { return inner(); }";
  await compileLibrary(project, "vendor/libouter.so", code, "-L../late", "-linner");
  return project;
}

describe.skipIf(!onLinux)("--repair", () => {
  test("that fails leaves the output folder as it was, and one that succeeds replaces the plain wheel", async () => {
    const project = await needingInner();
    const { exitCode, stderr } = await project.run(["--sdist", ...REPAIR]);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("auditwheel could not repair")]);
    expect(project.exists("dist")).toBe(false);

    await project.build(["--wheel", ...DEV]);
    const plain = project.read(`dist/${readdirSync(project.path("dist"))[0]}`);
    project.edit("m.c", "(outer())", "(outer() + 1)");
    expect((await project.run(REPAIR)).exitCode).toBe(1);
    expect(readdirSync(project.path("dist")).map((name) => project.read(`dist/${name}`) === plain)).toEqual([true]);

    const { artifacts } = await project.build(REPAIR, { env: { LD_LIBRARY_PATH: project.path("../late") } });
    expect(artifacts.map((path) => project.path(path))).toEqual([project.artifact(".whl")]);
    expect(artifacts[0]).toContain("manylinux");
  });

  test("follows the bundled libraries", async () => {
    const project = await needingInner();
    const search = (...folders: string[]) => {
      project.env.LD_LIBRARY_PATH = folders.map((folder) => project.path(`../${folder}`)).join(":");
    };
    const value = async () => {
      await project.build(REPAIR);
      return (await install(project.artifact(".whl"))).run("import m; print(m.value())");
    };
    search("early", "late");
    expect(await value()).toBe("1");
    expect((await project.build(REPAIR)).tasks.filter(({ status }) => status !== "fresh")).toEqual([]);
    await inner(project, "../late/libinner.so", 2);
    expect(await value()).toBe("2");

    await inner(project, "../early/libinner.so.3", 3);
    await inner(project, "../early/libinner.so.4", 4);
    symlinkSync("libinner.so.3", project.path("../early/libinner.so"));
    expect(await value()).toBe("3");
    project.remove("../early/libinner.so");
    symlinkSync("libinner.so.4", project.path("../early/libinner.so"));
    expect(await value()).toBe("4");
    search("late", "early");
    expect(await value()).toBe("2");
  });
});

const MINGW = "x86_64-w64-mingw32-gcc";

test.skipIf(lacks(MINGW))(
  "--repair passes a Windows wheel that needs nothing, and refuses a program that needs a DLL",
  async () => {
    const project = new TestProject({
      "pyproject.toml": pyproject(`
[[tool.pyxbuild.libraries]]
name = "tool"
kind = "executable"
sources = ["tool.c"]
libraries = ["outside"]
library-dirs = ["vendor"]
[tool.pyxbuild.targets.win]
triple = "x86_64-w64-mingw32"
python-root = "python"
`),
      "tool.c": "int outside(void);\nint main(void) { return outside(); }\n",
      "vendor/outside.c": "int outside(void) { return 0; }\n",
      "python/include/Python.h": "",
      "python/libs/python311.lib": "",
    });
    await execa(MINGW, ["-shared", "outside.c", "-o", "outside.dll"], { cwd: project.path("vendor") });
    const { exitCode, stderr } = await project.run([...REPAIR, "--target", "win"]);
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/needs outside\.dll[\s\S]*delvewheel/)]);
    expect(project.exists("dist")).toBe(false);

    project.edit("tool.c", "return outside()", "return 0");
    await project.build([...REPAIR, "--target", "win"]);
    expect(project.artifact(".whl")).toContain("win_amd64");
  },
);

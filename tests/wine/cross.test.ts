// Wheels built on Linux for Windows, and imported by the Windows Python.
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { driveC, onWindows, WINE, WINE_VARIABLES } from "../../scripts/windows/wine.ts";
import { type Files, projectWith, type TestProject, unzip } from "../support/project.ts";
import { cModule, DEV, extension } from "../support/sources.ts";

const TARGET = `[tool.pyxbuild.targets.win]
python-root = ${JSON.stringify(join(driveC, "Python311"))}
triple = "win_amd64"
runner = [${JSON.stringify(WINE)}]
`;

function forWindows(tables: string, files: Files): TestProject {
  const project = projectWith(TARGET + tables, { README: "", "pkg/__init__.py": "", ...files });
  Object.assign(project.env, WINE_VARIABLES);
  return project;
}

async function printed(project: TestProject, code: string): Promise<string> {
  const { output } = await onWindows(["python", "-c", code], { cwd: await unzip(project.artifact(".whl")) });
  return output.trim();
}

test.each(["mingw", "zig"])("check imports a wheel from %s through the runner", async (compiler) => {
  const project = forWindows("", { "pkg/a.pyx": "def f(long long x):\n    return x * 2, sizeof(long)\n" });
  const args = ["--target", "win", "--compiler", compiler, ...DEV];
  const good = await project.run(["check", ...args]);
  expect([good.exitCode, good.all]).toEqual([0, expect.stringContaining("2 of 2 modules imported")]);
  await project.build(["--wheel", ...args]);
  expect(await printed(project, "import pkg.a; print(pkg.a.f(2 ** 40))")).toBe(`(${2 ** 41}, 4)`);

  project.write({ "pkg/__init__.py": "import fcntl\n" });
  const bad = await project.run(["check", ...args]);
  expect([bad.exitCode, bad.all]).toEqual([1, expect.stringContaining("No module named 'fcntl'")]);
});

test("--repair bundles a DLL into a wheel built on Linux", async () => {
  const project = forWindows(extension("pkg.m", ["m.c"], 'libraries = ["outside"]\nlibrary-dirs = ["../vendor"]'), {
    "m.c": cModule("m", "outside()", "int outside(void);"),
    "../vendor/outside.c": "int outside(void) { return 5; }\n",
  });
  await execa("x86_64-w64-mingw32-gcc", ["-shared", "outside.c", "-o", "outside.dll"], {
    cwd: project.path("../vendor"),
  });
  await project.build(["--wheel", "--target", "win", "--repair", ...DEV]);
  expect(await printed(project, "import pkg.m; print(pkg.m.value())")).toBe("5");
});

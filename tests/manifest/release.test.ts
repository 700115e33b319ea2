// From a project's folder to an installed, imported package.
import { execa } from "execa";
import { expect, test } from "vitest";
import {
  archiveNames,
  bareEnvironment,
  install,
  projectWith,
  scratchFolder,
  TestProject,
  unpackSdist,
} from "../support/project.ts";
import { cModule, DEV } from "../support/sources.ts";

function geo(config = ""): TestProject {
  const extension =
    '[[tool.pyxbuild.extensions]]\nsources = ["src/geo/area.pyx", "native/twice.c"]\ninclude-dirs = ["native"]';
  return projectWith(`${extension}\n${config}`, {
    "README.md": "# geo",
    "src/geo/__init__.py": "",
    "src/geo/area.pxd": 'cdef extern from "scale.h":\n    enum: SCALE\ncdef int scaled(int n)',
    "src/geo/area.pyx": `cdef extern int twice(int)
cdef int scaled(int n):
    return twice(n) * SCALE
cdef public int base():
    return 0
def answer():
    return scaled(7)`,
    "native/scale.h": '#include "deep/three.h"\n#define SCALE THREE\n',
    "native/deep/three.h": "#define THREE 3\n",
    "native/twice.c": '#include "two.h"\nint twice(int n) { return TWO * n; }\n',
    "native/two.h": "#define TWO 2\n",
  });
}

test("an sdist with no rules builds, and a second package cimports from the installed wheel", async () => {
  const project = geo();
  await project.build(["--sdist"]);
  const unpacked = await unpackSdist(project.artifact(".tar.gz"));
  await unpacked.build(["--wheel", ...DEV]);
  const environment = await install(unpacked.artifact(".whl"));
  const site = await environment.run("import geo, os; print(os.path.dirname(geo.__path__[0]))");

  const user = new TestProject({
    "pyproject.toml": '[project]\nname = "user"\nversion = "1"\n',
    "user.pyx": "from geo cimport area\nvalue = area.scaled(1), area.SCALE\n",
  });
  await user.build(["--inplace", ...DEV], { env: { PYTHONPATH: site } });
  const code = "import user, geo.area; print(user.value, geo.area.answer())";
  expect((await execa(environment.python, ["-c", code], { cwd: user.root })).stdout).toBe("(6, 3) 42");
});

test("a generated-c sdist holds what --manifest-only lists, and builds with no Cython", async () => {
  const project = geo(`[[tool.pyxbuild.extensions]]
sources = ["src/geo/windows.pyx"]
language = "c++"
when = "sys_platform == 'win32'"
[tool.pyxbuild.manifest]
generated-c = true`);
  project.write({ "src/geo/windows.pyx": "" });
  await project.build(["--sdist"]);
  const names = await archiveNames(project.artifact(".tar.gz"));
  expect(names.filter((name) => name.startsWith("_cython_c/geo/"))).toEqual(
    ["area.c", "area.h", "windows.cpp"].map((name) => `_cython_c/geo/${name}`),
  );
  expect((await project.run(["--manifest-only"])).stdout.split("\n")).toEqual(names);

  const bare = `${scratchFolder()}/venv`;
  await bareEnvironment(bare);
  const unpacked = await unpackSdist(project.artifact(".tar.gz"));
  const env = { VIRTUAL_ENV: bare, PYXBUILD_CACHE_DIR: scratchFolder() };
  await unpacked.build(["--wheel", "--offline", ...DEV], { env });
  expect(await (await install(unpacked.artifact(".whl"))).run("import geo.area; print(geo.area.answer())")).toBe("42");
});

test("check passes a sound project, leaves no archive, and catches a missing header", async () => {
  const project = geo();
  const sound = await project.run(["check", "--offline", ...DEV]);
  expect(sound.exitCode, sound.all).toBe(0);
  expect(sound.stdout).toMatch(/^pkg-1.0-.*whl: built from pkg-1.0.tar.gz, installed, 2 of 2 modules imported$/);
  expect(project.exists("dist")).toBe(false);

  project.write({ "MANIFEST.in": "exclude native/two.h" });
  const broken = await project.run(["check", "--offline", ...DEV]);
  expect(broken.exitCode).toBe(1);
  expect(broken.stderr).toMatch(/two\.h.*no wheel could be built from pkg-1.0.tar.gz/s);
});

test("check reports each import that fails or crashes, and what the sdist's wheel lacks", async () => {
  const project = projectWith('[[tool.pyxbuild.extensions]]\neach = ["g/*.c"]', {
    "README.md": "",
    "MANIFEST.in": "exclude g/lost.c g/helper.py",
    "g/__init__.py": "",
    "g/helper.py": "",
    "g/lost.c": cModule("lost"),
    "g/crashes.c": cModule("crashes", "1", "", "abort();"),
    "g/needs.c": cModule("needs", "1", "", 'return PyImport_ImportModule("undeclared");'),
    "g/works.c": cModule("works"),
  });
  const { exitCode, stdout } = await project.run(["check", "--json", "--offline", ...DEV]);
  const { ok, wheels, diagnostics } = JSON.parse(stdout);
  expect([exitCode, ok]).toEqual([1, false]);
  expect(wheels[0].imports).toMatchObject([
    { module: "g", ok: true },
    { module: "g.crashes", ok: false },
    { module: "g.needs", ok: false, error: expect.stringContaining("No module named 'undeclared'") },
    { module: "g.works", ok: true },
  ]);
  expect(diagnostics.filter(({ severity }: { severity: string }) => severity === "error")).toMatchObject([
    { message: "a wheel built from the sdist lacks the extension g.lost" },
    { message: "a wheel built from the sdist lacks g/helper.py" },
    { message: expect.stringMatching(/^g.crashes cannot be imported: Python /) },
    { message: expect.stringMatching(/^g.needs cannot be imported/), hint: expect.stringContaining("dependencies") },
  ]);
});

test("check installs the wheel's dependencies", async () => {
  const dependency = new TestProject({ "pyproject.toml": '[project]\nname = "dep"\nversion = "1"\n', "dep.py": "" });
  await dependency.build(["--wheel"]);
  const project = projectWith('dependencies = ["dep"]', { "README.md": "", "pkg.py": "import dep" });
  const links = { PIP_FIND_LINKS: dependency.path("dist"), UV_FIND_LINKS: dependency.path("dist") };
  const found = await project.run(["check", "--offline"], { env: links });
  expect(found.exitCode, found.all).toBe(0);
  const missing = await project.run(["check", "--offline"]);
  expect([missing.exitCode, missing.stderr]).toEqual([1, expect.stringContaining("could not be installed")]);
});

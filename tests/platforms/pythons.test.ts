import { relative } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { archiveNames, install, pyproject, TestProject } from "../support/project.ts";
import { cModule } from "../support/sources.ts";
import { lacks, toolPath } from "../support/tools.ts";
import { lacksPythons, runWith, tagOf, wheelsOf } from "./support.ts";

const CYTHON = {
  "pkg/__init__.py": "",
  "pkg/fast.pyx":
    "cdef class Box:\n    cdef public long size\n\ndef twice(long n):\n    box = Box()\n    box.size = 2 * n\n    return box.size\n",
};
const CALL = "from pkg.fast import twice; print(twice(21))";

test.skipIf(await lacksPythons("3.9", "3.11", "3.13"))(
  "one command builds a wheel for each of three Pythons",
  async () => {
    const versions = ["3.9", "3.11", "3.13"];
    const project = new TestProject({ "pyproject.toml": pyproject(), ...CYTHON });
    const report = await project.build([
      "--wheel",
      "--profile",
      "dev",
      ...versions.flatMap((version) => ["--python", version]),
    ]);
    const wheels = wheelsOf(project, report);
    expect(wheels).toHaveLength(3);
    for (const version of versions) {
      const digits = version.replace(".", "");
      const wheel = wheels.find((path) => tagOf(path).startsWith(`cp${digits}-cp${digits}-manylinux_`)) as string;
      expect((await archiveNames(wheel)).filter((name) => name.endsWith(".so"))).toEqual([
        expect.stringContaining(`fast.cpython-${digits}-`),
      ]);
      expect(await runWith(version, wheel, CALL)).toBe("42");
    }
  },
);

test.skipIf(lacks("clang"))(
  "two compilers share one run of Cython, and their wheels go to separate folders",
  async () => {
    const project = new TestProject({ "pyproject.toml": pyproject(), ...CYTHON });
    const report = await project.build(["--wheel", "--profile", "dev", "--compiler", "gcc", "--compiler", "clang"]);
    expect(report.tasks.filter(({ kind }) => kind === "cythonize")).toHaveLength(1);
    const wheels = wheelsOf(project, report).sort();
    expect(wheels.map((wheel) => relative(project.root, wheel))).toEqual([
      expect.stringMatching(/^dist\/cp3\d+-clang\/pkg-1\.0-/),
      expect.stringMatching(/^dist\/cp3\d+-gcc\/pkg-1\.0-/),
    ]);
    for (const wheel of wheels) expect(await (await install(wheel)).run(CALL)).toBe("42");
  },
);

test.skipIf(lacks("pypy3"))("PyPy imports the wheel built for it", async () => {
  const project = new TestProject({ "pyproject.toml": pyproject(), ...CYTHON });
  await project.build(["--wheel", "--profile", "dev", "--python", "pypy3"]);
  const wheel = project.artifact(".whl");
  expect(tagOf(wheel)).toMatch(/^pp3(\d+)-pypy3\1_pp73-manylinux_/);
  expect(await runWith("pypy3", wheel, `import sys; print(sys.implementation.name); ${CALL}`)).toBe("pypy\n42");
});

test.skipIf(await lacksPythons("3.11", "3.12", "3.13"))(
  "one abi3 wheel serves three Pythons, and abi3audit finds it clean",
  async () => {
    const project = new TestProject({
      "pyproject.toml": pyproject('[tool.pyxbuild]\nlimited-api = "3.11"\n'),
      ...CYTHON,
    });
    await project.build(["--wheel", "--profile", "dev", "--python", "3.11"]);
    const wheel = project.artifact(".whl");
    expect(tagOf(wheel)).toMatch(/^cp311-abi3-manylinux_/);
    for (const version of ["3.11", "3.12", "3.13"]) expect(await runWith(version, wheel, CALL)).toBe("42");
    const { stdout } = await execa(toolPath("abi3audit"), ["--strict", "--report", wheel]);
    expect(JSON.parse(stdout).specs[wheel].wheel).toMatchObject([
      { name: "fast.abi3.so", result: { is_abi3: true, is_abi3_baseline_compatible: true, non_abi3_symbols: [] } },
    ]);
  },
);

test.skipIf(await lacksPythons("3.9"))(
  "a Python older than limited-api gets a wheel of its own, with a notice",
  async () => {
    const config =
      '[tool.pyxbuild]\nlimited-api = "3.11"\n[[tool.pyxbuild.extensions]]\nname = "m"\nsources = ["m.c"]\n';
    const project = new TestProject({ "pyproject.toml": pyproject(config), "m.c": cModule("m", "42") });
    const { diagnostics } = await project.build(["--wheel", "--python", "3.9"]);
    expect(tagOf(project.artifact(".whl"))).toMatch(/^cp39-cp39-/);
    expect(diagnostics).toMatchObject([{ severity: "note", message: expect.stringContaining("for cp39 only") }]);
  },
);

const HPY_MODULE = `#include "hpy.h"
HPyDef_METH(add, "add", HPyFunc_VARARGS)
static HPy add_impl(HPyContext *ctx, HPy self, const HPy *args, size_t count) {
  long a, b;
  if (!HPyArg_Parse(ctx, NULL, args, count, "ll", &a, &b)) return HPy_NULL;
  return HPyLong_FromLong(ctx, a + b);
}
static HPyDef *definitions[] = {&add, NULL};
static HPyModuleDef module = {.defines = definitions};
HPy_MODINIT(handles, module)
`;

test.skipIf(await lacksPythons("3.11"))("an HPy module is imported; Cython with HPy is refused", async () => {
  const config = '[[tool.pyxbuild.extensions]]\nname = "handles"\nsources = ["handles.c"]\nuses = ["hpy"]\n';
  const project = new TestProject({ "pyproject.toml": pyproject(config), "handles.c": HPY_MODULE });
  const args = ["--wheel", "--profile", "dev", "--python", "3.11"];
  await project.build(args);
  expect(await runWith("3.11", project.artifact(".whl"), "import handles; print(handles.add(40, 2))")).toBe("42");

  project.remove("handles.c");
  project.write({ "handles.pyx": "" });
  project.edit("pyproject.toml", "handles.c", "handles.pyx");
  const { exitCode, stderr } = await project.run(["build", ...args]);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining("no released Cython can emit HPy")]);
});

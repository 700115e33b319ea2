import { appendFileSync, cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { projectWith, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { extension, QUICK, redone, tasksThat } from "../support/sources.ts";
import { python } from "../support/tools.ts";

const constant = (value: number) => `cdef enum:\n    N = ${value}\n`;
const translated = (tasks: string[]) =>
  tasks.filter((task) => task.startsWith("cythonize")).map((task) => task.split(" ")[1]);

test("editing what Cython reads translates exactly its users again", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(
      `[tool.pyxbuild.cython]\nshared-runtime = false\ninclude-path = ["early", "late"]\n${extension("pkg.a", ["pkg/a.pyx"])}${extension("pkg.pure", ["pkg/pure.py"])}`,
    ),
    "pkg/__init__.py": "",
    "pkg/a.pyx":
      'include "part.pxi"\nfrom . cimport sibling\ncimport far\nVALUES = PART, sibling.N, far.N, -1 // <int>len("ab")\n',
    "pkg/part.pxi": "PART = 1\n",
    "pkg/sibling.pxd": constant(1),
    "pkg/pure.py": "from cython.cimports.pkg import other\nVALUE = other.N\ndef same(x):\n    return x\n",
    "pkg/other.pxd": constant(1),
    "early/.keep": "",
    "late/far.pxd": constant(1),
  });
  await project.build(QUICK);
  for (const [files, users] of [
    [{ "pkg/part.pxi": "PART = 2\n" }, ["pkg/a.pyx"]],
    [{ "pkg/sibling.pxd": constant(3), "pkg/other.pxd": constant(4) }, ["pkg/a.pyx", "pkg/pure.py"]],
    [{ "early/far.pxd": constant(5) }, ["pkg/a.pyx"]],
    [{ "late/far.pxd": constant(6) }, []],
    [{ "pkg/pure.pxd": "cpdef int same(int x)\n" }, ["pkg/pure.py"]],
    [{ "pkg/pure.pxd": "cpdef double same(double x)\n" }, ["pkg/pure.py"]],
  ] as const) {
    project.write(files);
    expect(translated(redone(await project.build(QUICK))), Object.keys(files).join()).toEqual(users);
  }
  expect(await project.python("from pkg import a, pure; print(a.VALUES, pure.VALUE, pure.same(1))")).toBe(
    "(2, 3, 5, -1) 4 1.0",
  );

  project.edit("pyproject.toml", '["pkg/a.pyx"]', '["pkg/a.pyx"]\ndirectives = { cdivision = true }');
  expect(redone(await project.build(QUICK))).toEqual(["compile pkg/a.pyx", "cythonize pkg/a.pyx", "link pkg.a"]);
  expect(await project.python("from pkg import a; print(a.VALUES[-1])")).toBe("0");
});

const PUBLIC = {
  "pyproject.toml": pyproject(extension("m", ["m.pyx", "user.c"])),
  "m.pyx":
    'cdef public api int seven() noexcept:\n    return 7\ncdef extern from *:\n    "int twice(void);"\n    int twice()\nVALUE = twice()\n',
  "user.c": '#include <Python.h>\n#include "m.h"\nint twice(void) { return 2 * seven(); }\n',
};

test("deleted and altered outputs are restored, with Cython's headers", async () => {
  const project = new TestProject(PUBLIC);
  await project.build(QUICK);
  const cell = readdirSync(project.path("build/pyxbuild/dev")).find((name) => name !== "state.json");
  const made = (name: string) => `build/pyxbuild/dev/${cell}/cython/${name}`;
  const headers = [project.read(made("m.h")), project.read(made("m_api.h"))];
  project.remove(made("m_api.h"));
  project.write({
    [made("m.h")]: "#error altered\n",
    [readdirSync(project.root).find((name) => /\.(so|pyd)$/.test(name)) as string]: "junk",
  });
  const report = await project.build(QUICK);
  expect(tasksThat(report, "cached", "ran")).toEqual(["cythonize m.pyx"]);
  expect([project.read(made("m.h")), project.read(made("m_api.h"))]).toEqual(headers);
  expect(await project.python("import m; print(m.VALUE)")).toBe("14");
});

test("the same Cython installed elsewhere is no change; a patched one translates again and stops there", async () => {
  const project = new TestProject(PUBLIC);
  await project.build(QUICK);
  const elsewhere = scratchFolder();
  const { stdout: home } = await execa(python, ["-c", "import Cython; print(Cython.__path__[0])"]);
  cpSync(home, join(elsewhere, "Cython"), { recursive: true, preserveTimestamps: true });
  project.env.PYTHONPATH = elsewhere;
  expect(redone(await project.build(QUICK))).toEqual([]);
  appendFileSync(join(elsewhere, "Cython/Compiler/Naming.py"), "# patched\n");
  const report = await project.build(QUICK);
  expect(redone(report)).toEqual(["cythonize m.pyx"]);
  expect(report.tasks[0]?.reason).toBe("Cython changed");
});

test("the Cython that starts early after an edit is not used once its options have changed", async () => {
  const project = projectWith("", { "pkg/__init__.py": "", "pkg/a.pyx": "" });
  const docAfter = async (text: string, config = "") => {
    project.write({ "pkg/a.pyx": `"${text}"\n`, "pyproject.toml": pyproject(config) });
    await project.build(QUICK);
    return project.python("import pkg.a; print(pkg.a.__doc__)");
  };
  expect([await docAfter("one"), await docAfter("two")]).toEqual(["one", "two"]);
  expect(await docAfter("three", "[tool.pyxbuild.cython]\noptions.docstrings = false\n")).toBe("None");
  expect(await docAfter("four")).toBe("four");
});

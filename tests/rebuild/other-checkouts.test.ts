import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { onLinux, onPosix } from "../support/processes.ts";
import { type Files, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { QUICK, tasksThat } from "../support/sources.ts";
import { builtValue, oneModule, writeFunction } from "./support.ts";

/** Checkouts of one repository, with the project in `python/`, that share a cache. */
function checkouts(make: (root: string, index: number) => TestProject, count = 2): TestProject[] {
  const cache = scratchFolder();
  return Array.from({ length: count }, (_, index) => {
    const project = make(join(scratchFolder(), "python"), index);
    project.env.PYXBUILD_CACHE_DIR = cache;
    return project;
  });
}

const above = (value: number): Files => ({
  "../core/v.h": `#define V ${value}\n`,
  "../core/v.pxi": `V = ${value}\n`,
  "../core/w.pxd": `cdef enum:\n    V = ${value}\n`,
});

const cythonModule = (head: string, rest: string, files: Files, root?: string) =>
  new TestProject(
    {
      "pyproject.toml": pyproject(`[[tool.pyxbuild.extensions]]\nsources = ["m.pyx"]\n${rest}`),
      "m.pyx": `${head}\ndef value():\n    return V\n`,
      ...files,
    },
    root,
  );

test.for([
  ['#include "v.h"', 'include-dirs = ["../core"]'],
  ['#include "v.h"', 'extra-compile-args = ["-I../core"]'],
  ['#include "../core/v.h"', ""],
])("each checkout gets its own header from above the project: %s %s", async ([head, keys]) => {
  const both = checkouts((root, index) => oneModule("V", head, keys, above(index + 1), root));
  for (const [index, project] of both.entries()) expect(await builtValue(project)).toBe(`${index + 1}`);
});

test.for([
  ['include "../core/v.pxi"', ""],
  ['cdef extern from "../core/v.h":\n    int V', ""],
  ["from w cimport V", '[tool.pyxbuild.cython]\ninclude-path = ["../core"]'],
] as const)("and its own file for Cython: %s %s", async ([head, rest]) => {
  const both = checkouts((root, index) => cythonModule(head, rest, above(index + 1), root));
  for (const [index, project] of both.entries()) expect(await builtValue(project)).toBe(`${index + 1}`);
});

test.skipIf(!onPosix)("and its own library, while one whose files are the same is served", async () => {
  const keys = 'extra-compile-args = ["-I../core"]\nextra-link-args = ["-L../core", "-lf"]';
  const all = checkouts((root) => oneModule("f() + V", '#include "v.h"\nint f(void);', keys, above(10), root), 3);
  const ran: string[][] = [];
  for (const [index, project] of all.entries()) {
    await writeFunction(project, "../core/libf.a", 1 + (index % 2));
    ran.push(tasksThat(await project.build(QUICK), "ran"));
    expect(await builtValue(project)).toBe(`${11 + (index % 2)}`);
  }
  expect(ran).toEqual([["compile m.c", "link m"], ["link m"], []]);
});

test("a header that another checkout finds in this one by its absolute path is not taken for its own", async () => {
  const [first, second] = checkouts((root) =>
    oneModule("V", "#include <v.h>", "", { "inc/v.h": "#define V 1\n" }, root),
  );
  for (const project of [first, second] as TestProject[]) project.env.CPATH = first?.path("inc");
  await first?.build(QUICK);
  first?.write({ "inc/v.h": "#define V 2\n" });
  expect(await builtValue(second as TestProject)).toBe("2");
});

test("a declaration in a later entry of sys.path is followed, though an earlier has one of its name", async () => {
  const site = new TestProject({
    "early/dep/v.pxi": "cdef enum:\n    V = 9\n",
    "late/dep/__init__.py": "",
    "late/dep/w.pxd": 'include "v.pxi"\n',
  });
  const project = cythonModule("from dep.w cimport V", "", {});
  project.env.PYTHONPATH = site.path("early") + delimiter + site.path("late");
  for (const value of [1, 2]) {
    site.write({ "late/dep/v.pxi": `cdef enum:\n    V = ${value}\n` });
    expect(await builtValue(project)).toBe(`${value}`);
  }
});

test.skipIf(!onLinux).for(["-Wl,-rpath -Wl,DIR", "-Wl,-R,DIR", "-Xlinker -rpath -Xlinker DIR"])(
  "LDFLAGS=%s names each checkout's own folder",
  async (flags) => {
    for (const project of checkouts((root) => oneModule("1", "", "", {}, root))) {
      const { artifacts } = await project.build(QUICK, { env: { LDFLAGS: flags.replace("DIR", project.path("lib")) } });
      expect(readFileSync(project.path(artifacts[0] as string)).includes(project.path("lib"))).toBe(true);
    }
  },
);

test.skipIf(!onLinux)("so do a macro in two words, and a library that is known by its path", async () => {
  const lengths = checkouts((root, index) => oneModule("sizeof W - 1", "", "", {}, root + "x".repeat(index)));
  for (const project of lengths) {
    project.env.CPPFLAGS = `-D W='"${project.root}"'`;
    expect(await builtValue(project)).toBe(`${project.root.length}`);
  }
  for (const project of checkouts((root) => oneModule("f()", "int f(void);", "", {}, root))) {
    await writeFunction(project, "libf.so", 1);
    const { artifacts } = await project.build(QUICK, { env: { LDFLAGS: project.path("libf.so") } });
    expect(readFileSync(project.path(artifacts[0] as string)).includes(project.path("libf.so"))).toBe(true);
  }
});

test("an absolute folder inside each checkout is shared; an option that is not understood is not", async () => {
  const make = (root: string) => oneModule("V", "#include <v.h>", "", { "inc/v.h": "#define V 1\n" }, root);
  const compiles = async (flags: (project: TestProject) => string) => {
    const tasks = [];
    for (const project of checkouts(make))
      tasks.push((await project.build(QUICK, { env: { CPPFLAGS: flags(project) } })).tasks[0]);
    return tasks[1];
  };
  expect(await compiles((project) => `-I ${project.path("inc")}`)).toMatchObject({ status: "cached" });
  expect(await compiles(() => "-Iinc -frandom-seed=any")).toMatchObject({
    status: "ran",
    reason: expect.stringContaining("for this checkout only: -frandom-seed=any is not an option that pyxbuild knows"),
  });
});

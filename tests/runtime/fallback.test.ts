import { describe, expect, test } from "vitest";
import { projectWith, type TestProject } from "../support/project.ts";
import { QUICK, redone, tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";
import { lacksParts, moduleFile, OFF, partsIn, threeModules } from "./support.ts";

const verbatim = (code: string, declaration: string) =>
  `cdef extern from *:\n    """\n    ${code}\n    """\n    ${declaration}\n`;

/** Builds in silence, and then neither a second build nor one from the cache runs anything. */
async function buildOnce(project: TestProject): Promise<void> {
  expect((await project.build([...QUICK, "--strict"])).diagnostics).toEqual([]);
  expect(redone(await project.build(QUICK))).toEqual([]);
  project.remove("build");
  expect(tasksThat(await project.build(QUICK), "ran")).toEqual([]);
}

const partsOfEach = (project: TestProject) => ["a", "b"].map((name) => partsIn(moduleFile(project, `pkg/${name}`)));

describe.skipIf(lacksParts)("a module that fails with the runtime is built without it", () => {
  test.each([
    [
      "a pointer cast to a memoryview",
      "cdef double data[3]\ndef f(int n):\n    return len(memoryview(<double[:n]> &data[0]))\n",
    ],
    [
      "memoryviews that the source does not spell out",
      "from cython cimport view\ndef f(n):\n    return view.array((n,), 1, 'B').shape[0]\n",
    ],
    [
      "C that takes a helper for a function",
      `${verbatim("static void *kept;\n    #define keep() (kept = (void *) __Pyx_CyFunction_Init, 0)", "int keep()")}def f(n):\n    return n + keep()\n`,
    ],
    [
      "C that calls a helper which has gone to the runtime",
      `${verbatim("#define call(n) ((n) < 0 && __Pyx_CyFunction_Init(0, 0, 0, 0, 0, 0, 0, 0))", "int call(int)")}def f(int n):\n    return n + call(n)\n`,
    ],
  ])("%s", async (_, source) => {
    const project = projectWith("", { ...threeModules(), "pkg/a.pyx": source });
    await buildOnce(project);
    expect(await project.python("import pkg; print(pkg.a.f(2), pkg.b.f(2))")).toBe("2 3");
    expect(partsOfEach(project)).toEqual([[], ["core"]]);
  });

  test.skipIf(lacks("gcc")).each([
    ["the runtime does not compile", "*-c*_pyxbuild_*"],
    ["the runtime does not link", "*-shared*_pyxbuild_*"],
  ])("%s", async (_, refused) => {
    const project = projectWith("", {
      ...threeModules(),
      "pkg/a.pyx": 'cdef extern from "n.h":\n    int N\ndef f(x):\n    return N\n',
      "pkg/n.h": "#define N 5\n",
    });
    project.env.CC = project.writeProgram(
      "../cc",
      `#!/bin/sh\ncase "$*" in ${refused}) echo "error: refused" >&2; exit 1;; esac\nexec gcc "$@"\n`,
    );
    await buildOnce(project);
    expect(partsOfEach(project)).toEqual([[], []]);
    project.edit("pkg/n.h", "5", "6");
    await project.build(QUICK);
    expect(await project.python("import pkg; print(pkg.a.f(2), pkg.b.f(2))")).toBe("6 3");
  });
});

describe.skipIf(lacksParts)("a real mistake", () => {
  test.each([
    ["in Cython", "def f(x):\n    return nowhere\n"],
    ["in C", "cdef extern from *:\n    int nowhere\ndef f(x):\n    return nowhere\n"],
  ])("%s is reported once, as without the runtime, and leaves no trace once mended", async (_, source) => {
    const problems = async (project: TestProject) => {
      const { exitCode, stdout } = await project.run(["build", "--json", ...QUICK]);
      expect(exitCode).toBe(1);
      return JSON.parse(stdout).diagnostics.map(({ detail, ...rest }: { detail: string }) => rest);
    };
    const files = { ...threeModules(), "pkg/a.pyx": source };
    const project = projectWith("", files);
    const reported = await problems(project);
    expect(reported).toMatchObject([{ file: "pkg/a.pyx", message: expect.stringContaining("nowhere") }]);
    expect(reported).toEqual(await problems(projectWith(OFF, files)));
    project.write(threeModules());
    await project.build(QUICK);
    expect(partsOfEach(project)).toEqual([["core"], ["core"]]);
  });
});

test.skipIf(lacksParts)("a module for subinterpreters keeps its own support code", async () => {
  const project = projectWith("", {
    ...threeModules(),
    "pkg/a.pyx": "# cython: subinterpreters_compatible=own_gil\ndef f(x):\n    return x\n",
    "pkg/d.pyx": "def f(x):\n    return x\n",
  });
  await project.build(QUICK);
  expect(partsOfEach(project)).toEqual([[], ["core"]]);
});

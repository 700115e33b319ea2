import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { openContext } from "../../src/build/context.ts";
import { findCython } from "../../src/toolchain/python/cython.ts";
import { CythonWorkers } from "../../src/toolchain/python/cython-workers.ts";
import { describeInterpreter } from "../../src/toolchain/python/interpreter.ts";
import { pyproject, TestProject } from "../support/project.ts";
import { python } from "../support/tools.ts";

const MODULES: Record<string, { source: string; cplus?: boolean; directives?: Record<string, boolean> }> = {
  views: {
    source: "def total(double[:, ::1] xs):\n    return xs[0, 0] + xs.T[0, 0]\n",
    directives: { boundscheck: false },
  },
  fused: { source: "cimport cython\ndef first(cython.floating[:] xs):\n    return xs[0]\n" },
  accents: { source: 'cdef class Größe:\n    cdef public int π\ndef naïve(x: "Größe"):\n    return f"{x.π}"\n' },
  included: { source: 'include "letters.pxi"\ndef after():\n    return 1\n' },
  escaped: { source: "# coding: unicode_escape\ndef caf\\xe9():\n    return 1\n" },
  base: { source: "cdef class Base:\n    cpdef int twice(self, int x):\n        return 2 * x\n" },
  child: {
    source:
      "from pkg.base cimport Base\ncdef class Child(Base):\n    def items(self):\n        yield from {1, 2}\nasync def wait(x):\n    await x\n",
  },
  vectors: {
    source:
      "from libcpp.vector cimport vector\nfrom libcpp.string cimport string\ndef echo(vector[string] xs):\n    return xs\n",
    cplus: true,
  },
  records: {
    source:
      "import dataclasses\nfrom libc.math cimport sqrt\ncpdef enum Colour:\n    RED, BLUE\n@dataclasses.dataclass\ncdef class Pair:\n    x: float\ncdef struct S:\n    int a\ndef f(S s, (int, double) t):\n    return s, t, f'{sqrt(s.a):.2f}'\n",
    directives: { embedsignature: true },
  },
};

test("a reused worker writes the same C as a fresh cython process, in any order and after an error", async () => {
  const sources = Object.entries(MODULES).map(([name, { source }]) => [`pkg/${name}.pyx`, source]);
  const project = new TestProject({
    "pyproject.toml": pyproject(),
    "pkg/__init__.py": "",
    "pkg/base.pxd": "cdef class Base:\n    cpdef int twice(self, int x)\n",
    "pkg/broken.pyx": "cdef nosuch x\n",
    "pkg/letters.pxi": "def été():\n    return 2\n",
    "fresh/.keep": "",
    "warm/.keep": "",
    ...Object.fromEntries(sources),
  });
  const fileOf = (name: string) => `${name}.${MODULES[name]?.cplus ? "cpp" : "c"}`;
  for (const [name, { cplus, directives = {} }] of Object.entries(MODULES)) {
    const flags = [
      ...(cplus ? ["--cplus"] : []),
      ...Object.entries(directives).map(([key, on]) => `-X${key}=${on ? "True" : "False"}`),
    ];
    await execa(python, ["-m", "cython", "-3", ...flags, "-o", `fresh/${fileOf(name)}`, `pkg/${name}.pyx`], {
      cwd: project.root,
      env: { PYTHONHASHSEED: "0" },
    });
  }

  const context = openContext(project.root, {});
  const interpreter = await describeInterpreter(python, context);
  const host = { root: project.root, python: interpreter, cython: findCython(interpreter, context.observer) };
  const names = [...Object.keys(MODULES), "broken"];
  const workers = new CythonWorkers();
  const shuffled = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), { seed: 20, numRuns: 3 });
  // Each way to letters beyond ASCII, in a worker that has not met any yet.
  const firstLetters = ["accents", "included", "escaped"].map((name) => ["base", name, "views"]);
  for (const order of [...firstLetters, ...shuffled]) {
    if (firstLetters.includes(order)) await workers.close();
    for (const name of order) {
      const { cplus = false, directives = {} } = MODULES[name] ?? {};
      const job = {
        module: `pkg.${name}`,
        source: `pkg/${name}.pyx`,
        output: `warm/${fileOf(name)}`,
        includePath: [],
        directives: { language_level: 3, ...directives },
        options: { cplus },
        globals: {},
        anonymousFolders: [],
      };
      const reply = await workers.translate(job, host, context.signal);
      expect([reply.ok, reply.reusable], reply.log).toEqual([name !== "broken", true]);
      if (reply.ok)
        expect(project.read(job.output) === project.read(`fresh/${fileOf(name)}`), `${name} in ${order}`).toBe(true);
    }
  }
  await workers.close();
});

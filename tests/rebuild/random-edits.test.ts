import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { build, CythonWorkers } from "../../src/index.ts";
import { type Files, pyproject, TestProject } from "../support/project.ts";
import { freshSeed } from "../support/seed.ts";
import { cModule, extension } from "../support/sources.ts";
import { python } from "../support/tools.ts";

/** Every such state is a project that builds. Zero means that a file or flag is absent. */
const START = {
  cSource: 1,
  header: 1,
  shadow: 0,
  optionalHeader: 1,
  macro: 0,
  extraSource: 0,
  cName: 0,
  include: 1,
  declaration: 1,
  directive: 0,
  cythonName: 0,
};
type State = typeof START;

function filesOf(state: State): Files {
  const [c, cython] = [`c${state.cName}`, `cy${state.cythonName}`];
  const keys = `include-dirs = ["first", "second"]\ndefine-macros = { MACRO = ${state.macro} }`;
  return {
    "pyproject.toml": pyproject(
      extension(`pkg.${c}`, ["native/*.c"], keys) +
        extension(`pkg.${cython}`, [`pkg/${cython}.pyx`], `directives = { cdivision = ${state.directive > 0} }`),
    ),
    "pkg/__init__.py": "",
    [`pkg/${cython}.pyx`]:
      'include "part.pxi"\nfrom pkg cimport declared\ncdef int x = -7\nVALUE = x // declared.N + PART\n',
    "pkg/part.pxi": `PART = ${state.include}\n`,
    "pkg/declared.pxd": `cdef enum:\n    N = ${state.declaration + 2}\n`,
    [`native/${c}.c`]: cModule(
      c,
      `${state.cSource} + 10 * N + 100 * MACRO + 1000 * MORE`,
      `#include "n.h"\n${state.optionalHeader ? '#include "more.h"' : "#define MORE 0"}`,
    ),
    "first/.keep": "",
    "second/n.h": `#define N ${state.header}\n`,
    ...(state.shadow && { "first/n.h": `#define N ${state.shadow + 5}\n` }),
    ...(state.optionalHeader && { "second/more.h": `#define MORE ${state.optionalHeader}\n` }),
    ...(state.extraSource && { "native/extra.c": `int extra = ${state.extraSource};\n` }),
  };
}

const edit = fc.tuple(fc.constantFrom(...(Object.keys(START) as (keyof State)[])), fc.nat(2));
const steps = fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { minLength: 6, maxLength: 6 });

test("after any sequence of edits, an incremental build equals a clean one byte for byte", async () => {
  const workers = new CythonWorkers();
  const outputsOf = async (project: TestProject, cache: boolean) => {
    const result = await build(
      { directory: project.root, outputs: ["wheel", "inplace"], profile: "dev", pythons: [python], cache },
      { workers },
    );
    expect(result.exitCode, JSON.stringify(result.diagnostics)).toBe(0);
    const paths = [
      project.artifact(".whl"),
      ...readdirSync(project.path("pkg"))
        .sort()
        .map((name) => project.path(`pkg/${name}`)),
    ];
    return paths.map((path) => [path.slice(project.root.length), readFileSync(path).toString("base64")]);
  };
  const clean = new TestProject();
  const property = fc.asyncProperty(steps, async (sequence) => {
    const project = new TestProject(filesOf(START));
    await outputsOf(project, true);
    let state = START;
    for (const edits of sequence) {
      const before = filesOf(state);
      state = { ...state, ...Object.fromEntries(edits) };
      const files = filesOf(state);
      for (const path of Object.keys(before)) if (!(path in files)) project.remove(path);
      project.write(Object.fromEntries(Object.entries(files).filter(([path, text]) => before[path] !== text)));
      for (const name of readdirSync(clean.root)) clean.remove(name);
      clean.write(files);
      expect(await outputsOf(project, true)).toEqual(await outputsOf(clean, false));
    }
  });
  await fc
    .assert(property, { seed: freshSeed(), numRuns: Number(process.env.PYXBUILD_TEST_RUNS ?? 4), endOnFailure: true })
    .finally(() => workers.close());
});

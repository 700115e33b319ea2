import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { extensionStatements } from "../../src/export/extensions.ts";
import { declaredAndImplied, KINDS, recogniseUses, requirementsFor, suggestUse } from "../../src/uses/registry.ts";
import { resolved } from "../sources/resolve.ts";
import { contextIn, texts } from "../support/diagnostics.ts";
import { projectWith, repository } from "../support/project.ts";

test("each file of the folder is a kind with a name of its own", () => {
  const files = readdirSync(join(repository, "src/uses/kinds")).filter((name) => name.endsWith(".ts"));
  expect(new Set(KINDS.map(({ name }) => String(name))).size).toBe(files.length);
});

test("only a name that a kind vouches for is installed", () => {
  const uses = ["numpy", "hpy", "openmp", "pkg-config:numpy", "lib:pythran", "mpi4py"];
  expect(requirementsFor(uses)).toEqual(["hpy", "numpy"]);
});

test("a missing header names the entry that provides it", () => {
  const headers = ["numpy/arrayobject.h", "pybind11/stl.h", "omp.h", "hpy.h", "comp.h"];
  expect(headers.map(suggestUse)).toEqual(["numpy", "pybind11", "openmp", "hpy", undefined]);
});

test("init recognises each package once, and knows its requirement", async () => {
  const includeDirs = ["/e/site-packages/numpy/_core/include", "/e/site-packages/mpi4py/include", "/opt/include"];
  const traces = await recogniseUses(
    { includeDirs, libraries: ["own"], commands: [], owners: { mpi4py: "mpi-bindings" } },
    contextIn(repository),
  );
  const flags = [...includeDirs.map((folder) => `-I${folder}`), "-lown"];
  expect(traces.filter((trace) => trace.shownBy(flags)).map(({ use, requirement }) => [use, requirement])).toEqual([
    ["lib:own", undefined],
    ["numpy", "numpy"],
    ["mpi4py", "mpi-bindings"],
  ]);
});

test.each([
  ["cimport numpy.random", ["numpy"], []],
  ["# cython: np_pythran=False", [], []],
  ["# cython: np_pythran=True", ["pythran", "numpy"], ["setuptools cannot express np_pythran in m"]],
])("a build and export agree on what %s implies", async (source, implied, refused) => {
  const { project, layout, context, units } = await resolved(projectWith("", { "m.pyx": `${source}\n` }));
  expect(texts(units().flatMap(declaredAndImplied))).toEqual(implied);
  const { uses, problems } = extensionStatements(project, layout, context.observer);
  expect(problems.map(({ message }) => message)).toEqual(refused);
  expect(uses.has("numpy")).toBe(implied.includes("numpy"));
});

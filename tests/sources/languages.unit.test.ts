import { expect, test } from "vitest";
import { extensionStatements } from "../../src/export/extensions.ts";
import { mayBeData, SUFFIXES } from "../../src/model/file-kinds.ts";
import { COMPILED_SUFFIXES, languageArgs, needsCxx } from "../../src/model/languages.ts";
import { scanSources } from "../../src/watch/sources.ts";
import { empty, projectWith } from "../support/project.ts";
import { CYTHON_MADE, resolved } from "./resolve.ts";

const extension = (keys: string) => `[[tool.pyxbuild.extensions]]\nname = "g.m"\n${keys}\n`;
// Numbered, since some suffixes differ only in case.
const named = (suffixes: readonly string[]) => suffixes.map((suffix, index) => `g/f${index}${suffix}`);

test("no compiled source goes into the wheel as data, but Fortran and CUDA that nothing compiles do", async () => {
  const files = empty(`g/__init__.py g/jit.cu g/jit.f90 g/table.txt ${named(COMPILED_SUFFIXES).join(" ")}`);
  const compiled = extension(`sources = ${JSON.stringify(named(COMPILED_SUFFIXES).filter(mayBeData))}`);
  const { wheel } = await resolved(projectWith(`${compiled}[tool.pyxbuild.manifest]\nrules = ["graft g"]`, files));
  expect(COMPILED_SUFFIXES).toContain(".sx");
  expect(await wheel()).toEqual(["g/__init__.py", "g/jit.cu", "g/jit.f90", "g/table.txt"]);
});

test("watch follows every source and header", () => {
  const names = named([...COMPILED_SUFFIXES, ...SUFFIXES.header, ...SUFFIXES.pxi]);
  const project = projectWith("", empty(`g/notes.txt g/made.o ${names.join(" ")}`));
  const expected = ["", "g", "pyproject.toml", ...names].map((name) => project.path(name));
  expect(scanSources(project.root, []).paths.toSorted()).toEqual(expected.sort());
});

test.each([
  [".c", false],
  [".m", false],
  [".sx", false],
  [".mm", true],
  [".c++", true],
  [".C", true],
])("whether %s needs the C++ compiler", async (suffix, cxx) => {
  const { units } = await resolved(projectWith(extension(`sources = ["a${suffix}"]`), empty(`a${suffix}`)));
  expect(units().map(({ settings }) => needsCxx(settings))).toEqual([cxx]);
});

test("each language takes the arguments of its own key", async () => {
  const config = extension('sources = ["a.c"]\nc-args = ["-c"]\ncxx-args = ["-cxx"]');
  const { units } = await resolved(projectWith(config, empty("a.c")));
  const languages = ["objective-c", "objective-c++", "assembly"] as const;
  const args = units().flatMap(({ settings }) => languages.map((language) => languageArgs(settings, language)));
  expect(args).toEqual([["-c"], ["-cxx"], []]);
});

test.each([".s", ".S", ".sx", ".asm"])("export refuses assembly in %s", async (suffix) => {
  const config = extension(`sources = ["a.c", "b${suffix}"]`);
  const { project, layout, context } = await resolved(projectWith(config, empty(`a.c b${suffix}`)));
  expect(extensionStatements(project, layout, context.observer).problems.map(({ message }) => message)).toEqual([
    `setuptools cannot express the assembly source b${suffix}`,
  ]);
});

test.each([".cc", ".c++", ".C"])("Cython's output is known in %s", async (suffix) => {
  const files = { "g/__init__.py": "", "g/m.pyx": "", [`g/m${suffix}`]: CYTHON_MADE };
  const { units } = await resolved(projectWith(extension(`sources = ["g/m${suffix}"]`), files));
  expect(units().map(({ cython }) => cython?.source)).toEqual(["g/m.pyx"]);
});

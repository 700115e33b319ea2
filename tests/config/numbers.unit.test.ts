import { expect, test } from "vitest";
import { resolved } from "../sources/resolve.ts";
import { refusal } from "../support/diagnostics.ts";
import { projectWith } from "../support/project.ts";

const load = async (config: string) => (await resolved(projectWith(config, {}))).project;

test.each([
  ["2", 2],
  ["2.5", 2.5],
  ["2.0", { number: "2.0" }],
  ["-0.0", { number: "-0.0" }],
  ["1_0e2", { number: "1000.0" }],
  ["+inf", { number: "inf" }],
  ["-inf", { number: "-inf" }],
  ["nan", { number: "nan" }],
  ["-9007199254740993", { number: "-9007199254740993" }],
  ["0x7fffffffffffffff", { number: "9223372036854775807" }],
])("%s keeps its type and digits in every table for Cython", async (written, x) => {
  const tables = ["directives", "options", "compile-time-env"].map((key) => `${key} = { x = ${written} }\n`);
  const { cython, defaults } = await load(
    `[tool.pyxbuild.cython]\n${tables.join("")}[tool.pyxbuild.defaults]\n${tables[0]}`,
  );
  expect([cython.directives, cython.options, cython.compileTimeEnv, defaults.directives]).toEqual(Array(4).fill({ x }));
});

test("language_level = 3.0 is level 3", async () => {
  const { cython } = await load("[tool.pyxbuild.cython]\ndirectives = { language_level = 3.0 }");
  expect(cython.directives).toEqual({ language_level: 3 });
});

test("a macro keeps a float's spelling and an integer's digits, and cannot be infinite", async () => {
  const macros = (text: string) => load(`[tool.pyxbuild.defaults]\ndefine-macros = ${text}`);
  const expected = [
    { name: "A", value: "2.0" },
    { name: "B", value: "9007199254740993" },
  ];
  for (const text of ["{ A = 2.0, B = 9007199254740993 }", '[["A", 2.0], ["B", 9007199254740993]]'])
    expect((await macros(text)).defaults.defineMacros).toEqual(expected);
  expect(await refusal(() => macros("{ A = -inf }"))).toMatch(/:5: C has no number -inf.*INFINITY/);
});

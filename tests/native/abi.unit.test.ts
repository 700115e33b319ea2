import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CLayouts } from "../../src/abi/c-layouts.ts";
import { compareSnapshots } from "../../src/abi/compare.ts";
import { type BinaryInterface, parseSnapshot } from "../../src/abi/snapshot.ts";
import { DiagnosticError } from "../../src/base/diagnostics.ts";
import { pyproject, TestProject } from "../support/project.ts";

it.each([
  ["check", undefined, /no such snapshot/],
  ["check", '{"pyxbuild-abi": 99}', /format 99/],
  ["check", '{"pyxbuild-abi": 1, "binaries": []}', /damaged/],
  ["snapshot", "my notes", /not an ABI snapshot/],
])("abi %s refuses the file %j before building", async (action, content, message) => {
  const project = new TestProject({ "pyproject.toml": pyproject(), ...(content && { "abi.json": content }) });
  const { exitCode, stderr } = await project.run(["abi", action, "abi.json"]);
  expect([exitCode, project.exists("build")]).toEqual([2, false]);
  expect(stderr).toMatch(message);
  if (content) expect(project.read("abi.json")).toBe(content);
});

describe("comparing", () => {
  const of = (binary?: Partial<BinaryInterface>, platform = "here") => ({
    cython: null,
    platform,
    binaries: { ...(binary && { m: { exports: [], ...binary } }) },
  });
  const shape = (rest = {}) => ({ classes: { A: { size: 24, final: true, fields: ["int a"], vtable: [], ...rest } } });

  it.each([
    ["a removed module", {}, undefined, "breaking"],
    ["a new module", undefined, {}, "compatible"],
    ["a field at the end", shape(), shape({ fields: ["int a", "int b"] }), "breaking"],
    ["a field of another type", shape(), shape({ fields: ["float a"] }), "breaking"],
    ["a method at the end of a final class", shape(), shape({ vtable: ["int (*f)(void)"] }), "compatible"],
    ["a class made final", shape({ final: false }), shape(), "breaking"],
    [
      "another order of dispatch",
      { dispatch: { f: ["int", "long"] } },
      { dispatch: { f: ["long", "int"] } },
      "breaking",
    ],
    ["a typedef", { types: { t: ["typedef int t"] } }, { types: { t: ["typedef long t"] } }, "breaking"],
    ["a name that objects inherit", { capi: { constructor: "int (void)" } }, {}, "breaking"],
  ])("%s", (_, before, after, effect) => {
    expect(compareSnapshots(of(before), of(after)).map((change) => change.effect)).toEqual([effect]);
  });

  it("leaves sizes out between platforms", () => {
    expect(compareSnapshots(of(shape()), of(shape({ size: 12 }), "elsewhere"))).toEqual([]);
  });
});

it("answers any snapshot file or C text without crashing", () => {
  const binary = fc.dictionary(fc.constantFrom("exports", "capi", "classes", "fused", "types"), fc.jsonValue());
  const files = fc.property(binary, (m) => {
    const text = JSON.stringify({
      "pyxbuild-abi": 1,
      cython: null,
      platform: "",
      binaries: { m: { exports: [], ...m } },
    });
    try {
      const snapshot = parseSnapshot(Buffer.from(text), "abi.json");
      expect(compareSnapshots(snapshot, snapshot)).toEqual([]);
    } catch (thrown) {
      expect(thrown).toBeInstanceOf(DiagnosticError);
    }
  });
  fc.assert(files, { seed: 5, numRuns: 500 });

  const lines = ["struct s {", "enum e {", "  struct s __pyx_base;", "  enum e x;", "  A = B,", "};", "typedef s s;"];
  const line = fc.oneof(fc.constantFrom(...lines, '  "m.""A", /*tp_name*/\n  sizeof(struct s),'), fc.string());
  const sources = fc.property(fc.array(line, { maxLength: 30, size: "max" }), (text) => {
    const layouts = new CLayouts(text.join("\n"));
    const { types } = layouts.typesBehind(layouts.classLayout("m", "A")?.fields ?? ["s"]);
    expect(Object.keys(types).every((name) => text.join("\n").includes(name))).toBe(true);
  });
  fc.assert(sources, { seed: 5, numRuns: 1000 });
});

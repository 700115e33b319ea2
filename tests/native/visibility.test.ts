import { beforeAll, describe, expect, it } from "vitest";
import { pyproject, TestProject } from "../support/project.ts";
import { cModule, DEV, QUICK } from "../support/sources.ts";
import { withEachCompiler } from "../support/tools.ts";
import { cExtension, dynamicSymbols, failure, installFixture, oneModule } from "./support.ts";

withEachCompiler("the visibility fixture, built with", (compiler) => {
  let built: Awaited<ReturnType<typeof installFixture>>;
  beforeAll(async () => {
    built = await installFixture("visibility", compiler);
  });

  it.each([
    ["closed", []],
    ["left", []],
    ["client", []],
    ["opened", ["opened_count", "opened_triple"]],
    ["listed", ["answer", "geo_area", "geo_perimeter"]],
    ["everything", ["answer", "geo_area", "geo_perimeter", "internal_helper"]],
  ])("exports from %s exactly what is declared", async (module, symbols) => {
    expect(await dynamicSymbols(built.file(`${module}.`))).toEqual([`PyInit_${module}`, ...symbols]);
  });

  it("lets C++ call a hidden cdef public function, and C another module's cdef api", async () => {
    const code = "from symbols import closed, client; print(closed.total(4), client.nine_squared)";
    expect(await built.run(code)).toBe("20 81");
  });

  it("lets ctypes call what is exported", async () => {
    const code = `import ctypes; from symbols import listed, opened
print(ctypes.CDLL(listed.__file__).geo_area(3, 4), ctypes.PyDLL(opened.__file__).opened_triple(5))`;
    expect(await built.run(code)).toBe("12 15");
  });

  it("keeps equal C names apart under RTLD_GLOBAL", async () => {
    // `everything` goes first and puts its `answer` in the global scope.
    const code = `import os, sys; sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)
from symbols import everything, left, right, listed
print(everything.answer(), left.answer(), right.answer(), listed.answer())`;
    expect(await built.run(code)).toBe("2 3 4 1");
  });

  it("hands each macro to the compiler as written", async () => {
    expect(await built.run("from symbols import listed; print(listed.greeting)")).toBe('say "hi" to $USER');
  });

  it("compiles a file once for each distinct set of flags", () => {
    const compiles = (name: string) =>
      built.report.tasks.filter((task) => task.kind === "compile" && task.name === name);
    expect(compiles("native/module.c")).toHaveLength(4);
    expect(compiles("native/helpers.c")).toHaveLength(3);
  });
});

const exportsOf = async (project: TestProject) =>
  dynamicSymbols(await project.python("import pkg.one; print(pkg.one.__file__)"));

describe("export-symbols", () => {
  it("refuses a name that nothing defines, and suggests the near one", async () => {
    const project = oneModule('export-symbols = ["geo_aera"]', "1", "int geo_area(void) { return 1; }");
    const { errors } = await failure(project, 1);
    expect(errors).toMatchObject([{ file: "pyproject.toml", line: 7, hint: expect.stringContaining("geo_area") }]);
    expect(errors[0]?.message).toMatch(/pkg\.one.*geo_aera/);
  });

  it("refuses a name that the source keeps to itself", async () => {
    const preamble = '__attribute__((visibility("hidden"))) int shy(void) { return 1; }';
    const { errors } = await failure(oneModule('export-symbols = ["shy"]', "1", preamble), 1);
    expect(errors[0]?.hint).toMatch(/static.*hidden/s);
  });

  it("warns of a glob that matches nothing", async () => {
    const { diagnostics } = await oneModule('export-symbols = ["geo_*"]').build(QUICK);
    expect(diagnostics).toMatchObject([{ severity: "warning", line: 7, message: expect.stringContaining("geo_*") }]);
  });

  it("exports from a static library a function that nothing else calls", async () => {
    const library = '[[tool.pyxbuild.libraries]]\nname = "parts"\nkind = "static"\nsources = ["parts.c"]\n';
    const files = { "parts.c": "int part_one(void) { return 1; }\nint other(void) { return 2; }\n" };
    const project = oneModule(`export-symbols = ["part_*"]\nuses = ["lib:parts"]\n${library}`, "1", "", files);
    await project.build(QUICK);
    expect(await exportsOf(project)).toEqual(["PyInit_one", "part_one"]);
  });

  it("works under link-time optimisation", async () => {
    const keys = 'export-symbols = ["geo_*"]\nextra-compile-args = ["-flto"]\nextra-link-args = ["-flto"]';
    const project = oneModule(keys, "1", "int geo_area(void) { return 1; }\nint other(void) { return 2; }");
    await project.build(QUICK);
    expect(await exportsOf(project)).toEqual(["PyInit_one", "geo_area"]);
  });
});

it("hides what a source or an outside object marks for export", async () => {
  const project = oneModule("", "1", '__attribute__((visibility("default"))) int eager(void) { return 1; }');
  await project.build(QUICK);
  expect(await exportsOf(project)).toEqual(["PyInit_one"]);
});

it("says so when the init function is not the module's", async () => {
  const project = oneModule("", "1", "", { "pkg/one.c": cModule("other", "1") });
  const { errors } = await failure(project, 1);
  expect(errors[0]?.message).toContain("PyInit_one");
  expect(errors[0]?.hint).toContain("PyInit_other");
});

it("compiles a file once for two extensions with equal flags", async () => {
  const shared = '[tool.pyxbuild.defaults]\nsources = ["common.c"]\n';
  const preamble = "int common(void);";
  const project = new TestProject({
    "pyproject.toml": pyproject(shared + cExtension("one") + cExtension("two")),
    "common.c": "int common(void) { return 5; }\n",
    "pkg/__init__.py": "",
    "pkg/one.c": cModule("one", "common()", preamble),
    "pkg/two.c": cModule("two", "common() + 1", preamble),
  });
  const { tasks } = await project.build(QUICK);
  expect(tasks.filter(({ name }) => name === "common.c")).toHaveLength(1);
  expect(await project.python("from pkg import one, two; print(one.value(), two.value())")).toBe("5 6");
});

it("links a line of more than 32,000 characters", async () => {
  const folders = Array.from({ length: 400 }, (_, index) => `-L${"long".repeat(20)}${index}`);
  const project = oneModule(`extra-link-args = ${JSON.stringify(folders)}`);
  const { all } = await project.run(["build", "--inplace", "--no-cache", "-v", ...DEV]);
  expect(all).toMatch(/@\S+\.rsp/);
  expect(await project.python("import pkg.one; print(pkg.one.value())")).toBe("1");
});

it("exports the init function of a compiled package, and cdef public names with C++ linkage", async () => {
  const table =
    '[[tool.pyxbuild.extensions]]\nsources = ["pkg/__init__.pyx"]\nlanguage = "c++"\nvisibility = "public"\n';
  const source = "cdef public int twice(int x) noexcept:\n    return 2 * x\n";
  const project = new TestProject({ "pyproject.toml": pyproject(table), "pkg/__init__.pyx": source });
  await project.build(QUICK);
  const symbols = await dynamicSymbols(await project.python("import pkg; print(pkg.__file__)"));
  expect(symbols).toEqual(["PyInit_pkg", expect.stringMatching(/^(_Z5twicei|twice)$/)]);
});

it("exports the encoded init function of a name beyond ASCII", async () => {
  const source = cModule("cafe", "1").replace("PyInit_cafe", "PyInitU_caf_dma");
  const project = new TestProject({
    "pyproject.toml": pyproject(cExtension("café")),
    "pkg/__init__.py": "",
    "pkg/café.c": source,
  });
  const { artifacts } = await project.build(QUICK);
  expect(await dynamicSymbols(project.path(artifacts[0] as string))).toEqual(["PyInitU_caf_dma"]);
});

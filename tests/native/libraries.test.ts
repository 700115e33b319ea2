import { execa } from "execa";
import { beforeAll, expect, it } from "vitest";
import type { Files } from "../support/project.ts";
import { install, programIn, projectWith, unpackSdist } from "../support/project.ts";
import { cModule, DEV, QUICK } from "../support/sources.ts";
import { withEachCompiler } from "../support/tools.ts";
import { cExtension, dynamicSymbols, failure, installFixture } from "./support.ts";

const CALLS =
  "from plane.space.deep import box; from plane import flat; print(box.volume(2, 3, 4), flat.area(), flat.calls())";

withEachCompiler("the libraries fixture, built with", (compiler) => {
  let built: Awaited<ReturnType<typeof installFixture>>;
  beforeAll(async () => {
    built = await installFixture("libraries", compiler);
    built.project.remove("build");
  });

  it("loads one copy of a shared library, from any subpackage and through another library", async () => {
    expect(await built.run(CALLS)).toBe("24 20 2");
  });

  it("builds a static library once for all its users", () => {
    expect(built.report.tasks.filter(({ name }) => name === "arithmetic/arithmetic.c")).toHaveLength(1);
  });

  it("exports only what the export header marks", async () => {
    expect(await dynamicSymbols(built.file("libshapes."))).toEqual(["shapes_area", "shapes_calls"]);
    expect(await dynamicSymbols(built.file("libsolids."))).toEqual(["solids_volume"]);
    expect(await dynamicSymbols(built.file("flat."))).toEqual(["PyInit_flat"]);
  });

  it("installs a program that finds the shared libraries", async () => {
    expect((await execa(programIn(built.folder, "plane-volume"))).stdout).toBe("24");
  });

  it("installs a Cython program with Python embedded", async () => {
    expect((await execa(programIn(built.folder, "plane-hello"), ["a b"])).stdout).toBe('[["a b"], 42]');
  });

  it("works in place, without the build directory", async () => {
    await built.project.build(["--inplace", "--compiler", compiler, ...DEV]);
    built.project.remove("build");
    expect(await built.project.python(CALLS)).toBe("24 20 2");
  });
});

const library = (name: string, kind: string, keys = "") =>
  `[[tool.pyxbuild.libraries]]\nname = "${name}"\nkind = "${kind}"\nsources = ["${name}.c"]\n${keys}\n`;

const withPackage = (tables: string, files: Files) => projectWith(tables, { "pkg/__init__.py": "", ...files });

it("prints a cycle", async () => {
  const uses = (name: string) => `uses = ["lib:${name}"]`;
  const tables =
    library("a", "static", uses("b")) + library("b", "shared", uses("c")) + library("c", "static", uses("b"));
  const { errors, tasks } = await failure(withPackage(tables, { "a.c": "", "b.c": "", "c.c": "" }), 2);
  expect(errors).toMatchObject([{ file: "pyproject.toml", message: expect.stringContaining("b -> c -> b") }]);
  expect(tasks).toEqual([]);
});

it("suggests the library that was meant", async () => {
  const tables = library("shapes", "static") + cExtension("one", 'uses = ["lib:shpes"]');
  const { errors } = await failure(withPackage(tables, { "shapes.c": "", "pkg/one.c": cModule("one", "1") }), 2);
  expect(errors).toMatchObject([{ line: 12, hint: expect.stringContaining("shapes") }]);
});

it("hands a static library's own needs to its users, in link order", async () => {
  const tables =
    library("low", "static", 'libraries = ["m"]') +
    library("high", "static", 'uses = ["lib:low"]') +
    library("tool", "executable", 'uses = ["lib:low"]\nlibraries = ["high"]');
  const project = withPackage(tables, {
    "low.c": "#include <math.h>\ndouble low(double x) { return cbrt(x); }\n",
    "high.c": "double low(double);\nint high(int x) { return (int)(low(x) + 0.5); }\n",
    "tool.c": '#include <stdio.h>\nint high(int);\nint main(void) { printf("%d", high(27)); return 0; }\n',
  });
  await project.build(["--wheel", ...DEV]);
  const { folder } = await install(project.artifact(".whl"));
  expect((await execa(programIn(folder, "tool"))).stdout).toBe("3");
});

it("refuses a shared library that would export nothing", async () => {
  const tables = library("mute", "shared") + cExtension("one", 'uses = ["lib:mute"]');
  const files = {
    "mute.c": "int five(void) { return 5; }\n",
    "pkg/one.c": cModule("one", "five()", "int five(void);"),
  };
  const project = withPackage(tables, files);
  expect((await failure(project, 1)).errors[0]?.hint).toMatch(/MUTE_API.*mute_export\.h/s);

  project.edit("pyproject.toml", 'kind = "shared"', 'kind = "shared"\nvisibility = "all"');
  await project.build(QUICK);
  expect(await project.python("import pkg.one; print(pkg.one.value())")).toBe("5");
});

it("refuses a call to what a shared library keeps hidden, which would fail only at import", async () => {
  const project = withPackage(library("half", "shared") + cExtension("one", 'uses = ["lib:half"]'), {
    "half.c": '#include "half_export.h"\nHALF_API int four(void) { return 4; }\nint five(void) { return 5; }\n',
    "pkg/one.c": cModule("one", "five()", "int five(void);"),
  });
  const { errors } = await failure(project, 1);
  expect(errors[0]).toMatchObject({
    message: expect.stringContaining("five"),
    hint: expect.stringContaining("HALF_API"),
  });
});

withEachCompiler("with", (compiler) => {
  it("exports both what is marked and what is listed, from the sdist", async () => {
    const tables =
      library("lib/both", "shared", 'export-symbols = ["listed"]').replace('"lib/both"', '"both"') +
      cExtension("one", 'uses = ["lib:both"]');
    const project = withPackage(tables, {
      "lib/both.c": '#include "both_export.h"\nBOTH_API int marked = 1;\nint listed(void) { return 2; }\nint other;\n',
      "lib/for_users.h": '#include "both_export.h"\nBOTH_API extern int marked;\nint listed(void);\n',
      "pkg/one.c": cModule("one", "marked + listed()", '#include "for_users.h"'),
    });
    await project.build(["--sdist"]);
    const unpacked = await unpackSdist(project.artifact(".tar.gz"));
    await unpacked.build(["--inplace", "--compiler", compiler, ...DEV]);
    expect(await unpacked.python("import pkg.one; print(pkg.one.value())")).toBe("3");
    expect(await dynamicSymbols(unpacked.path("pkg/.libs/libboth.so"))).toEqual(["listed", "marked"]);
  });
});

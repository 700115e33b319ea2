import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { onLinux } from "../support/processes.ts";
import type { TestProject } from "../support/project.ts";
import { cModule, QUICK, tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";
import { cExtension, failure, oneModule } from "./support.ts";

const CALL = "from pkg import one; print(one.value())";

/** What each warning says is needed, and by whom. */
async function needs(project: TestProject, ...args: string[]): Promise<string[]> {
  const { diagnostics } = await project.build([...QUICK, ...args]);
  return diagnostics.flatMap(({ message }) => /^(.*), which neither Python/.exec(message)?.[1] ?? []);
}

function compileLibrary(project: TestProject, name: string, code: string, ...args: string[]) {
  const command = ["-shared", "-fPIC", "-xc", "-", "-o", `vendor/lib${name}.so`, "-Lvendor", ...args];
  return execa("gcc", command, { cwd: project.root, input: code });
}

const library = (name: string, keys = "") =>
  `[[tool.pyxbuild.libraries]]\nname = "${name}"\nkind = "shared"\nvisibility = "all"\nsources = ["${name}.c"]\n${keys}\n`;

describe.skipIf(!onLinux)("an undefined symbol", () => {
  test.skipIf(lacks("clang")).for(["gcc", "clang"])(
    "is named by %s builds, fresh or cached, until it is declared",
    async (compiler) => {
      const project = oneModule("# keys", "host_add() + host_count", "int host_add(void); extern int host_count;");
      const named = ["pkg.one needs host_add, host_count"];
      expect(await needs(project, "--compiler", compiler)).toEqual(named);
      await expect(project.python(CALL)).rejects.toThrow("undefined symbol: host_");
      project.remove("build");
      const strict = await failure(project, 1, ["--strict", "--compiler", compiler]);
      expect(tasksThat(strict, "ran")).toEqual([]);
      project.edit("pyproject.toml", "# keys", 'runtime-symbols = ["host_a*"]');
      expect(await needs(project, "--compiler", compiler)).toEqual(["pkg.one needs host_count"]);
    },
  );

  test("is named if it only looks like Python's", async () => {
    const project = oneModule("", "PyLong_AsLonk(self)", "long PyLong_AsLonk(PyObject *);");
    expect((await project.build(QUICK)).diagnostics).toMatchObject([
      {
        message: expect.stringContaining("needs PyLong_AsLonk,"),
        hint: expect.stringContaining("mean PyLong_AsLong?"),
      },
    ]);
  });

  test.skipIf(lacks("g++"))("of C++ is named and declared as in the source", async () => {
    const code = `#include <string>
namespace geo { int area(int); struct Shape { Shape(); }; }
extern "C" int measure() { geo::Shape shape; return geo::area(std::to_string(1).size()); }`;
    const project = oneModule("# keys", "measure()", "int measure(void);", { "more.cpp": code });
    project.edit("pyproject.toml", '"pkg/one.c"', '"pkg/one.c", "more.cpp"');
    project.edit("pyproject.toml", "# keys", 'runtime-symbols = ["geo::Shape::*"]');
    expect(await needs(project)).toEqual(["pkg.one needs geo::area (_ZN3geo4areaEi)"]);
  });

  test("is no warning if it is weak, or in a part of the C library that was not linked", async () => {
    const head = "#include <dlfcn.h>\nint maybe(void) __attribute__((weak)); volatile double angle;";
    const project = oneModule("", '(maybe ? maybe() : 1) + sin(angle) + !!dlsym(0, "absent")', head);
    expect(await needs(project)).toEqual([]);
    expect(await project.python(CALL)).toBe("1");
  });

  test.skipIf(lacks("clang"))("is no warning if a sanitizer's runtime has it", async () => {
    const project = oneModule('extra-compile-args = ["-fsanitize=address,undefined"]', "self->ob_refcnt + 1");
    expect(await needs(project, "--compiler", "clang")).toEqual([]);
  });

  test("follows the libraries that a linked library needs", async () => {
    const keys = 'libraries = ["outer"]\nlibrary-dirs = ["vendor"]\nruntime-library-dirs = ["$ORIGIN/../vendor"]';
    const project = oneModule(keys, "outer() + deep()", "int outer(void), deep(void);", { "vendor/notes": "" });
    const base = "int inner(void) { return 1; }";
    await compileLibrary(project, "inner", base);
    const outer = "int inner(void); int outer(void) { return inner(); }";
    await compileLibrary(project, "outer", outer, "-linner", "-Wl,-rpath,$ORIGIN");
    expect(await needs(project)).toEqual(["pkg.one needs deep"]);
    await compileLibrary(project, "inner", `${base} int deep(void) { return 2; }`);
    expect(await needs(project)).toEqual([]);
    expect(await project.python(CALL)).toBe("3");
    // What cannot be read may hold anything.
    project.remove("vendor/libinner.so");
    expect(await needs(project)).toEqual([]);
    await compileLibrary(project, "inner", base);
    expect(await needs(project)).toEqual(["pkg.one needs deep"]);
  });

  test("of a shared library is named once, unless the module that loads it has it", async () => {
    const keys = 'uses = ["lib:core"]\nexport-symbols = ["callback"]';
    const head = "int core(void); int callback(void) { return 1; }";
    const project = oneModule(
      `${keys}\n${cExtension("two", keys)}${library("core")}${library("alone")}`,
      "core()",
      head,
      {
        "pkg/two.c": cModule("two", "core()", head),
        "core.c": "int callback(void), forgotten(void); int core(void) { return callback() + forgotten(); }",
        "alone.c": "int nowhere(void); int alone(void) { return nowhere(); }",
      },
    );
    expect((await needs(project)).sort()).toEqual([
      "the library alone needs nowhere",
      "the library core needs forgotten",
    ]);
  });
});

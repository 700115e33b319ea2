import { execa } from "execa";
import { describe, expect, it } from "vitest";
import { onPosix } from "../support/processes.ts";
import { pyproject, TestProject } from "../support/project.ts";
import { cModule, QUICK } from "../support/sources.ts";
import { lacks, lacksOpenmp, lacksZlib, withEachCompiler } from "../support/tools.ts";
import { borrowNumpy, cExtension, failure, installFixture, oneModule } from "./support.ts";

withEachCompiler("built with", (compiler) => {
  it.skipIf(lacksZlib() || lacksOpenmp(compiler))("NumPy, OpenMP, pkg-config and probes all take effect", async () => {
    const { run, report } = await installFixture("dependencies", compiler);
    const code = `${await borrowNumpy()}; import zlib; from needs import arrays, system
print(arrays.dimensions(numpy.zeros((2, 3))), arrays.threads_used(), system.checksum == zlib.adler32(b"abc"))
print(system.HAVE_CLOCK_GETTIME, system.CHOSEN_BY_MARKER)`;
    expect(await run(code)).toBe("2 4 True\n1 1");
    expect(report.diagnostics.filter(({ message }) => /OpenMP/.test(message))).toEqual([]);
  });

  it("pybind11 and Pythran modules work", async () => {
    const { run, file } = await installFixture("bindings", compiler);
    const code = `${await borrowNumpy()}; from bindings import bound, expressions
print(bound.add(2, 3), expressions.combine(numpy.array([1.0, 2.0]), numpy.array([3.0, 4.0])).tolist())`;
    expect(await run(code)).toBe("5 [4.0, 10.0]");
    expect((await execa("nm", [file("expressions.")])).stdout).toContain("pythonic");
  });
});

async function builtValue(project: TestProject): Promise<string> {
  await project.build(QUICK);
  return project.python("import pkg.one; print(pkg.one.value())");
}

/** The one error of a build that stops before anything compiles. */
async function earlyError(project: TestProject, args: string[] = []) {
  const { errors, tasks } = await failure(project, 2, args);
  expect(tasks).toEqual([]);
  expect(errors).toHaveLength(1);
  return errors[0];
}

/** A compiler that notes each call in `calls`, then hands it to cc unless `before` has ended it. */
function wrapCompiler(project: TestProject, before = ""): void {
  project.env.CC = project.writeProgram(
    "../cc",
    `#!/bin/sh\necho "$*" >> "${project.path("../calls")}"\n${before}\nexec cc "$@"\n`,
  );
}

describe("what is missing", () => {
  it("a library", async () => {
    expect(await earlyError(oneModule('libraries = ["frobnicate"]'))).toMatchObject({
      line: 7,
      message: expect.stringMatching(/finds no (lib)?frobnicate\./),
      hint: expect.stringMatching(/Install.*frobnicate/),
    });
  });

  it("a library written with its prefix", async () => {
    expect((await earlyError(oneModule('libraries = ["libm"]')))?.hint).toBe('Did you mean "m"?');
  });

  it("a header, through a header of the project", async () => {
    const files = { "pkg/own.h": "#ifndef OWN\n#define OWN\n#include <openssl/not_in_any_release.h>\n#endif\n" };
    expect(await earlyError(oneModule("", "1", '#include "own.h"', files))).toMatchObject({
      file: "pkg/own.h",
      line: 3,
      hint: expect.stringMatching(/Install it: .*ssl/),
    });
  });

  it("a header that Cython names", async () => {
    const files = { "pkg/__init__.py": "", "pkg/one.pyx": '\ncdef extern from "<frob/frob.h>":\n    pass\n' };
    const project = new TestProject({ "pyproject.toml": pyproject(), ...files });
    expect(await earlyError(project)).toMatchObject({
      file: "pkg/one.pyx",
      line: 2,
      hint: expect.stringMatching(/frob/),
    });
  });

  it("NumPy's headers, in C", async () => {
    const project = oneModule("", "1", "#include <numpy/not_in_any_release.h>");
    expect((await earlyError(project))?.hint).toBe('Add "numpy" to uses.');
  });

  it.for([
    ["pkg-config:frobnicate", /cannot find frobnicate/, /Install.*frobnicate.*PKG_CONFIG_PATH/s],
    ["pkg-config:zlib>=99", /zlib 1\.[\d.]+ is installed, but >= 99 is needed/, /Install a version/],
    ["numpi", /numpi.*not installed/, /Did you mean "numpy"/],
    ["json", /json has no get_include/, /include-dirs/],
  ] as const)("uses = [%j]", async ([use, message, hint], { skip }) => {
    skip(use.startsWith("pkg-config:") && lacksZlib());
    const found = await earlyError(oneModule(`uses = ["${use}"]`));
    expect(found).toMatchObject({
      line: 7,
      message: expect.stringMatching(message),
      hint: expect.stringMatching(hint),
    });
  });

  it.skipIf(!onPosix)("OpenMP, in a compiler that takes the flag and ignores it", async () => {
    const project = oneModule('uses = ["openmp"]');
    wrapCompiler(project, 'for arg; do shift; [ "$arg" = -fopenmp ] || set -- "$@" "$arg"; done');
    expect((await earlyError(project))?.message).toMatch(/cannot build an OpenMP program/);
  });

  it("is no alarm behind a condition, in a comment, or on a path that only the compiler knows", async () => {
    const preamble = '#ifdef _WIN32\n#include <windows.h>\n#endif\n/*\n#include "gone.h"\n*/\n#include <secret.h>';
    const project = oneModule('extra-compile-args = ["-Wp,-Ihidden"]', "SECRET", preamble, {
      "hidden/secret.h": "#define SECRET 9\n",
    });
    expect(await builtValue(project)).toBe("9");
  });

  it("only leaves out an optional extension", async () => {
    const optional = cExtension("two", 'optional = true\nlibraries = ["frobnicate"]');
    const project = oneModule(optional, "1", "", { "pkg/two.c": cModule("two", "2") });
    const { diagnostics, artifacts } = await project.build(QUICK);
    expect(diagnostics).toMatchObject([
      { severity: "warning", message: expect.stringMatching(/pkg\.two.*frobnicate/) },
    ]);
    expect(artifacts).toEqual([expect.stringContaining("one.")]);
  });
});

it("warns that prange without OpenMP is serial", async () => {
  const source = "from cython.parallel cimport prange\ncdef int i\nfor i in prange(4, nogil=True):\n    pass\n";
  const project = new TestProject({ "pyproject.toml": pyproject(), "pkg/__init__.py": "", "pkg/one.pyx": source });
  expect((await project.run(["plan"])).stderr).toMatch(/one thread.*uses = \["openmp"\]/s);
});

it("takes the headers of any package with get_include(), and follows it when it changes", async () => {
  const module = (folder: string) =>
    `import os\nprint("chatter")\ndef get_include():\n    return os.path.join(os.path.dirname(__file__), "${folder}")\n`;
  const project = oneModule('uses = ["toolkit"]', "KIT", "#include <kit.h>", {
    "../site/toolkit/__init__.py": module("old"),
    "../site/toolkit/old/kit.h": "#define KIT 1\n",
    "../site/toolkit/newer/kit.h": "#define KIT 2\n",
  });
  project.env.PYTHONPATH = project.path("../site");
  expect(await builtValue(project)).toBe("1");
  project.write({ "../site/toolkit/__init__.py": module("newer") });
  expect(await builtValue(project)).toBe("2");
});

it.skipIf(lacks("pkg-config"))("follows a change to the .pc file of a required package", async () => {
  const pc = (rest: string) => `Name: x\nDescription: x\nVersion: 1.0\n${rest}\n`;
  const project = oneModule('uses = ["pkg-config:outer==1.0"]', "INNER + SPACED", "#include <spaced.h>", {
    "my pc/outer.pc": pc(`Requires: inner >= 1\nCflags: -I\${pcfiledir}/headers`),
    "my pc/inner.pc": pc("Cflags: -DINNER=1"),
    "my pc/headers/spaced.h": "#define SPACED 10\n",
  });
  project.env.PKG_CONFIG_PATH = project.path("my pc");
  expect(await builtValue(project)).toBe("11");
  project.edit("my pc/inner.pc", "INNER=1", "INNER=2");
  expect(await builtValue(project)).toBe("12");
});

describe("probes", () => {
  const probe = (define: string, keys: string) => `[[tool.pyxbuild.probes]]\ndefine = "${define}"\n${keys}\n`;
  /** An expression with one decimal digit for each macro. */
  const digits = (names: string[]) => ({
    expression: names.map((name, at) => `${name} * ${10 ** (names.length - 1 - at)}`).join(" + "),
    preamble: names.map((name) => `#ifndef ${name}\n#define ${name} 2\n#endif`).join("\n"),
  });

  it.skipIf(!onPosix)("answer each kind of question, and are not asked twice", async () => {
    const probes = {
      A: 'function = "strlen"',
      B: 'function = "no_such_function"',
      C: 'function = "cbrt"\nlibraries = ["m"]',
      D: 'function = "strlen"\nheader = "stdio.h"',
      E: 'compiles = "this is not C"',
      F: `header = "stdio.h"\nwhen = "os_name == 'none'"`,
      G: `compiles = "int x[SIZE];"\nargs = ["-DSIZE=1"]`,
    };
    const { expression, preamble } = digits(Object.keys(probes));
    const tables = Object.entries(probes).map(([name, keys]) => probe(name, keys));
    const project = oneModule(tables.join(""), expression, preamble);
    project.env.CFLAGS = "-Werror";
    wrapCompiler(project);
    expect(await builtValue(project)).toBe("1212221");
    expect(project.read("../calls")).toContain("trial");
    project.write({ "../calls": "" });
    project.remove("build");
    expect(await builtValue(project)).toBe("1212221");
    expect(project.read("../calls")).not.toContain("trial");
  });

  it("change their answer as headers come and go", async () => {
    const { expression, preamble } = digits(["HAVE_LATE"]);
    const project = oneModule(probe("HAVE_LATE", 'header = "late/late.h"'), expression, preamble, {
      "../system/late/other.h": "",
    });
    project.env.CPPFLAGS = `-I${project.path("../system")}`;
    expect(await builtValue(project)).toBe("2");
    project.write({ "../system/late/late.h": "#include <late/part.h>\n" });
    expect(await builtValue(project)).toBe("2");
    project.write({ "../system/late/part.h": "" });
    expect(await builtValue(project)).toBe("1");
    project.write({ "../system/late/part.h": "#error broken\n" });
    expect(await builtValue(project)).toBe("2");
  });
});

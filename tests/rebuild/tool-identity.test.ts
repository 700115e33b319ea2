import { cpSync, rmSync, symlinkSync } from "node:fs";
import { delimiter } from "node:path";
import { expect, test } from "vitest";
import { Observer } from "../../src/base/observer.ts";
import { onLinux, onPosix } from "../support/processes.ts";
import { pyproject, TestProject } from "../support/project.ts";
import { QUICK, redone, tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";
import { builtValue, oneModule, writeFunction } from "./support.ts";

const which = (program: string) => new Observer(".").which(program) as string;
const OR_ZERO = "#ifndef V\n#define V 0\n#endif";

test.skipIf(lacks("gcc", "clang"))("the compiler is the one behind a wrapper and its links", async () => {
  const project = oneModule("V", "#ifdef __clang__\n#define V 2\n#else\n#define V 1\n#endif");
  project.env.CC = project.writeProgram("bin/mycc", '#!/bin/sh\nexec realcc "$@"\n');
  project.env.PATH = project.path("bin") + delimiter + process.env.PATH;
  for (const [index, compiler] of ["gcc", "clang"].entries()) {
    rmSync(project.path("bin/realcc"), { force: true });
    symlinkSync(which(compiler), project.path("bin/realcc"));
    expect(await builtValue(project)).toBe(`${index + 1}`);
  }
});

test.skipIf(!onPosix)("what a wrapper adds counts, wherever it takes that from", async () => {
  const project = oneModule("V", OR_ZERO);
  project.env.CC = project.writeProgram("mycc", '#!/bin/sh\nexec cc $MINE "$@"\n');
  for (const value of [1, 2]) {
    project.env.MINE = `-DV=${value}`;
    expect(await builtValue(project)).toBe(`${value}`);
  }
  expect(redone(await project.build(QUICK))).toEqual([]);
});

test.skipIf(lacks("gcc"))("so do a specs file, and an assembler that appears in a folder of -B", async () => {
  const project = oneModule("V", OR_ZERO, 'extra-compile-args = ["-specs=mine", "-Btools"]');
  for (const value of [1, 2]) {
    project.write({ mine: "%include <inner>\n", "tools/inner": `*cpp:\n+ -DV=${value}\n` });
    expect(await builtValue(project, "--compiler", "gcc")).toBe(`${value}`);
  }
  project.writeProgram("tools/as", '#!/bin/sh\nexec as "$@"\n');
  expect(tasksThat(await project.build([...QUICK, "--compiler", "gcc"]), "ran")).toContain("compile m.c");
});

test.skipIf(!onPosix).for([{ CFLAGS: "-march=native" }, { CC: "cc -march=native" }, { CFLAGS: "@flags" }])(
  "with %j, a result serves only its own processor",
  async (env) => {
    const project = oneModule("1", "", "", {
      flags: "-march=native",
      "cpu.cjs": `const os = require("node:os"), [real] = os.cpus();
os.cpus = () => [{ ...real, model: process.env.MODEL }];
require("node:module").syncBuiltinESMExports();`,
    });
    const compiled = async (MODEL: string) =>
      (await project.build(QUICK, { env: { ...env, MODEL, NODE_OPTIONS: "--require ./cpu.cjs" } })).tasks[0]?.status;
    expect([await compiled("a"), await compiled("b"), await compiled("a")]).toEqual(["ran", "ran", "cached"]);
  },
);

const probing = (keys: string) => oneModule("V", OR_ZERO, `[[tool.pyxbuild.probes]]\ndefine = "V"\n${keys}`);

test.skipIf(!onPosix)("a probe follows its forced include, and a header that was missing behind it", async () => {
  const project = probing('compiles = "#if !FEATURE\\n#error no\\n#endif"\nargs = ["-include", "config.h", "-Iinc"]');
  for (const [files, value] of [
    [{ "config.h": "#define FEATURE 0\n" }, "0"],
    [{ "config.h": "#define FEATURE 1\n" }, "1"],
    [{ "config.h": "#define NAME <deep.h>\n#include NAME\n" }, "0"],
    [{ "inc/deep.h": "#define FEATURE 1\n" }, "1"],
  ] as const) {
    project.write(files);
    expect(await builtValue(project), JSON.stringify(files)).toBe(value);
  }
});

test.skipIf(!onLinux)("a probe follows the libraries that it links, and those that it lacked", async () => {
  const project = probing('function = "f"\nlibraries = ["g"]\nargs = ["-Llib"]');
  project.write({ "lib/libg.so": "INPUT(-lf)" });
  expect(await builtValue(project)).toBe("0");
  await writeFunction(project, "lib/libf.a", 1);
  expect(await builtValue(project)).toBe("1");
  project.write({ "lib/libf.a": "!<arch>\n" });
  expect(await builtValue(project)).toBe("0");
});

test.skipIf(!onPosix)("a probe is remembered, and --force asks it again", async () => {
  const project = probing('header = "stdio.h"');
  project.env.CC = project.writeProgram("mycc", '#!/bin/sh\necho "$@" >> calls\nexec cc "$@"\n');
  const asked = async (...args: string[]) => {
    project.write({ calls: "" });
    await project.build([...QUICK, ...args]);
    return project.read("calls").includes("trial.c");
  };
  expect([await asked(), await asked(), await asked("--force")]).toEqual([true, false, true]);
});

test.skipIf(lacks("pkg-config"))(
  "pkg-config's answer follows a package that a variable names, and an uninstalled one",
  async () => {
    const pc = (rest: string) => `dep=inner\nName: x\nDescription: x\nVersion: 1\n${rest}\n`;
    const project = oneModule("V", "", 'uses = ["pkg-config:outer"]', { "pc/outer.pc": pc(`Requires: $\{dep}`) });
    project.env.PKG_CONFIG_PATH = project.path("pc");
    for (const [index, name] of ["inner", "inner", "inner-uninstalled"].entries()) {
      project.write({ [`pc/${name}.pc`]: pc(`Cflags: -DV=${index}`) });
      expect(await builtValue(project)).toBe(`${index}`);
    }
  },
);

test("with a Cython whose reading cannot be followed, nothing of it is cached", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject('[[tool.pyxbuild.extensions]]\nsources = ["m.pyx"]\n'),
    "m.pyx": 'include "v.pxi"\n',
  });
  const site = new TestProject();
  const home = await project.python("import Cython; print(Cython.__path__[0])");
  cpSync(home, site.path("Cython"), { recursive: true, filter: (path) => !/\.(so|pyd)$/.test(path) });
  const scanner = "Cython/Compiler/Scanning.py";
  site.write({
    [scanner]: site.read(scanner).replace(/Utils\.open_source_file\(self\.filename.*?\)/g, "open(self.filename)"),
  });
  project.env.PYTHONPATH = site.root;
  for (const value of [1, 2]) {
    project.write({ "v.pxi": `def value():\n    return ${value}\n` });
    expect((await project.build(QUICK)).tasks[0]?.reason).toContain("opens files in a way that pyxbuild cannot follow");
    expect(await project.python("import m; print(m.value())")).toBe(`${value}`);
  }
});

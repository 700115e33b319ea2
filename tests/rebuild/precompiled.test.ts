import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { type JsonReport, pyproject, TestProject } from "../support/project.ts";
import { QUICK, tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";

const WITH_GCC = [...QUICK, "--compiler", "gcc"];
const SOURCE = 'cdef extern from "again.h":\n    int SEEN\nVALUE = SEEN\n';

/** Python.h itself includes `include/limits.h`, and each module includes Python.h a second time. */
function eightModules(): TestProject {
  return new TestProject({
    "pyproject.toml": pyproject(
      '[tool.pyxbuild.cython]\nshared-runtime = false\n[tool.pyxbuild.defaults]\ninclude-dirs = ["include"]\n',
    ),
    "pkg/__init__.py": "",
    "include/again.h": '#include "Python.h"\n',
    "include/limits.h": "#include_next <limits.h>\n#define SEEN 1\n",
    ...Object.fromEntries(Array.from({ length: 8 }, (_, n) => [`pkg/m${n}.pyx`, SOURCE])),
  });
}

const headerStatus = ({ tasks }: JsonReport) => tasks.find(({ name }) => name === "Python.h")?.status;

test.skipIf(lacks("gcc"))("a precompiled Python.h is used by rule, changes no module and hides no header", async () => {
  const project = eightModules();
  const first = await project.run([...WITH_GCC, "-v", "-j8"], { env: { CFLAGS: "-Werror=invalid-pch" } });
  expect(first.exitCode, first.all).toBe(0);
  expect(first.all).toMatch(/-x c-header .*Python\.h\.gch/);
  expect(first.all?.match(/-iquote \S+precompiled/g)).toHaveLength(8);
  project.env.CFLAGS = "-Werror=invalid-pch";

  const elsewhere = eightModules();
  elsewhere.env.CFLAGS = project.env.CFLAGS;
  const restored = await elsewhere.build(WITH_GCC);
  expect([tasksThat(restored, "ran"), headerStatus(restored)]).toEqual([[], "fresh"]);

  project.write({ "include/limits.h": "#include_next <limits.h>\n#define SEEN 2\n" });
  const edited = await project.build(WITH_GCC);
  expect(headerStatus(edited)).toBe("ran");
  expect(await project.python("from pkg import m0, m7; print(m0.VALUE, m7.VALUE)")).toBe("2 2");

  const module = () => readFileSync(project.path(edited.artifacts[0] as string));
  const withHeader = module();
  project.remove("pkg/m7.pyx");
  const seven = await project.build(WITH_GCC);
  expect([headerStatus(seven), tasksThat(seven, "ran")[0]]).toEqual([undefined, "compile pkg/m0.pyx"]);
  expect(module().equals(withHeader)).toBe(true);
});

test.skipIf(lacks("gcc"))("a warning in Python.h is each module's own, as without a precompiled header", async () => {
  const project = eightModules();
  project.write({ "include/limits.h": "#include_next <limits.h>\n#define SEEN 1\n#warning mind this\n" });
  const { diagnostics } = await project.build(WITH_GCC);
  expect(diagnostics.map(({ message }) => message.split(":")[0]).sort()).toEqual(
    Array.from({ length: 8 }, (_, n) => `pkg.m${n}`),
  );
});

import { cpSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { builtValue, oneModule } from "../rebuild/support.ts";
import { bareEnvironment, scratchFolder, TestProject } from "../support/project.ts";
import { DEV, QUICK, redone, tasksThat } from "../support/sources.ts";
import { holding } from "./support.ts";

const withHeader = () => oneModule("VALUE", '#include "Inc/Value.h"', "", { "Inc/Value.h": "#define VALUE 1\n" });

test("a header is followed, here and in another checkout, though cl names it in lower case", async () => {
  const project = withHeader();
  expect(await builtValue(project)).toBe("1");
  expect(redone(await project.build(QUICK))).toEqual([]);

  const other = new TestProject({}, join(scratchFolder(), "Other Checkout"));
  for (const name of ["pyproject.toml", "m.c", "Inc"])
    cpSync(project.path(name), other.path(name), { recursive: true });
  other.env.PYXBUILD_CACHE_DIR = project.env.PYXBUILD_CACHE_DIR;
  expect(tasksThat(await other.build(QUICK), "cached")).toEqual(["compile m.c", "link m"]);

  other.write({ "Inc/Value.h": "#define VALUE 2\n" });
  expect([await builtValue(other), await builtValue(project)]).toEqual(["2", "1"]);
});

test("another environment's copy of a header is not taken for the first", async () => {
  const project = oneModule("VALUE", "#include <value.h>", 'uses = ["numpy"]');
  for (const value of ["1", "2"]) {
    const folder = join(scratchFolder(), "Venv");
    const python = await bareEnvironment(folder);
    new TestProject(
      {
        "numpy/__init__.py":
          "import os\ndef get_include():\n    return os.path.join(__path__[0], '_core', 'include')\n",
        "numpy/_core/include/value.h": `#define VALUE ${value}\n`,
        "numpy/_core/include/numpy/arrayobject.h": "",
        "numpy-2.0.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: numpy\nVersion: 2.0.0\n",
      },
      join(dirname(python), "../Lib/site-packages"),
    );
    expect(await builtValue(project, "--python", python)).toBe(value);
  }
});

test("a module that a running Python has loaded is rebuilt and cleaned away", async () => {
  const project = withHeader();
  await builtValue(project);
  const first = await holding("import m", project.root);
  project.write({ "Inc/Value.h": "#define VALUE 2\n" });
  expect(await builtValue(project)).toBe("2");
  const second = await holding("import m", project.root);
  const { exitCode, all } = await project.run(["clean"]);
  expect(exitCode, all).toBe(0);
  expect(readdirSync(project.root).sort()).toEqual(["Inc", "m.c", "pyproject.toml"]);
  expect([await first("print(m.value())"), await second("print(m.value())")]).toEqual(["1", "2"]);
});

test("a wheel that a scanner has open is replaced once it lets go", async () => {
  const project = new TestProject({ "pyproject.toml": '[project]\nname = "m"\nversion = "1"', "m.py": "" });
  await project.build(["--wheel", ...DEV]);
  const release = await holding(`file = open(${JSON.stringify(project.artifact(".whl"))}, "rb")`, project.root);
  project.write({ "m.py": "VALUE = 2\n" });
  const building = project.build(["--wheel", ...DEV]);
  await expect.poll(() => readdirSync(project.path("dist")), { timeout: 300_000 }).toHaveLength(2);
  await sleep(300);
  await release();
  expect(tasksThat(await building, "failed")).toEqual([]);
  expect(readdirSync(project.path("dist"))).toHaveLength(1);
});

test("a source named in the wrong case is built, with a warning", async () => {
  const project = oneModule("1");
  project.edit("pyproject.toml", '"m.c"', '"M.c"');
  const { diagnostics } = await project.build(QUICK);
  expect(diagnostics).toMatchObject([{ severity: "warning", line: 6, hint: "Did you mean m.c?" }]);
});

import { chmodSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { pyproject, TestProject } from "../support/project.ts";
import { tasksThat } from "../support/sources.ts";
import { python } from "../support/tools.ts";

test("a precompiled Python.h changes no module and hides no header", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject('[tool.pyxbuild.defaults]\ninclude-dirs = ["include"]\n'),
    "pkg/__init__.py": "",
    "include/limits.h": "#include_next <limits.h>\n#define SEEN 1\n",
    "tools/gcc": `#!${python} -S\nimport os, sys\nprint(*sys.argv, file=open("calls.log", "a"), flush=True)\nos.execvp("gcc", ["gcc", "-Werror=invalid-pch", *sys.argv[1:]])\n`,
    ...Object.fromEntries(
      Array.from({ length: 11 }, (_, n) => [`pkg/m${n}.pyx`, "cdef extern from *:\n    int SEEN\nVALUE = SEEN\n"]),
    ),
  });
  chmodSync(project.path("tools/gcc"), 0o755);
  project.env.CC = project.path("tools/gcc");
  const args = ["--inplace", "--profile", "dev", "--no-cache"];
  const modules = ({ artifacts }: { artifacts: string[] }) =>
    artifacts.map((path) => readFileSync(project.path(path)).toString("base64"));
  const usedHeader = () => project.read("calls.log").includes("/ready");

  const withHeader = modules(await project.build([...args, "-j1"]));
  expect(usedHeader()).toBe(true);
  project.write({ "include/limits.h": "#include_next <limits.h>\n#define SEEN (1)\n", "calls.log": "" });
  const without = await project.build([...args, "-j4"]);
  expect(usedHeader()).toBe(false);
  expect(tasksThat(without, "ran").filter((task) => task.startsWith("compile pkg/"))).toHaveLength(11);
  expect(modules(without)).toEqual(withHeader);
});

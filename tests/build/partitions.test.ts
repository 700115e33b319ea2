import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { pyproject, TestProject } from "../support/project.ts";
import { tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";

const WITH_GCC = ["--inplace", "--compiler", "gcc"];

/** Long enough to be compiled in parts. A small limit on a part's size makes several of a short compile. */
function largeModule(head = ""): TestProject {
  const functions = Array.from({ length: 12 }, (_, n) => `def f${n}(x):\n    return [x + ${n}, str(x)]\n`);
  return new TestProject({
    "pyproject.toml": pyproject(
      '[tool.pyxbuild.defaults]\nextra-compile-args = ["-O1", "--param=lto-min-partition=500"]\n',
    ),
    "m.pyx": `${head}\n${functions.join("")}${"# padding\n".repeat(2000)}`,
  });
}

test.skipIf(lacks("gcc", "make"))(
  "a large module is compiled in parts, to the same bytes with any number of jobs",
  async () => {
    const project = largeModule();
    const built = async (...args: string[]) => {
      const { exitCode, stdout, stderr } = await project.run([...WITH_GCC, "-v", ...args]);
      expect([exitCode, /warning/.test(stderr)], stderr).toEqual([0, false]);
      expect(stderr).toContain("-flto=jobserver");
      return readFileSync(project.path(stdout)).toString("latin1");
    };
    const alone = await built("-j1");
    expect(alone).toContain(".lto_priv.");
    expect((await built("-j4", "--force")) === alone).toBe(true);
    expect(await project.python("import m; print(m.f11(1))")).toBe("[12, '1']");
    expect(tasksThat(await largeModule().build(WITH_GCC), "ran")).toEqual([]);
  },
);

test.skipIf(lacks("gcc"))("one with assembly for the whole file stays in one piece", async () => {
  const project = largeModule(
    'cdef extern from *:\n    """\n    __asm__(".data\\\\nseven: .long 7\\\\n.text");\n    extern __attribute__((visibility("hidden"))) int seven;\n    """\n    int seven\nVALUE = seven',
  );
  const { artifacts } = await project.build(WITH_GCC);
  expect(readFileSync(project.path(artifacts[0] as string)).includes(".lto_priv.")).toBe(false);
  expect(await project.python("import m; print(m.VALUE)")).toBe("7");
});

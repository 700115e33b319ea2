import { expect, test } from "vitest";
import type { ToolChoice } from "../../src/model/survey.ts";
import { installHint } from "../../src/toolchain/install-hints.ts";
import { pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { pythonEnvironment } from "../support/tools.ts";

test("doctor lists the default tools, and says why a declared target cannot be built", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject('[tool.pyxbuild.targets.board]\ntriple = "aarch64-linux-gnu"\npython-root = "gone"\n'),
  });
  const { exitCode, stdout } = await project.run(["doctor", "--json"]);
  const report = JSON.parse(stdout);
  const defaults = (choices: ToolChoice[]) => choices.filter(({ isDefault }) => isDefault);
  expect([exitCode, report.ready]).toEqual([0, true]);
  expect(defaults(report.pythons)).toMatchObject([{ detail: expect.stringContaining(pythonEnvironment) }]);
  expect(defaults(report.compilers)).toMatchObject([{ version: expect.stringMatching(/^\d+\./) }]);
  expect(report.targets.slice(0, 2)).toMatchObject([
    { value: "native", isDefault: true },
    { value: "board", problem: { reason: "the python-root 'gone' is not a folder" } },
  ]);
});

test.skipIf(process.platform !== "linux")(
  "outside a project and without a compiler, doctor says what to install",
  async () => {
    const { exitCode, stdout } = await new TestProject().run(["doctor"], { env: { PATH: scratchFolder(), CC: "" } });
    expect(exitCode).toBe(1);
    expect(stdout).toContain(installHint("gcc"));
    expect(stdout).toContain("Not ready");
  },
);

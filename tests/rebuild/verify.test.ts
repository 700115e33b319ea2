import { expect, test } from "vitest";
import { type JsonReport, TestProject } from "../support/project.ts";
import { DEV, QUICK } from "../support/sources.ts";
import { python } from "../support/tools.ts";
import { builtValue, oneModule } from "./support.ts";

test("--verify runs every fresh task of a sound build again, and finds nothing", async () => {
  const project = TestProject.fixture("generated");
  await project.build(DEV);
  const { tasks, diagnostics } = await project.build([...DEV, "--verify"]);
  expect(new Set(tasks.map(({ status, reason }) => `${status}, ${reason}`))).toEqual(
    new Set(["ran, --verify: it was fresh"]),
  );
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
});

test.for(["fresh", "cached"])("it names a %s task that differs, fails, and leaves the right result", async (status) => {
  const launcher = `import os, sys\nos.execvp(sys.argv[1], [*sys.argv[1:], "-DV=" + open("unseen").read()])\n`;
  const project = oneModule("V", "", "", { "launch.py": launcher, unseen: "1" });
  const through = ["--launcher", `'${python}' launch.py`];
  await project.build([...QUICK, ...through]);
  project.write({ unseen: "2" });
  if (status === "cached") project.remove("build");
  const { exitCode, stdout } = await project.run([...QUICK, ...through, "--verify", "--json"]);
  const { diagnostics }: JsonReport = JSON.parse(stdout);
  expect([exitCode, ...diagnostics.map(({ message }) => message)]).toEqual([
    1,
    expect.stringMatching(`^--verify: compile m.c was ${status}, but running it again changed objects/m/m.c`),
  ]);
  project.remove("build");
  expect(await builtValue(project)).toBe("2");
});

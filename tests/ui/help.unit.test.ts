import { split } from "shlex";
import { expect, test } from "vitest";
import { helpExamples } from "../../src/cli/help.ts";
import { createProgram, withCommandFirst } from "../../src/cli/program.ts";
import { TestProject } from "../support/project.ts";

const program = createProgram();
const names = program
  .createHelp()
  .visibleCommands(program)
  .map((command) => command.name())
  .filter((name) => name !== "help");

test.each(["pyxbuild", ...names])("%s has examples that parse and fit 80 columns", (name) => {
  const lines = helpExamples(name).split("\n").slice(2);
  expect(lines).not.toEqual([]);
  for (const line of lines) {
    expect(line.length, line).toBeLessThanOrEqual(80);
    const typed = line.trim().split(/ {2,}| [>|]/)[0] as string;
    const args = split(typed)
      .filter((word) => word !== "--help")
      .slice(1);
    const chosen: string[] = [];
    createProgram((command) => chosen.push(command.name())).parse(withCommandFirst(args), { from: "user" });
    expect(chosen).toEqual([name === "pyxbuild" ? expect.any(String) : name]);
  }
});

test("--help ends with the examples", async () => {
  const { stdout, exitCode } = await new TestProject().run(["abi", "--help"]);
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(/Options:.*Examples:\n {2}pyxbuild abi snapshot/s);
});

import { execa } from "execa";
import { split } from "shlex";
import { describe, expect, test } from "vitest";
import { helpExamples } from "../../src/cli/help.ts";
import { createProgram, withCommandFirst } from "../../src/cli/program.ts";
import { TestProject } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { openShell } from "./shell.ts";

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

/** What is typed after `pyxbuild`, and the one word that completes it. */
const CASES = [
  ["doc", "doctor"],
  ["--inp", "--inplace"],
  ["build --profile cov", "coverage"],
  ["--compiler zi", "zig"],
  ["-C sub", "subfolder/"],
  ["-j 2 ca", "cache"],
  ["-C subfolder cache cl", "clean"],
  ["abi sn", "snapshot"],
  ["abi check rec", "record.json"],
  ["init --dr", "--dry-run"],
  ["build --profile=cov", "--profile=coverage"],
] as const;

describe("completions", () => {
  const open = () => new TestProject({ "subfolder/a": "", "subtle.txt": "", "record.json": "" });

  for (const [shell, start] of [
    ["bash", ""],
    ["zsh", "autoload -U compinit; compinit -D -u; "],
  ] as const) {
    test.skipIf(lacks("tmux", "bash", shell))(`work at the prompt of ${shell}`, async () => {
      const terminal = await openShell(open());
      if (shell === "zsh") await terminal.enter("zsh -f");
      await terminal.enter(`${start}eval "$(pyxbuild completions ${shell})"; echo ready $?`);
      await terminal.waitFor("ready 0");
      for (const [typed, word] of CASES) {
        await terminal.press("C-u", ...[...`pyxbuild ${typed}`].map((key) => (key === " " ? "Space" : key)), "Tab");
        await terminal.waitFor(`pyxbuild ${typed.replace(/\S+$/, word)}`);
      }
    });
  }

  test.skipIf(lacks("fish"))("work in fish", async () => {
    const project = open();
    project.write({ "pyxbuild.fish": (await project.run(["completions", "fish"])).stdout as string });
    const script = "source pyxbuild.fish; for line in $argv; complete -C $line | head -n 1; end";
    const lines = CASES.map(([typed]) => `pyxbuild ${typed}`);
    const { stdout, stderr } = await execa("fish", ["--no-config", "-c", script, ...lines], { cwd: project.root });
    expect(stderr).toBe("");
    expect(stdout.split("\n").map((line) => line.split("\t")[0])).toEqual(CASES.map(([, word]) => word));
  });
});

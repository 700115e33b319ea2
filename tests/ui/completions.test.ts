import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { TestProject } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { openShell } from "./shell.ts";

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

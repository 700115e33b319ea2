import { symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { onTestFinished } from "vitest";
import { Terminal, type TerminalOptions } from "../../scripts/tmux.ts";
import { cli, scratchFolder, type TestProject } from "../support/project.ts";

/** A real terminal in the project's folder, with `pyxbuild` on PATH. It closes when the test ends. */
export async function openShell(project: TestProject, options: Partial<TerminalOptions> = {}): Promise<Terminal> {
  const scratch = scratchFolder();
  symlinkSync(cli, join(scratch, "pyxbuild"));
  const env = { ...project.env, PATH: scratch + delimiter + process.env.PATH, ...options.env };
  const terminal = await Terminal.open({ ...options, scratch, cwd: project.root, env });
  onTestFinished(() => terminal.close());
  return terminal;
}

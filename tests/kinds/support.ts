import { dirname, join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import { install, scratchFolder, type TestProject, unpackSdist } from "../support/project.ts";
import { DEV } from "../support/sources.ts";
import { python } from "../support/tools.ts";

async function installWheel(wheel: string) {
  const environment = await install(wheel);
  const packages = dirname((await execa(python, ["-c", "import numpy; print(numpy.__path__[0])"])).stdout);
  return (code: string) => environment.run(`import sys; sys.path.append(${JSON.stringify(packages)})\n${code}`);
}

/** Packs a project's sdist, builds the wheel from that alone, and installs it. `run` also sees the tests' packages. */
export async function installThroughSdist(original: TestProject, args = DEV) {
  original.env.PYXBUILD_CACHE_DIR = scratchFolder();
  await original.build(["--sdist"]);
  const project = await unpackSdist(original.artifact(".tar.gz"));
  Object.assign(project.env, original.env);
  const report = await project.build(["--wheel", ...args]);
  return { original, project, report, run: await installWheel(project.artifact(".whl")) };
}

/** Gives a function that runs Python there. */
export async function installEditable(project: TestProject) {
  const folder = scratchFolder();
  const { exitCode, stdout, all } = await project.run(["backend", ...DEV, "--", "editable", python, folder]);
  expect(exitCode, all).toBe(0);
  return installWheel(join(folder, JSON.parse(String(stdout))));
}

export type Installed = Awaited<ReturnType<typeof installThroughSdist>>;

/** The commands of the tasks of one kind, as `plan` shows them. */
export async function planned(project: TestProject, kind: string, args: string[] = [], env = {}): Promise<string[][]> {
  const { stdout, all, exitCode } = await project.run(["plan", "--json", ...args], { env });
  if (exitCode !== 0) throw new Error(String(all));
  const tasks: { kind: string; commands: string[][] }[] = JSON.parse(stdout).tasks;
  return tasks.filter((task) => task.kind === kind).flatMap(({ commands }) => commands);
}

export async function exportRefusal(project: TestProject): Promise<string> {
  const { exitCode, stderr } = await project.run(["export", "setuptools", "--dry-run"]);
  return exitCode === 2 ? String(stderr) : "";
}

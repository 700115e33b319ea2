// Real projects, migrated and built on the Windows host, and tested there with their own tests.
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { type CorpusProject, PROJECTS } from "../../bench/corpus/projects.ts";
import { onlyFile, Workspace } from "../../bench/corpus/workspace.ts";
import { toolsFolder } from "../../scripts/tool-environment.ts";
import { driveC, onWindows, PYTHON, PYXBUILD } from "../../scripts/windows/wine.ts";

async function succeed(command: string[], cwd: string, env = {}): Promise<string> {
  const { exitCode, output } = await onWindows(command, { cwd, env });
  expect(exitCode, output).toBe(0);
  return output;
}

test.concurrent.each([
  ["msgpack", 100],
  ["cytoolz", 150],
  ["MarkupSafe", 70],
])("%s passes its own tests", async (name, fewest) => {
  const project = PROJECTS.find((each) => each.name === name) as CorpusProject;
  const folder = join(driveC, "projects", name);
  rmSync(folder, { recursive: true, force: true });
  const tree = await new Workspace(join(toolsFolder, "sdists"), project).freshTree(join(folder, "tree"));
  await succeed([...PYXBUILD, "init", "--python", PYTHON], tree);
  await succeed([...PYXBUILD, "--wheel", "--python", PYTHON, "--profile", "dev"], tree);

  const wheel = `Z:${onlyFile(join(tree, "dist"), ".whl")}`;
  await succeed([PYTHON, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", "src", wheel], folder);
  for (const part of project.testFiles ?? []) cpSync(join(tree, part), join(folder, part), { recursive: true });
  writeFileSync(join(folder, "pytest.ini"), "[pytest]\n");
  const site = `C:\\projects\\${name}\\src`;
  const runner = [PYTHON, String.raw`C:\pyxbuild\bench\corpus\run_tests.py`, "report.json", site, ...project.test];
  await succeed(runner, folder, { PYTHONPATH: site });
  const { passed, failed, loaded, unloaded } = JSON.parse(readFileSync(join(folder, "report.json"), "utf8"));
  expect({ failed, unloaded }).toEqual({ failed: [], unloaded: [] });
  expect(loaded).not.toEqual([]);
  expect(passed.length).toBeGreaterThan(fewest);
  console.log(`${name}: ${passed.length} tests passed`);
});

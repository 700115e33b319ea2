// Runs a project's tests against a wheel, away from its sources.
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { toolPath } from "../../scripts/tool-environment.ts";
import { hashFile } from "../../src/base/digest.ts";
import type { Workspace } from "./workspace.ts";

export interface TestRun {
  /** Test names. */
  readonly passed: readonly string[];
  readonly failed: readonly string[];
  /** The wheel's extension modules, by whether the test process had loaded them when it ended. */
  readonly loaded: readonly string[];
  readonly unloaded: readonly string[];
}

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

export function testWheel(space: Workspace, step: string, wheel: string): Promise<TestRun> {
  const install = [toolPath("uv"), "pip", "install", "--python", space.python, "--no-deps", "--no-cache", wheel];
  return testInstalled(space, step, wheel, (site) => space.run([...install, "--target", site]));
}

/** `install` puts what `archive` holds into the folder that it is given. */
export function testInstalled(
  space: Workspace,
  step: string,
  archive: string,
  install: (site: string) => Promise<unknown>,
): Promise<TestRun> {
  const { test, testFiles = [], standIn } = space.project;
  const scripts = ["run_tests.py", ...(standIn ? test.slice(1) : [])].map((name) => hashFile(here(name)));
  return space.step(step, [hashFile(archive), test, testFiles, scripts], async () => {
    // Every run uses the same folder, since some tests have a path in their name.
    const folder = space.path("testing");
    const site = join(folder, "src");
    const sources = await space.freshTree(space.path("test-sources"));
    rmSync(folder, { recursive: true, force: true });
    await install(site);
    for (const name of testFiles) cpSync(join(sources, name), join(folder, name), { recursive: true });
    if (standIn) cpSync(here("checks"), join(folder, "checks"), { recursive: true });
    writeFileSync(join(folder, "pytest.ini"), "[pytest]\n");
    const report = join(folder, "report.json");
    const env = { PYTHONPATH: site, PYTHONHASHSEED: "0" };
    await space.run([space.python, here("run_tests.py"), report, site, ...test], { cwd: folder, env });
    return JSON.parse(readFileSync(report, "utf8"));
  });
}

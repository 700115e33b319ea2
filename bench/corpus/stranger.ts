// Installs a migrated project's sdist as a stranger would: with pip and with uv, with no Node and nothing set.
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ensureTools, toolPath } from "../../scripts/tool-environment.ts";
import { ownArchives } from "./own-build.ts";
import { migratedArchives } from "./pyxbuild-build.ts";
import { testInstalled, testWheel } from "./test-wheel.ts";
import { shortfalls } from "./verify.ts";
import type { Workspace } from "./workspace.ts";

function pathWithoutNode(space: Workspace): string {
  const folders = (process.env.PATH ?? "").split(delimiter).map((folder, index) => {
    if (!existsSync(join(folder, "node"))) return folder;
    const copy = space.path(`path/${index}`);
    rmSync(copy, { recursive: true, force: true });
    mkdirSync(copy, { recursive: true });
    for (const name of readdirSync(folder).filter((program) => !/^node(js)?$/.test(program)))
      symlinkSync(join(folder, name), join(copy, name));
    return copy;
  });
  return folders.join(delimiter);
}

export async function installAsStranger(space: Workspace): Promise<{ ok: boolean; lines: string[] }> {
  const own = await testWheel(space, "own-tests", (await ownArchives(space)).wheel);
  const { sdist } = await migratedArchives(space);
  const ours = Object.keys(process.env).filter((name) => /^(PYXBUILD_|VIRTUAL_ENV$|NODE_)/.test(name));
  const env = { ...Object.fromEntries(ours.map((name) => [name, undefined])), PATH: pathWithoutNode(space) };
  const python = space.path("stranger/bin/python");
  const installers = {
    pip: [python, "-m", "pip", "install", "--no-deps", "--no-cache-dir", sdist],
    uv: [toolPath("uv"), "pip", "install", "--python", python, "--no-deps", "--no-cache", sdist],
  };
  const result = { ok: true, lines: [] as string[] };
  for (const [name, command] of Object.entries(installers)) {
    const tests = await testInstalled(space, `${name}-tests`, sdist, async (site) => {
      await space.run([ensureTools(), "-m", "venv", "--clear", space.path("stranger")]);
      await space.run(command, { env });
      const installed = await space.run([python, "-c", "import sysconfig; print(sysconfig.get_path('platlib'))"]);
      cpSync(installed, site, {
        recursive: true,
        filter: (path) => !/site-packages\/(pip|setuptools|pkg_resources)/.test(path),
      });
    });
    const problems = shortfalls(own, tests);
    result.ok &&= problems.length === 0;
    result.lines.push(`${name}: ${tests.passed.length} tests passed, against ${own.passed.length}`, ...problems);
  }
  return result;
}

// Cold wheel builds with both tools, one straight after the other. The machine should be doing nothing else.
import { rmSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runOwnBuild } from "./own-build.ts";
import { commandDigest, migratedTree, runPyxbuild } from "./pyxbuild-build.ts";
import { onlyFile, type Workspace } from "./workspace.ts";

export interface Timing {
  readonly ownSeconds: number;
  readonly pyxbuildSeconds: number;
  readonly machine: string;
  /** What a workload takes with pyxbuild's wheel, over what it takes with the project's own. */
  readonly workloadRatio?: number;
}

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function describeMachine(space: Workspace): Promise<string> {
  const firstLine = async (...command: string[]) => (await space.run(command)).split("\n")[0];
  const cores = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}`;
  return [cores, await firstLine(space.python, "--version"), await firstLine("cc", "--version")].join(", ");
}

const WORKLOADS = fileURLToPath(new URL("workloads.py", import.meta.url));
const WITH_WORKLOAD = ["msgpack", "fastavro", "lxml"];

async function compareWorkload(space: Workspace, trees: readonly [own: string, ours: string]): Promise<number> {
  const sides = trees.map((tree) => ({ tree, installed: `${tree}-installed`, best: Number.POSITIVE_INFINITY }));
  for (const { tree, installed } of sides) {
    rmSync(installed, { recursive: true, force: true });
    await space.run([space.python, "-m", "zipfile", "--extract", onlyFile(join(tree, "dist"), ".whl"), installed]);
  }
  for (let round = 0; round < 10; round++) {
    for (const side of sides) {
      const seconds = await space.run([space.python, WORKLOADS, space.project.name], {
        env: { PYTHONPATH: side.installed },
      });
      side.best = Math.min(side.best, Number(seconds));
    }
  }
  const [own = 0, ours = 0] = sides.map(({ best }) => best);
  return ours / own;
}

export async function time(space: Workspace): Promise<Timing> {
  return space.step("timing", [await space.environment(), commandDigest(), space.project.edits], async () => {
    const own = await space.freshTree(space.path("timed-own"));
    const ours = await migratedTree(space, space.path("timed-migrated"));
    return {
      ownSeconds: await secondsOf(() => runOwnBuild(space, own, ["--wheel"])),
      pyxbuildSeconds: await secondsOf(() => runPyxbuild(space, ours, ["build", "--wheel", "--no-cache", "--offline"])),
      machine: await describeMachine(space),
      ...(WITH_WORKLOAD.includes(space.project.name) && { workloadRatio: await compareWorkload(space, [own, ours]) }),
    };
  });
}

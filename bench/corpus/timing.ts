// Cold wheel builds with both tools, one straight after the other. The machine should be doing nothing else.
import { availableParallelism, cpus } from "node:os";
import { runOwnBuild } from "./own-build.ts";
import { commandDigest, migratedTree, runPyxbuild } from "./pyxbuild-build.ts";
import type { Workspace } from "./workspace.ts";

export interface Timing {
  readonly ownSeconds: number;
  readonly pyxbuildSeconds: number;
  readonly machine: string;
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

export async function time(space: Workspace): Promise<Timing> {
  return space.step("timing", [await space.environment(), commandDigest(), space.project.edits], async () => {
    const own = await space.freshTree(space.path("timed-own"));
    const ours = await migratedTree(space, space.path("timed-migrated"));
    return {
      ownSeconds: await secondsOf(() => runOwnBuild(space, own, ["--wheel"])),
      pyxbuildSeconds: await secondsOf(() => runPyxbuild(space, ours, ["build", "--wheel", "--no-cache", "--offline"])),
      machine: await describeMachine(space),
    };
  });
}

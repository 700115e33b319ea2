// Through pip, whose isolated environment has a new path every time.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { emptyCache, exercise, installWheel, python, pyxbuild, run, type Section, work } from "../harness.ts";
import { writeProject } from "../project.ts";

export const pip: Section = async () => {
  emptyCache();
  const cwd = writeProject(join(work, "pip"), "pyxbuild");
  await run(pyxbuild("vendor"), { cwd });
  const wheel = async () => {
    rmSync(join(cwd, "build"), { recursive: true, force: true });
    const { stderr, durationMs } = await run([python, "-m", "pip", "wheel", "-v", "-w", "dist", "."], { cwd });
    await exercise(await installWheel(cwd), "check", "24");
    return { seconds: durationMs / 1000, compiles: stderr.match(/\] compile /g)?.length ?? 0 };
  };
  const [first, second] = [await wheel(), await wheel()];
  const remark = `${second.compiles} compiles, after ${first.compiles}`;
  return [
    {
      work: "Second isolated `pip wheel .`, build folder deleted",
      ours: second.seconds,
      peer: "its own first",
      theirs: first.seconds,
      remark,
    },
  ];
};

// Wheels from nothing, and the speed of the modules in them.

import { appendFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { estimateSeconds } from "../estimate.ts";
import {
  emptyCache,
  exercise,
  hook,
  installWheel,
  medians,
  python,
  pyxbuild,
  type Row,
  run,
  type Section,
  timed,
  work,
} from "../harness.ts";
import { type Tool, writeProject } from "../project.ts";

async function wheel(name: string, tool: Tool, argv: string[], env = {}, moreConfiguration = ""): Promise<number> {
  const cwd = writeProject(join(work, name), tool);
  appendFileSync(join(cwd, "pyproject.toml"), moreConfiguration);
  const seconds = await timed(argv, { cwd, env });
  await exercise(await installWheel(cwd), "check", "24");
  return seconds;
}

async function moduleSpeed(): Promise<Row[]> {
  const best: Record<string, Record<string, number>> = { pyxbuild: {}, setuptools: {} };
  for (let round = 0; round < 15; round++) {
    for (const [side, times] of Object.entries(best)) {
      const measured: Record<string, number> = JSON.parse(await exercise(join(work, `${side}-installed`), "speed"));
      for (const [call, seconds] of Object.entries(measured)) times[call] = Math.min(seconds, times[call] ?? seconds);
    }
  }
  return Object.entries(best.pyxbuild ?? {}).map(([call, ours]) => ({
    work: `Built module: \`${call}\``,
    ours,
    peer: "setuptools' build",
    theirs: best.setuptools?.[call],
  }));
}

async function estimates(): Promise<Row[]> {
  emptyCache();
  const cwd = writeProject(join(work, "estimated"), "pyxbuild");
  const tasks = async (...args: string[]) => JSON.parse((await run(pyxbuild(...args, "--json"), { cwd })).stdout).tasks;
  const start = performance.now();
  const ran = await tasks("build", "--wheel");
  const build = { seconds: (performance.now() - start) / 1000, ran, planned: await tasks("plan") };
  return [8, 32].map((cores) => ({
    work: `Cold wheel on ${cores} cores`,
    ours: estimateSeconds(build, cores, availableParallelism()),
    remark: "an estimate",
  }));
}

export const cold: Section = async (runs) => {
  const { stdout: flags } = await run([python, "-c", "import sysconfig; print(sysconfig.get_config_var('CFLAGS'))"]);
  const tuned = { JOBS: `${availableParallelism()}`, CFLAGS: `${flags} -g0` };
  const ours = pyxbuild("build", "--wheel");
  const setuptools = hook("setuptools.build_meta", "build_wheel");
  const time = await medians(runs, {
    unshared() {
      emptyCache();
      return wheel("unshared", "pyxbuild", ours, {}, "[tool.pyxbuild.cython]\nshared-runtime = false\n");
    },
    pyxbuild() {
      emptyCache();
      return wheel("pyxbuild", "pyxbuild", ours);
    },
    checkout: () => wheel("checkout", "pyxbuild", ours),
    setuptools: () => wheel("setuptools", "setuptools", setuptools),
    parallel: () => wheel("parallel", "setuptools", setuptools, tuned),
    meson: () => wheel("meson", "meson", hook("mesonpy", "build_wheel")),
  });
  const empty = "Cold wheel, empty cache";
  return [
    { work: empty, ours: time.pyxbuild, peer: "setuptools as it comes", theirs: time.setuptools },
    { work: empty, ours: time.pyxbuild, peer: "meson-python", theirs: time.meson },
    { work: empty, ours: time.pyxbuild, peer: "setuptools, parallel, no `-g`", theirs: time.parallel },
    {
      work: "Cold wheel, shared runtime off",
      ours: time.unshared,
      peer: "setuptools, parallel, no `-g`",
      theirs: time.parallel,
    },
    {
      work: "Fresh checkout, warm cache",
      ours: time.checkout,
      peer: "setuptools as it comes",
      theirs: time.setuptools,
    },
    ...(await estimates()),
    ...(await moduleSpeed()),
  ];
};

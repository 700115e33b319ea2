// Ten times the modules. Each build takes minutes, so each runs once.
import { join } from "node:path";
import {
  emptyCache,
  exercise,
  installWheel,
  lastUsage,
  python,
  pyxbuild,
  run,
  type Section,
  timed,
  watchedPyxbuild,
  work,
} from "../harness.ts";
import { writeProject } from "../project.ts";
import { noOpAndNode } from "./edits.ts";

const IN_A_TERMINAL = [
  python,
  "-c",
  "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))",
];

async function coldWheel(modules: number, wrapper: string[] = []) {
  emptyCache();
  const cwd = writeProject(join(work, "scale"), "pyxbuild", { modules });
  const env = { CI: undefined, TERM: "xterm-256color" };
  const seconds = await timed([...wrapper, ...watchedPyxbuild("build", "--wheel")], { cwd, env });
  await exercise(await installWheel(cwd), "check", `${modules}`);
  return { cwd, seconds, ...lastUsage() };
}

export const scale: Section = async () => {
  const small = await coldWheel(24);
  const live = await coldWheel(240, IN_A_TERMINAL);
  const piped = await coldWheel(240);
  await run(pyxbuild("build", "--inplace"), { cwd: piped.cwd });
  const idle = await noOpAndNode(piped.cwd);
  const extraCpu = live.cpuSeconds - piped.cpuSeconds;
  return [
    {
      work: "240 modules: cold wheel",
      ours: piped.seconds,
      peer: "10 × its own 24 modules",
      theirs: 10 * small.seconds,
    },
    {
      work: "240 modules: the same with the live view",
      ours: live.seconds,
      peer: "its own plain lines",
      theirs: piped.seconds,
      remark: `the view took ${extraCpu.toFixed(1)} s of CPU`,
    },
    { work: "240 modules: nothing changed", ours: idle.noOp as number, peer: "`node -e 0`", theirs: idle.node },
    { work: "240 modules: pyxbuild's own peak memory", ours: Math.max(live.megabytes, piped.megabytes), unit: "MB" },
  ];
};

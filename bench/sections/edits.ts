// The edit cycle, beside Meson's ninja.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { cli, emptyCache, environment, medians, python, pyxbuild, run, type Section, timed, work } from "../harness.ts";
import { writeProject } from "../project.ts";

let edits = 1000;

/** Gives one kernel module an answer that no cache has seen, and returns it. */
function editKernel(project: string): number {
  const path = join(project, "src/benchpkg/kernel_0.pyx");
  writeFileSync(path, readFileSync(path, "utf8").replace(/return \d+\n$/, `return ${++edits}\n`));
  return edits;
}

async function expectAnswer(module: string, cwd: string, answer: number): Promise<void> {
  assert.equal((await run([python, "-c", `import ${module} as m; print(m.answer())`], { cwd })).stdout, `${answer}`);
}

export async function noOpAndNode(cwd: string, more: Record<string, () => Promise<number>> = {}) {
  const noOp = () => timed(pyxbuild("build", "--inplace"), { cwd });
  await noOp();
  return medians<string>(41, { noOp, node: () => timed([process.execPath, "-e", "0"]), ...more });
}

async function watchLatency(cwd: string, runs: number): Promise<number> {
  const watcher = execa(process.execPath, [cli, "watch", "--profile", "dev", "--json"], {
    cwd,
    env: environment,
    reject: false,
  });
  const builds = createInterface({ input: watcher.stdout })[Symbol.asyncIterator]();
  const nextCompile = async () => {
    for (;;) {
      const { ok, tasks } = JSON.parse((await builds.next()).value);
      assert(ok);
      if (tasks.some(({ kind, status }: Record<string, string>) => kind === "compile" && status === "ran")) return;
    }
  };
  const saveAndWait = async () => {
    await sleep(1500);
    const start = performance.now();
    const answer = editKernel(cwd);
    await nextCompile();
    const seconds = (performance.now() - start) / 1000;
    await expectAnswer("benchpkg.kernel_0", join(cwd, "src"), answer);
    return seconds;
  };
  try {
    await nextCompile();
    return (await medians(runs, { watch: saveAndWait })).watch;
  } finally {
    watcher.kill();
    await watcher;
  }
}

export const editing: Section = async (runs) => {
  emptyCache();
  const ours = writeProject(join(work, "edit-pyxbuild"), "pyxbuild");
  const theirs = writeProject(join(work, "edit-meson"), "meson");
  const [inPlace, ninja] = [pyxbuild("build", "--inplace"), ["ninja", "-C", "build"]];
  await run(inPlace, { cwd: ours });
  await run(["meson", "setup", "build", "--buildtype=release", "-Db_ndebug=if-release"], { cwd: theirs });
  await run(ninja, { cwd: theirs });
  const rebuild = async (argv: string[], cwd: string, module: string, importRoot: string) => {
    const answer = editKernel(cwd);
    const seconds = await timed(argv, { cwd });
    await expectAnswer(module, join(cwd, importRoot), answer);
    return seconds;
  };
  const edit = await medians(2 * runs + 1, {
    pyxbuild: () => rebuild(inPlace, ours, "benchpkg.kernel_0", "src"),
    ninja: () => rebuild(ninja, theirs, "kernel_0", "build"),
  });
  await run(["meson", "setup", "debug", "--buildtype=debug"], { cwd: theirs });
  const debugNinja = ["ninja", "-C", "debug"];
  await run(debugNinja, { cwd: theirs });
  const { debug } = await medians(2 * runs + 1, { debug: () => rebuild(debugNinja, theirs, "kernel_0", "debug") });
  await run(ninja, { cwd: theirs });
  const idle = await noOpAndNode(ours, { ninja: () => timed(ninja, { cwd: theirs }) });
  const nothing = "Nothing changed, `--inplace`";
  return [
    { work: "Edit one kernel module, `--inplace`", ours: edit.pyxbuild, peer: "Meson's ninja", theirs: edit.ninja },
    {
      work: "The same edit under `watch --profile dev`",
      ours: await watchLatency(ours, 2 * runs + 1),
      peer: "Meson's ninja, debug build",
      theirs: debug,
    },
    { work: nothing, ours: idle.noOp as number, peer: "`node -e 0`", theirs: idle.node },
    { work: nothing, ours: idle.noOp as number, peer: "Meson's ninja", theirs: idle.ninja },
  ];
};

import { closeSync, constants, openSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { hashFile } from "../../src/base/digest.ts";
import { eventually, expectNoProcessIn, onLinux, PATIENTLY, processIn } from "../support/processes.ts";
import { pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule, extension, QUICK } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";

const BUILD = ["--sdist", "--wheel", ...QUICK];

const filesFor = (value: number, head = "") => ({
  "README.md": "",
  "pyproject.toml": pyproject(extension("a", ["a.c"]) + extension("b", ["b.pyx"])),
  "a.c": cModule("a", `${value}`, head),
  "b.pyx": `VALUE = ${value}\n`,
});

/** What a user sees of a build: the archives and the modules in place. */
function published(project: TestProject): Record<string, string> {
  const archives = project.exists("dist") ? readdirSync(project.path("dist")).map((name) => `dist/${name}`) : [];
  const paths = [...archives, ...readdirSync(project.root)].filter((path) => /\.(whl|gz|so)$/.test(path));
  return Object.fromEntries(paths.map((path) => [path, hashFile(project.path(path))]));
}

/** A built project in which the real tool then blocks, reading a named pipe that nobody writes to. */
async function blocked(tool: "compiler" | "cython") {
  const project = new TestProject(filesFor(1));
  await project.build(BUILD);
  const before = published(project);
  const pipe = `${scratchFolder()}/pipe`;
  await execa("mkfifo", [pipe]);
  project.write(
    tool === "compiler" ? { "a.c": `#define PIPE "${pipe}"\n#include PIPE\n` } : { "b.pyx": `include "${pipe}"\n` },
  );
  const running = project.run(BUILD);
  // Opening fails until the tool has the other end open, so the signal finds it at work rather than starting up.
  const writer = await eventually(() => openSync(pipe, constants.O_WRONLY | constants.O_NONBLOCK));
  onTestFinished(() => closeSync(writer));
  const pid = await processIn(project.root, tool === "compiler" ? /cc1 .*a\.c/ : /cython_worker/);
  const expectRecovery = async () => {
    await expectNoProcessIn(project.root);
    expect(published(project)).toEqual(before);
    project.write(filesFor(2));
    await project.build(BUILD);
    expect(await project.python("import a, b; print(a.value(), b.VALUE)")).toBe("2 2");
  };
  return { project, running, pid, expectRecovery };
}

describe.skipIf(!onLinux || lacks("gcc"))("on Linux", () => {
  test.for(["compiler", "cython"] as const)("a killed %s fails the build with a next step", async (tool) => {
    const { running, pid, expectRecovery } = await blocked(tool);
    process.kill(pid, "SIGKILL");
    const { exitCode, stderr } = await running;
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/killed[\s\S]*--jobs/i);
    await expectRecovery();
  });

  test.for([
    ["SIGINT", "compiler", 130],
    ["SIGTERM", "cython", 130],
    ["SIGKILL", "compiler", undefined],
    ["SIGKILL", "cython", undefined],
  ] as const)("%s while the %s runs leaves no process and spoils nothing", async ([signal, tool, exitCode]) => {
    const { running, expectRecovery } = await blocked(tool);
    running.kill(signal);
    expect((await running).exitCode).toBe(exitCode);
    await expectRecovery();
  });

  test("a second build in the same tree says that it waits, then ends right", async () => {
    const { project, running } = await blocked("compiler");
    const second = project.run(BUILD);
    let said = "";
    second.stderr.on("data", (chunk) => {
      said += chunk;
    });
    await expect.poll(() => said, PATIENTLY).toContain("Waiting for another build");
    project.write(filesFor(2));
    running.kill("SIGKILL");
    expect((await second).exitCode).toBe(0);
    expect(await project.python("import a, b; print(a.value(), b.VALUE)")).toBe("2 2");
  });

  const kills = Number(process.env.PYXBUILD_TEST_KILLS ?? 20);
  test(`${kills} builds killed at random moments leave no wrong or partial artifact`, {
    timeout: 3_600_000,
  }, async () => {
    const right: Record<string, string>[] = [];
    for (const value of [0, 1]) {
      const reference = new TestProject(filesFor(value));
      await reference.build([...BUILD, "--no-cache"]);
      right.push(published(reference));
    }
    const project = new TestProject(filesFor(0));
    project.env.PYXBUILD_CACHE_DIR = scratchFolder();
    const moment = fc.record({
      signal: fc.constantFrom("SIGKILL", "SIGKILL", "SIGINT", "SIGTERM" as const),
      // Counting lines of progress spreads the kills over the stages, whatever the machine's speed.
      lines: fc.nat(8),
      delayMs: fc.oneof(fc.nat(15), fc.nat(300)),
      force: fc.boolean(),
    });
    let [killed, value] = [0, 0];
    for (const { signal, lines, delayMs, force } of fc.sample(fc.noBias(moment), { seed: 10, numRuns: kills * 10 })) {
      if (killed === kills) break;
      value = 1 - value;
      project.write(filesFor(value));
      const running = project.run([...BUILD, ...(force ? ["--force"] : [])]);
      let seen = 0;
      const reached = new Promise<void>((resolve) => {
        if (lines === 0) resolve();
        running.stderr.on("data", (chunk) => {
          seen += `${chunk}`.split("\n").length - 1;
          if (seen >= lines) resolve();
        });
      });
      await Promise.race([reached.then(() => sleep(delayMs)), running]);
      running.kill(signal);
      const { exitCode, stderr } = await running;
      expect([0, 130, undefined], stderr).toContain(exitCode);
      if (exitCode !== 0) killed++;
      await expectNoProcessIn(project.root);
      for (const [path, digest] of Object.entries(published(project)))
        expect(
          right.map((files) => files[path]),
          path,
        ).toContain(digest);
      await project.build(BUILD);
      expect(published(project)).toEqual(right[value]);
    }
    expect(killed).toBe(kills);
  });
});

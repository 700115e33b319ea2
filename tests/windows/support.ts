import { createInterface } from "node:readline";
import { execa } from "execa";
import { onTestFinished } from "vitest";
import { findPython } from "../../scripts/test-pythons.ts";
import { isRunning } from "../../src/base/atomic.ts";
import { eventually } from "../support/processes.ts";
import type { TestProject } from "../support/project.ts";
import { python, underWine } from "../support/tools.ts";

export const otherPython = async (version: string) =>
  underWine ? `C:\\Python${version.replace(".", "")}\\python.exe` : findPython(version);

/** Runs `code` in a Python that then stays alive. Returns how to run one more line in it, which ends it. */
export async function holding(code: string, cwd: string, interpreter = python) {
  const script = `import sys\n${code}\nprint("held", flush=True)\nexec(sys.stdin.read())`;
  const holder = execa(interpreter, ["-c", script], { cwd, reject: false });
  onTestFinished(() => void holder.stdin.end());
  for await (const line of createInterface(holder.stdout)) if (line === "held") break;
  return async (last = "") => {
    holder.stdin.end(last);
    const { stdout, stderr } = await holder;
    return stdout.slice(stdout.indexOf("held") + "held".length).trim() + stderr;
  };
}

/** A generate step whose program starts a child, which starts another and leaves. Each that stays writes down its pid. */
export const LINGERING = {
  table: `[[tool.pyxbuild.generate]]\nrun = ["{python}", "linger.py", "parent"]\ninputs = ["linger.py"]\noutputs = ["{out}/never.h"]\n`,
  "linger.py": `import os, subprocess, sys, time
role = sys.argv[1]
if role != "orphan":
    subprocess.Popen([sys.executable, __file__, "leaver" if role == "parent" else "orphan"])
if role != "leaver":
    with open(role + ".part", "w") as file:
        file.write(str(os.getpid()))
    os.replace(role + ".part", role + ".pid")
    time.sleep(600)
`,
};

export async function lingerers(project: TestProject, build: Promise<{ stderr: string }>): Promise<number[]> {
  const written = eventually(() => ["parent", "orphan"].map((role) => Number(project.read(`${role}.pid`))));
  const pids = await Promise.race([written, build.then(({ stderr }) => stderr)]);
  if (typeof pids === "string") throw new Error(`the build ended by itself: ${pids}`);
  onTestFinished(() => {
    for (const pid of pids.filter(isRunning)) process.kill(pid);
  });
  return pids;
}

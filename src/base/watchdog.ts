import type { Writable } from "node:stream";

/**
 * Reads lines until its input ends, as it does even at `kill -9`, then ends the process groups still running.
 * "+pid" and "-pid" bracket a program's life; "?marker" precedes its start, since its pid may never be sent.
 */
const WATCHDOG = `
  const fs = require("node:fs"), groups = new Set();
  const attempt = (step) => { try { step(); } catch {} };
  let starting;
  require("node:readline").createInterface({ input: process.stdin })
    .on("line", (line) => {
      starting = line[0] === "?" && line.slice(1);
      if (!starting) groups[line[0] === "+" ? "add" : "delete"](line.slice(1));
    })
    .on("close", () => {
      if (starting) attempt(() => fs.readdirSync("/proc").forEach((pid) =>
        attempt(() => fs.readFileSync("/proc/" + pid + "/environ").includes(starting) && groups.add(pid))));
      for (const pid of groups) attempt(() => process.kill(-pid, "SIGKILL"));
    });`;

let watchdog: Writable | undefined;

/** Without it, a killed build's compilers would go on writing under the next build. */
export function tellWatchdog(line: string): void {
  // Windows ends a process's children by itself.
  if (process.platform === "win32") return;
  if (!watchdog) {
    const { spawn } = process.getBuiltinModule("node:child_process");
    const child = spawn(process.execPath, ["-e", WATCHDOG], {
      cwd: "/",
      env: { ...process.env, NODE_OPTIONS: undefined, NODE_EXTRA_CA_CERTS: undefined },
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
    child.on("error", () => {}).unref();
    watchdog = child.stdin.on("error", () => {});
  }
  watchdog.write(`${line}\n`);
}

/** Returns the variables to start the program with. */
export function announceStart(): Record<string, string> {
  const marker = `${process.pid}-${process.hrtime.bigint()}`;
  tellWatchdog(`?PYXBUILD_CHILD=${marker}`);
  return { PYXBUILD_CHILD: marker };
}

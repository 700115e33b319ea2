import { parse } from "node:path";
import type { Writable } from "node:stream";
import { pythonScript } from "./paths.ts";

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

const windows = process.platform === "win32";
let watchdog: Writable | undefined;
let python: string | undefined;

/** Node cannot make the job objects that Windows has for process groups, so there the watchdog runs in a Python. */
export function offerWatchdogPython(executable: string): void {
  python ??= executable;
}

function startWatchdog(): Writable | undefined {
  const [program, ...args] = windows
    ? [python, "-I", "-S", pythonScript("windows_watchdog.py"), `${process.pid}`]
    : [process.execPath, "-e", WATCHDOG];
  if (!program) return undefined;
  const child = process.getBuiltinModule("node:child_process").spawn(program, args as string[], {
    cwd: parse(process.execPath).root,
    env: { ...process.env, NODE_OPTIONS: undefined, NODE_EXTRA_CA_CERTS: undefined },
    detached: true,
    windowsHide: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  child.on("error", () => {}).unref();
  return child.stdin.on("error", () => {});
}

/** Without it, a killed build's compilers would go on writing under the next build. Says whether there is one to tell. */
export function tellWatchdog(line: string): boolean {
  watchdog ??= startWatchdog();
  watchdog?.write(`${line}\n`);
  return watchdog?.writable === true;
}

/** Returns the variables to start the program with. */
export function announceStart(): Record<string, string> {
  if (windows) return {};
  const marker = `${process.pid}-${process.hrtime.bigint()}`;
  tellWatchdog(`?PYXBUILD_CHILD=${marker}`);
  return { PYXBUILD_CHILD: marker };
}

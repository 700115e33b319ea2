import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { expect, vi } from "vitest";

export const onLinux = process.platform === "linux";
/** For the tests that need a shell, signals, file modes or a compiler that takes gcc's options. */
export const onPosix = process.platform !== "win32";

/** The live processes that work in a test's own project folder. */
function processesIn(folder: string): { pid: number; command: string }[] {
  return readdirSync("/proc").flatMap((name) => {
    try {
      if (!/^\d+$/.test(name) || readlinkSync(`/proc/${name}/cwd`) !== folder) return [];
      return { pid: Number(name), command: readFileSync(`/proc/${name}/cmdline`, "utf8").replaceAll("\0", " ") };
    } catch {
      return [];
    }
  });
}

export const PATIENTLY = { timeout: 300_000, interval: 50 };

export async function processIn(folder: string, command: RegExp): Promise<number> {
  const find = () => processesIn(folder).find((process) => command.test(process.command))?.pid;
  await expect.poll(find, PATIENTLY).toBeDefined();
  return find() as number;
}

export async function expectNoProcessIn(folder: string): Promise<void> {
  await expect.poll(() => processesIn(folder), PATIENTLY).toEqual([]);
}

export const eventually = <T>(check: () => T | Promise<T>) => vi.waitFor(check, PATIENTLY);

/** Python code that ends its process at once if what follows starts any program. */
export const STARTS_NOTHING = `import os, sys
sys.addaudithook(lambda event, args: event == "subprocess.Popen" and (print("started", args[1], flush=True), os._exit(9)))
`;

import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { describe, expect, onTestFinished, test } from "vitest";
import { withLock } from "../../src/base/lock.ts";
import { newTicket } from "../../src/base/lock-owner.ts";
import { onLinux, PATIENTLY } from "../support/processes.ts";
import { repository, scratchFolder } from "../support/project.ts";
import { missing } from "../support/tools.ts";

const CONTAINER = ["unshare", "--map-root-user", "--pid", "--fork", "--mount-proc", "--kill-child"];
const FIELDS = ["name", "pid", "started", "space", "boot", "machine"] as const;

const newLock = () => join(scratchFolder(), "build");

function age(path: string): void {
  for (const name of [...readdirSync(`${path}.lock`), "."]) utimesSync(join(`${path}.lock`, name), 1, 1);
}

/** An old lock whose ticket differs from this process's in the given fields. */
function leftLock(changes: Partial<Record<(typeof FIELDS)[number], string>>): string {
  const path = newLock();
  const fields = newTicket().split("-");
  mkdirSync(`${path}.lock`);
  writeFileSync(join(`${path}.lock`, fields.map((field, at) => changes[FIELDS[at] ?? "name"] ?? field).join("-")), "");
  age(path);
  return path;
}

async function holder(path: string, prefix: string[] = []) {
  const [program = "", ...args] = [...prefix, process.execPath, "--import", "tsx", "tests/support/hold-lock.ts", path];
  const child = execa(program, args, { cwd: repository, reject: false, detached: true });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child.stdout, "data");
  return { signal: (name: string) => process.kill(-(child.pid as number), name), release: () => child.stdin.end() };
}

function waiter(path: string) {
  const seen = { said: "", entered: false };
  const onWait = (words: string) => Object.assign(seen, { said: words });
  const done = withLock(path, { signal: new AbortController().signal, onWait }, async () => {
    seen.entered = true;
  });
  return { seen, done };
}

test("of many that want a lock, one has it at a time, and nothing is left", async () => {
  const path = newLock();
  let inside = 0;
  const work = async () => {
    const company = inside++;
    await sleep(5);
    inside--;
    return company;
  };
  const waiting = { signal: new AbortController().signal, onWait() {} };
  expect(await Promise.all(Array.from({ length: 8 }, () => withLock(path, waiting, work)))).toEqual(Array(8).fill(0));
  expect(existsSync(`${path}.lock`)).toBe(false);
});

test("a silent owner on another machine keeps its lock, and the error says what to delete", async () => {
  const path = leftLock({ boot: "another", machine: "another" });
  await expect(waiter(path).done).rejects.toMatchObject({
    diagnostics: [{ hint: expect.stringContaining(`delete the folder ${path}.lock`) }],
  });
  expect(readdirSync(`${path}.lock`)).toHaveLength(1);
});

test("an earlier release's lock stands until its owner has ended", async () => {
  const path = newLock();
  const child = execa(process.execPath, ["-e", "process.stdin.resume()"]);
  mkdirSync(`${path}.lock`);
  writeFileSync(`${path}.owner`, `${child.pid} ${hostname()}`);
  const { seen, done } = waiter(path);
  await expect.poll(() => seen, PATIENTLY).toEqual({ said: expect.stringContaining(`${child.pid}`), entered: false });
  child.stdin.end();
  await done;
  expect(readdirSync(join(path, ".."))).toEqual([]);
});

describe.skipIf(!onLinux)("on Linux", async () => {
  test.for([
    ["a later process has its pid", { started: "1" }],
    ["the machine has restarted, and a process has its pid", { boot: "earlier" }],
  ] as const)("a lock is free when %s", async ([, changes]) => {
    const { seen, done } = waiter(leftLock(changes));
    await done;
    expect(seen).toEqual({ said: "", entered: true });
  });

  const tried = await execa(CONTAINER[0] as string, [...CONTAINER.slice(1), "true"], { reject: false });
  describe.for([
    ["here", []],
    ["in another container", CONTAINER],
  ] as const)("an owner %s", ([, prefix]) => {
    const skip = prefix.length > 0 && onLinux && missing("unshare with user namespaces", !tried.failed);

    test.skipIf(skip)("keeps its lock while it is stopped, however old that is", async () => {
      const path = newLock();
      const owner = await holder(path, [...prefix]);
      owner.signal("SIGSTOP");
      age(path);
      const { seen, done } = waiter(path);
      await expect.poll(() => seen.said, PATIENTLY).toContain(prefix.length > 0 ? "process 1" : "stopped");
      // Past the time for which a waiter watches an old lock.
      await Promise.race([done, sleep(2500)]);
      expect(seen.entered).toBe(false);
      owner.signal("SIGCONT");
      owner.release();
      await done;
    });

    test.skipIf(skip)("loses its lock once it is killed", async () => {
      const path = newLock();
      (await holder(path, [...prefix])).signal("SIGKILL");
      await waiter(path).done;
      expect(existsSync(`${path}.lock`)).toBe(false);
    });
  });
});

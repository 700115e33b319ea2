import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isRunning } from "./atomic.ts";
import { errorCode } from "./diagnostics.ts";

type Release = () => Promise<void>;

async function tryLock(path: string): Promise<Release | undefined> {
  const { default: lockfile } = await import("proper-lockfile");
  try {
    return await lockfile.lock(path, { realpath: false, stale: 20_000, update: 2000, onCompromised: () => {} });
  } catch (thrown) {
    if (errorCode(thrown) === "ELOCKED") return undefined;
    throw thrown;
  }
}

function ownerIsDead(path: string): boolean {
  try {
    const [pid, host] = readFileSync(`${path}.owner`, "utf8").split(" ");
    return host === hostname() && !isRunning(Number(pid));
  } catch {
    return false;
  }
}

/** A killed owner's lock would otherwise stand until it grew stale. The second lock lets only one waiter clear it. */
async function clearDeadOwner(path: string): Promise<void> {
  const release = await tryLock(`${path}.takeover`);
  if (release && ownerIsDead(path)) {
    rmSync(`${path}.owner`, { force: true });
    rmSync(`${path}.lock`, { force: true, recursive: true });
  }
  await release?.();
}

/** Runs `work` while no other process holds the lock named by `path`. `onWait` is called once if one does. */
export async function withLock<T>(
  path: string,
  { signal, onWait }: { signal: AbortSignal; onWait(): void },
  work: () => Promise<T>,
): Promise<T> {
  mkdirSync(dirname(path), { recursive: true });
  let release = await tryLock(path);
  for (let announced = false; !release; release = await tryLock(path)) {
    if (ownerIsDead(path)) await clearDeadOwner(path);
    else if (!announced) {
      announced = true;
      onWait();
    }
    await sleep(30, undefined, { signal });
  }
  try {
    writeFileSync(`${path}.owner`, `${process.pid} ${hostname()}`);
    return await work();
  } finally {
    rmSync(`${path}.owner`, { force: true });
    await release().catch(() => {});
  }
}

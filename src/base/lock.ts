// A lock is a folder, held by the process whose ticket is the only one in it. A waiter removes only a dead owner's
// ticket, by its unique name, so no race between waiters can remove a live one's.

import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isRunning } from "./atomic.ts";
import { DiagnosticError, error, errorCode } from "./diagnostics.ts";
import { patiently, remove } from "./in-use.ts";
import { checkOwner, type Liveness, newTicket, readTicket, showLife } from "./lock-owner.ts";
import { removeIfEmpty } from "./paths.ts";
import { tryStat } from "./snapshot.ts";

const BEAT_MS = 500;
/** After this long without a beat, an owner that cannot be checked is left to the user. */
const SILENCE_MS = 60_000;
/** Another machine's clock may be behind, so even an old lock is watched for a few beats. */
const WATCH_MS = 4 * BEAT_MS;

interface Holder {
  readonly pid: number;
  readonly host: string;
  readonly liveness: Liveness;
}

const lockFolder = (path: string) => `${path}.lock`;
const lastBeatMs = (folder: string) => Number(tryStat(folder)?.mtimeMs ?? Date.now());

function ticketsIn(folder: string) {
  try {
    return patiently(folder, () => readdirSync(folder)).flatMap((name) => {
      const owner = readTicket(name);
      return owner ? { owner, ticket: join(folder, name) } : [];
    });
  } catch (thrown) {
    if (errorCode(thrown) === "ENOENT") return [];
    if (errorCode(thrown) !== "ENOTDIR") throw thrown;
    throw new DiagnosticError(error(`${folder} is in the way of pyxbuild's lock`, undefined, "Rename it."), 1);
  }
}

/** Editable installs carry older copies of pyxbuild, which name the owner in a file beside an empty lock. */
function olderHolder(path: string): Holder | undefined {
  const file = `${path}.owner`;
  if (!tryStat(lockFolder(path)) || !tryStat(file)?.isFile()) return undefined;
  try {
    const [whole, pid, host = ""] = /^(\d+) (\S+)$/.exec(readFileSync(file, "utf8")) ?? [];
    if (!whole) return undefined;
    if (host !== hostname() || isRunning(Number(pid))) return { pid: Number(pid), host, liveness: "unknown" };
    remove(file);
  } catch (thrown) {
    if (errorCode(thrown) !== "ENOENT") throw thrown;
  }
  return undefined;
}

/** Clears dead owners' tickets on the way. */
async function findHolder(path: string): Promise<Holder | undefined> {
  const folder = lockFolder(path);
  for (const { owner, ticket } of ticketsIn(folder)) {
    const liveness = await checkOwner(owner, ticket, lastBeatMs(folder));
    if (liveness !== "dead") return { ...owner, liveness };
    remove(ticket);
  }
  return olderHolder(path);
}

/** Returns the ticket. Two that arrive together see each other, and both withdraw. */
function tryLock(folder: string): string | undefined {
  const ticket = join(folder, newTicket());
  try {
    // On Windows a folder that is being deleted refuses both.
    patiently(folder, () => {
      mkdirSync(folder, { recursive: true });
      writeFileSync(ticket, "", { flag: "wx" });
    });
  } catch (thrown) {
    // The last owner has just removed the folder.
    if (errorCode(thrown) === "ENOENT") return undefined;
    throw thrown;
  }
  if (ticketsIn(folder).length === 1) return ticket;
  remove(ticket);
  return undefined;
}

function describeHolder({ pid, host, liveness }: Holder): string {
  const where = liveness === "unknown" || host !== hostname() ? ` on ${host}` : "";
  return `process ${pid}${where}${liveness === "stopped" ? ", which is stopped: resume it or end it" : ""}`;
}

function silentHolder(folder: string, holder: Holder): DiagnosticError {
  const message = `${describeHolder(holder)} holds a lock and has gone silent; from here there is no telling whether it has ended`;
  return new DiagnosticError(
    error(message, undefined, `If it is only stopped, resume it. If it has ended, delete the folder ${folder}`),
    1,
  );
}

interface Waiting {
  readonly signal: AbortSignal;
  /** Called if another process holds the lock, with words that say which, and again if those change. */
  onWait(holder: string): void;
}

async function acquire(path: string, { signal, onWait }: Waiting): Promise<string> {
  const folder = lockFolder(path);
  let said = "";
  let watched = { beatMs: 0, since: 0 };
  for (;;) {
    const holder = await findHolder(path);
    const ticket = !holder && tryLock(folder);
    if (ticket) return ticket;
    if (holder && describeHolder(holder) !== said) {
      said = describeHolder(holder);
      onWait(said);
    }
    const beatMs = lastBeatMs(folder);
    if (beatMs !== watched.beatMs) watched = { beatMs, since: performance.now() };
    const watchedMs = performance.now() - watched.since;
    const silent = watchedMs > WATCH_MS && Math.max(watchedMs, Date.now() - beatMs) > SILENCE_MS;
    if (silent && holder?.liveness === "unknown") throw silentHolder(folder, holder);
    await sleep(20 + Math.random() * 40, undefined, { signal });
  }
}

function beat(folder: string): void {
  try {
    utimesSync(folder, new Date(), new Date());
  } catch {
    // Beats only keep a waiter from giving up.
  }
}

/** Runs `work` while no other process holds the lock named by `path`. */
export async function withLock<T>(path: string, waiting: Waiting, work: () => Promise<T>): Promise<T> {
  const folder = lockFolder(path);
  const ticket = await acquire(path, waiting);
  const beating = setInterval(beat, BEAT_MS, folder).unref();
  let endLife: (() => void) | undefined;
  try {
    endLife = showLife(ticket);
    return await work();
  } finally {
    clearInterval(beating);
    endLife?.();
    remove(ticket);
    removeIfEmpty(folder);
  }
}

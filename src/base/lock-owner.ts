// Who holds a lock, and whether that process still exists. Only the kernel's word counts: a stopped process is silent too.
import { closeSync, openSync, readFileSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { hostname, uptime } from "node:os";
import { dirname, join } from "node:path";
import { isRunning } from "./atomic.ts";
import { errorCode } from "./diagnostics.ts";
import { hashContent } from "./digest.ts";
import { tryStat } from "./snapshot.ts";

/** Fields that the system does not tell are empty. */
export interface Owner {
  readonly pid: number;
  readonly host: string;
  /** Tells it from a later process with its pid. */
  readonly started: string;
  /** The namespaces in which `pid` and `started` have their meaning. */
  readonly space: string;
  readonly boot: string;
  readonly machine: string;
}

export type Liveness = "running" | "stopped" | "dead" | "unknown";

const TICKET = /^pyxbuild-(\d+)-(\d*)-(\w*)-(\w*)-(\w*)-\w+@(.*)$/;
const SOCKET = "pyxbuild.socket";

function attempt(read: () => string): string {
  try {
    return read();
  } catch {
    return "";
  }
}

const textIn = (path: string) => attempt(() => readFileSync(path, "utf8"));
const linkAt = (path: string) => attempt(() => readlinkSync(path));
const shorten = (text: string) => text && hashContent(text).slice(0, 12);

function processStatus(pid: number): { state: string; started: string } {
  const fields = textIn(`/proc/${pid}/stat`).split(") ").at(-1)?.split(" ") ?? [];
  return { state: fields[0] ?? "", started: fields[19] ?? "" };
}

function thisProcess(): Owner {
  // A /proc of another namespace describes other processes under our numbers.
  const procIsOurs = linkAt("/proc/self") === `${process.pid}`;
  return {
    pid: process.pid,
    host: hostname()
      .replace(/[^\w.-]/g, "_")
      .slice(0, 64),
    started: procIsOurs ? processStatus(process.pid).started : "",
    space: shorten(linkAt("/proc/self/ns/pid") + linkAt("/proc/self/ns/time")),
    boot: shorten(textIn("/proc/sys/kernel/random/boot_id")),
    machine: shorten(hostname() + textIn("/etc/machine-id")),
  };
}

/** A file name that says all about its owner, so that no crash can leave half of it. */
export function newTicket(): string {
  const { pid, started, space, boot, machine, host } = thisProcess();
  return `pyxbuild-${[pid, started, space, boot, machine, Math.random().toString(36).slice(2)].join("-")}@${host}`;
}

export function readTicket(name: string): Owner | undefined {
  const [whole, pid, started = "", space = "", boot = "", machine = "", host = ""] = TICKET.exec(name) ?? [];
  return whole ? { pid: Number(pid), started, space, boot, machine, host } : undefined;
}

function socketIdentity(folder: string): string | undefined {
  const stat = tryStat(join(folder, SOCKET));
  return stat?.isSocket() ? `${stat.dev}:${stat.ino}` : undefined;
}

/** A socket's address is limited to about 100 bytes, so it is reached through its open folder. */
function openAddress(folder: string) {
  const descriptor = openSync(folder, "r");
  return { path: `/proc/self/fd/${descriptor}/${SOCKET}`, close: () => closeSync(descriptor) };
}

/** Other containers cannot see this process, but can see that its socket still listens. Returns how to close it. */
export function showLife(ticket: string): () => void {
  if (process.platform !== "linux") return () => {};
  const folder = dirname(ticket);
  rmSync(join(folder, SOCKET), { force: true });
  const address = openAddress(folder);
  const server = process.getBuiltinModule("node:net").createServer((caller) => caller.destroy());
  // Not every file system can hold a socket.
  server.on("error", () => {});
  server.listen({ path: address.path, exclusive: true }).unref();
  try {
    if (server.listening) writeFileSync(ticket, socketIdentity(folder) ?? "");
  } catch {
    // On a full disk the socket goes unannounced, and nobody asks it.
  }
  return () => {
    server.close();
    address.close();
  };
}

async function askSocket(ticket: string): Promise<Liveness> {
  const folder = dirname(ticket);
  // Seen through another mount of a network folder, a live socket refuses too.
  if (socketIdentity(folder) !== textIn(ticket)) return "unknown";
  let address: ReturnType<typeof openAddress> | undefined;
  try {
    address = openAddress(folder);
    const call = process.getBuiltinModule("node:net").connect(address.path);
    await new Promise((resolve, reject) => call.on("connect", resolve).on("error", reject));
    call.destroy();
    return "running";
  } catch (thrown) {
    // The calls that a stopped owner has not taken fill its queue.
    if (errorCode(thrown) === "EAGAIN") return "stopped";
    return errorCode(thrown) === "ECONNREFUSED" ? "dead" : "unknown";
  } finally {
    address?.close();
  }
}

/** `lastBeatMs` is when the owner last touched its lock. */
export async function checkOwner(owner: Owner, ticket: string, lastBeatMs: number): Promise<Liveness> {
  const self = thisProcess();
  const sameMachine = owner.machine === self.machine;
  if (owner.boot !== self.boot) {
    const rebooted = sameMachine && owner.boot && self.boot && lastBeatMs < Date.now() - uptime() * 1000;
    return rebooted ? "dead" : "unknown";
  }
  if (!self.boot && !sameMachine) return "unknown";
  if (owner.space === self.space) {
    if (!isRunning(owner.pid)) return "dead";
    const { state, started } = processStatus(owner.pid);
    if (started && owner.started && self.started) {
      if (started !== owner.started || /[ZX]/.test(state)) return "dead";
      return state === "T" ? "stopped" : "running";
    }
  }
  return askSocket(ticket);
}

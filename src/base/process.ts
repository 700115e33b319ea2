// The one place that starts programs. execa loads on first use, since many builds start none.
import { isUtf8 } from "node:buffer";
import { delimiter } from "node:path";
import type { Duplex, Readable, Writable } from "node:stream";
import { announceStart, tellWatchdog } from "./watchdog.ts";

/** In `env`, folders to put before those of PATH. Unlike the whole of PATH, they can be part of a task's key. */
export const PATH_PREFIX = "PATH+";

export interface ProgramOptions {
  readonly cwd?: string;
  /** Added to this process's environment; `undefined` removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Aborting ends the program and everything that it started. */
  readonly signal?: AbortSignal;
}

export interface Exit {
  readonly ok: boolean;
  /** Undefined if the program did not start or a signal ended it. */
  readonly exitCode?: number;
  readonly signal?: NodeJS.Signals;
  /** How it ended, to follow the program's name: "exited with status 1", "was killed by SIGKILL". */
  readonly ending: string;
}

export interface ProgramResult extends Exit {
  readonly stdout: string;
  readonly stderr: string;
  /** Both streams, interleaved. */
  readonly output: string;
}

export interface RunningProgram {
  readonly stdin: Writable;
  readonly stdout: Readable;
  readonly stderr: Readable;
  readonly exit: Promise<Exit>;
  kill(): void;
}

const windows = process.platform === "win32";
/** Each program that has not ended, and how to end it with all that it started. */
const running = new Map<number, () => void>();
/** How long a killed program's descendants may keep its output open. */
const GRACE_MS = 5000;

process.once("exit", () => {
  for (const kill of running.values()) kill();
});

/** By its whole path, since Windows looks for a bare name in the project's folder first. */
export const windowsProgram = (name: string) => `${process.env.SystemRoot}\\System32\\${name}`;

function killTree(pid: number, isWatched: boolean): void {
  try {
    if (windows && !(isWatched && tellWatchdog(`!${pid}`))) {
      const { spawnSync } = process.getBuiltinModule("node:child_process");
      spawnSync(windowsProgram("taskkill.exe"), ["/pid", `${pid}`, "/t", "/f"], {
        stdio: "ignore",
        windowsHide: true,
        timeout: GRACE_MS,
      });
    }
    process.kill(windows ? pid : -pid, "SIGKILL");
  } catch {
    // It has already ended.
  }
}

interface Started extends PromiseLike<unknown> {
  readonly pid?: number;
  readonly stdio: readonly ({ destroy(): void } | null | undefined)[];
}

/** `start` gets the variables that let the watchdog find a program whose pid it was never told. */
function supervised<Child extends Started>(
  start: (marker: Record<string, string>) => Child,
  signal: AbortSignal | undefined,
): { child: Child; ended: Promise<Awaited<Child>> } {
  const startedMs = Date.now();
  const child = start(announceStart());
  const { pid } = child;
  if (pid === undefined) return { child, ended: Promise.resolve(child) };
  const isWatched = tellWatchdog(windows ? `+${pid} ${startedMs}` : `+${pid}`);
  const kill = () => {
    killTree(pid, isWatched);
    setTimeout(() => child.stdio.map((stream) => stream?.destroy()), GRACE_MS).unref();
  };
  running.set(pid, kill);
  signal?.addEventListener("abort", kill);
  if (signal?.aborted) kill();
  const ended = Promise.resolve(child).finally(() => {
    running.delete(pid);
    if (isWatched) tellWatchdog(`-${pid}`);
    signal?.removeEventListener("abort", kill);
  });
  return { child, ended };
}

function describeExit(result: { exitCode?: number; signal?: NodeJS.Signals; code?: string }): Exit {
  const { exitCode, signal, code } = result;
  if (signal) return { ok: false, signal, ending: `was killed by ${signal}` };
  if (exitCode === undefined) return { ok: false, ending: `could not be started (${code ?? "unknown cause"})` };
  return { ok: exitCode === 0, exitCode, ending: `exited with status ${exitCode}` };
}

/** Each program leads a process group, so that ending it also ends a compiler driver's own children. */
function spawnOptions({ cwd, env }: ProgramOptions, marker: Record<string, string>) {
  const { [PATH_PREFIX]: prefix, ...given } = env ?? {};
  const variables = {
    // Left alone, Python on Windows writes to a pipe in a code page other than the console's.
    ...(windows && { PYTHONIOENCODING: "utf-8" }),
    ...given,
    ...(prefix && { PATH: [prefix, given.PATH ?? process.env.PATH].join(delimiter) }),
    ...marker,
  };
  return { cwd, env: variables, detached: !windows, reject: false, windowsHide: true } as const;
}

let consolePage: Promise<string> | undefined;

/** UTF-8 where the bytes allow; otherwise, on Windows, the code page of the consoles that programs are given here. */
async function decodeOutput(bytes: Uint8Array = new Uint8Array()): Promise<string> {
  if (!windows || isUtf8(bytes)) return Buffer.from(bytes).toString();
  const [{ execa }, { decodeCodePage }] = await Promise.all([import("execa"), import("./code-pages/decode.ts")]);
  consolePage ??= execa(windowsProgram("chcp.com"), { reject: false, windowsHide: true }).then(
    ({ stdout }) => /\d+/.exec(stdout ?? "")?.[0] ?? "",
  );
  return decodeCodePage(bytes, await consolePage);
}

/** Runs a program to its end. A failure is a result, never an exception. */
export async function runProgram(
  [program = "", ...args]: readonly string[],
  options: ProgramOptions & { readonly input?: string } = {},
): Promise<ProgramResult> {
  const { execa } = await import("execa");
  const input = options.input === undefined ? ({ stdin: "ignore" } as const) : { input: options.input };
  const result = await supervised(
    (marker) => execa(program, args, { ...spawnOptions(options, marker), ...input, all: true, encoding: "buffer" }),
    options.signal,
  ).ended;
  return {
    ...describeExit(result),
    stdout: await decodeOutput(result.stdout),
    stderr: await decodeOutput(result.stderr),
    output: await decodeOutput(result.all),
  };
}

/** Runs a program to its end, with a socket to `converse` on as its file 3. Not for Windows. */
export async function runWithSocket(
  [program = "", ...args]: readonly string[],
  options: ProgramOptions,
  converse: (socket: Duplex) => void,
): Promise<Exit & { readonly output: string }> {
  const { execa } = await import("execa");
  const { child, ended } = supervised(
    (marker) =>
      execa(program, args, { ...spawnOptions(options, marker), stdio: ["ignore", "pipe", "pipe", "pipe"], all: true }),
    options.signal,
  );
  if (child.pid !== undefined) converse(child.stdio[3] as Duplex);
  const result = await ended;
  return { ...describeExit(result), output: result.all ?? "" };
}

export interface AttachedOptions extends ProgramOptions {
  /** The program's standard output goes to standard error. */
  readonly sparesStdout?: boolean;
  onStart?(send: (signal: NodeJS.Signals) => void): void;
}

/** Runs a program on this process's own terminal. */
export async function runAttached(
  [program = "", ...args]: readonly string[],
  options: AttachedOptions = {},
): Promise<Exit> {
  const { execa } = await import("execa");
  const { cwd, env, signal } = options;
  const stdio = ["inherit", options.sparesStdout ? 2 : "inherit", "inherit"] as const;
  const start = (cancelSignal?: AbortSignal) => execa(program, args, { cwd, env, cancelSignal, stdio, reject: false });
  // Windows has no signal that asks a program to end its own children.
  const watched = windows ? supervised(() => start(), signal) : undefined;
  const child = watched?.child ?? start(signal);
  // By its pid, since execa follows a signal of its own sending with SIGKILL.
  options.onStart?.((name) => void (child.pid && child.exitCode === null && process.kill(child.pid, name)));
  return describeExit(await (watched?.ended ?? child));
}

/** Starts a program to converse with. */
export async function startProgram(
  [program = "", ...args]: readonly string[],
  options: ProgramOptions = {},
): Promise<RunningProgram> {
  const { execa } = await import("execa");
  const { child, ended } = supervised(
    (marker) => execa(program, args, { ...spawnOptions(options, marker), buffer: false }),
    options.signal,
  );
  const exit = ended.then(describeExit);
  const kill = () => {
    if (child.pid !== undefined) running.get(child.pid)?.();
  };
  return { stdin: child.stdin, stdout: child.stdout, stderr: child.stderr, exit, kill };
}

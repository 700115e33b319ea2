// The one place that starts programs. execa loads on first use, since many builds start none.
import type { Duplex, Readable, Writable } from "node:stream";
import { announceStart, tellWatchdog } from "./watchdog.ts";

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
const running = new Set<number>();

process.once("exit", () => {
  for (const pid of running) killTree(pid);
});

function killTree(pid: number): void {
  try {
    if (windows) {
      process.getBuiltinModule("node:child_process").spawnSync("taskkill", ["/pid", `${pid}`, "/t", "/f"]);
    } else {
      process.kill(-pid, "SIGKILL");
    }
  } catch {
    // It has already ended.
  }
}

/** `start` gets the variables that let the watchdog find a program whose pid it was never told. */
function supervised<Child extends PromiseLike<unknown> & { pid?: number }>(
  start: (marker: Record<string, string>) => Child,
  signal: AbortSignal | undefined,
): { child: Child; ended: Promise<Awaited<Child>> } {
  const child = start(announceStart());
  const { pid } = child;
  if (pid === undefined) return { child, ended: Promise.resolve(child) };
  const kill = () => killTree(pid);
  running.add(pid);
  tellWatchdog(`+${pid}`);
  signal?.addEventListener("abort", kill);
  if (signal?.aborted) kill();
  const ended = Promise.resolve(child).finally(() => {
    running.delete(pid);
    tellWatchdog(`-${pid}`);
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
  return { cwd, env: { ...env, ...marker }, detached: !windows, reject: false, windowsHide: true } as const;
}

/** Runs a program to its end. A failure is a result, never an exception. */
export async function runProgram(
  [program = "", ...args]: readonly string[],
  options: ProgramOptions & { readonly input?: string } = {},
): Promise<ProgramResult> {
  const { execa } = await import("execa");
  const input = options.input === undefined ? ({ stdin: "ignore" } as const) : { input: options.input };
  const result = await supervised(
    (marker) => execa(program, args, { ...spawnOptions(options, marker), ...input, all: true }),
    options.signal,
  ).ended;
  return {
    ...describeExit(result),
    stdout: result.stdout ?? "",
    stderr: result.stderr ?? "",
    output: result.all ?? "",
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
  const child = execa(program, args, { cwd, env, cancelSignal: signal, stdio, reject: false });
  // By its pid, since execa follows a signal of its own sending with SIGKILL.
  options.onStart?.((name) => void (child.pid && child.exitCode === null && process.kill(child.pid, name)));
  return describeExit(await child);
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
    if (child.pid !== undefined && running.has(child.pid)) killTree(child.pid);
  };
  return { stdin: child.stdin, stdout: child.stdout, stderr: child.stderr, exit, kill };
}

// The one place that starts programs. execa loads on first use, since many builds start none.
import type { Readable, Writable } from "node:stream";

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

/** Reads "+pid" and "-pid" lines; its input ends when this process does, even by `kill -9`. */
const WATCHDOG = `
  const groups = new Set();
  require("node:readline").createInterface({ input: process.stdin })
    .on("line", (line) => (line[0] === "+" ? groups.add(line.slice(1)) : groups.delete(line.slice(1))))
    .on("close", () => { for (const pid of groups) try { process.kill(-pid, "SIGKILL"); } catch {} });`;

let watchdog: Writable | undefined;

/** Without it, a killed build's compilers would go on writing under the next build. Windows ends them by itself. */
function tellWatchdog(line: string): void {
  if (windows) return;
  if (!watchdog) {
    const { spawn } = process.getBuiltinModule("node:child_process");
    const child = spawn(process.execPath, ["-e", WATCHDOG], {
      cwd: "/",
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
    child.on("error", () => {}).unref();
    watchdog = child.stdin.on("error", () => {});
  }
  watchdog.write(`${line}\n`);
}

async function supervise<T>(child: PromiseLike<T> & { pid?: number }, signal: AbortSignal | undefined): Promise<T> {
  const { pid } = child;
  if (pid === undefined) return child;
  const kill = () => killTree(pid);
  running.add(pid);
  tellWatchdog(`+${pid}`);
  signal?.addEventListener("abort", kill);
  if (signal?.aborted) kill();
  try {
    return await child;
  } finally {
    running.delete(pid);
    tellWatchdog(`-${pid}`);
    signal?.removeEventListener("abort", kill);
  }
}

function exitOf(result: { exitCode?: number; signal?: string; code?: string }): Exit {
  const { exitCode, signal, code } = result;
  if (signal) return { ok: false, ending: `was killed by ${signal}` };
  if (exitCode === undefined) return { ok: false, ending: `could not be started (${code ?? "unknown cause"})` };
  return { ok: exitCode === 0, exitCode, ending: `exited with status ${exitCode}` };
}

/** Each program leads a process group, so that ending it also ends a compiler driver's own children. */
function spawnOptions({ cwd, env }: ProgramOptions) {
  return { cwd, env, detached: !windows, reject: false, windowsHide: true } as const;
}

/** Runs a program to its end. A failure is a result, never an exception. */
export async function runProgram(
  [program = "", ...args]: readonly string[],
  options: ProgramOptions & { readonly input?: string } = {},
): Promise<ProgramResult> {
  const { execa } = await import("execa");
  const input = options.input === undefined ? ({ stdin: "ignore" } as const) : { input: options.input };
  const child = execa(program, args, { ...spawnOptions(options), ...input, all: true });
  const result = await supervise(child, options.signal);
  return { ...exitOf(result), stdout: result.stdout ?? "", stderr: result.stderr ?? "", output: result.all ?? "" };
}

/** Runs a program on this process's own terminal. */
export async function runAttached(
  [program = "", ...args]: readonly string[],
  options: ProgramOptions = {},
): Promise<Exit> {
  const { execa } = await import("execa");
  const { cwd, env, signal } = options;
  return exitOf(await execa(program, args, { cwd, env, cancelSignal: signal, stdio: "inherit", reject: false }));
}

/** Starts a program to converse with. */
export async function startProgram(
  [program = "", ...args]: readonly string[],
  options: ProgramOptions = {},
): Promise<RunningProgram> {
  const { execa } = await import("execa");
  const child = execa(program, args, { ...spawnOptions(options), buffer: false });
  const exit = supervise(child, options.signal).then(exitOf);
  const kill = () => {
    if (child.pid !== undefined && running.has(child.pid)) killTree(child.pid);
  };
  return { stdin: child.stdin, stdout: child.stdout, stderr: child.stderr, exit, kill };
}

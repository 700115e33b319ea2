import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { isDeepStrictEqual } from "node:util";
import { remove } from "../../base/in-use.ts";
import { pythonScript } from "../../base/paths.ts";
import { type RunningProgram, startProgram } from "../../base/process.ts";
import type { Scalar } from "../../model/scalars.ts";
import type { Interpreter } from "../../model/toolchain.ts";
import { type Cython, packageFolders } from "./cython.ts";

/** One call of Cython. */
export interface CythonJob {
  readonly module: string;
  /** Absent for the shared runtime, which has no source. */
  readonly source?: string;
  readonly output: string;
  readonly includePath: readonly string[];
  readonly directives: Readonly<Record<string, Scalar>>;
  /** Fields of `CompilationOptions`. */
  readonly options: Readonly<Record<string, unknown>>;
  /** Globals of `Cython.Compiler.Options`. */
  readonly globals: Readonly<Record<string, Scalar>>;
  /**
   * Folders whose own names must not reach the C: a file below one is named from there, as are those of installed
   * packages. With none, every file keeps its real name.
   */
  readonly anonymousFolders: readonly string[];
  /** The output is the module's type stub instead of its C. */
  readonly stub?: boolean;
}

export interface CythonReply {
  readonly ok: boolean;
  readonly log: string;
  readonly reads: readonly string[];
  readonly looks: readonly string[];
  /** Why a directive or an option was refused. */
  readonly badSetting?: string;
  /** How the process ended, if it did. */
  readonly crash?: string;
  readonly reusable: boolean;
}

export interface CythonHost {
  readonly root: string;
  readonly python: Interpreter;
  readonly cython: Cython;
}

export interface WorkerStart {
  readonly root: string;
  readonly python: string;
  /** The entries of `sys.path` where Cython must not look. */
  readonly hidden: readonly string[];
}

const isPlain = (globals: CythonJob["globals"]) => Object.keys(globals).length === 0;

class Worker {
  readonly #program: RunningProgram;
  readonly #replies: AsyncIterator<string>;
  #stray = "";
  alive = true;

  constructor(program: RunningProgram) {
    this.#program = program;
    this.#replies = createInterface({ input: program.stdout })[Symbol.asyncIterator]();
    program.stdin.on("error", () => {});
    program.stderr.on("data", (chunk) => {
      this.#stray += chunk;
    });
    void program.exit.then(() => {
      this.alive = false;
    });
  }

  async translate(job: CythonJob): Promise<CythonReply> {
    this.#stray = "";
    this.#program.stdin.write(`${JSON.stringify(job)}\n`);
    for (let line = await this.#replies.next(); !line.done; line = await this.#replies.next()) {
      // A sitecustomize may print before the worker has taken over its output.
      if (line.value.startsWith('{"ok"') && line.value.endsWith("]}")) return JSON.parse(line.value);
    }
    const { ending } = await this.#program.exit;
    return { ok: false, log: this.#stray, reads: [], looks: [], crash: ending, reusable: false };
  }

  stop(): Promise<unknown> {
    this.#program.kill();
    return this.#program.exit;
  }
}

/** Cython loads most of itself, and its support code, only when it first has a use for them. */
const WARM_UP = "cdef class C:\n    def f(self, double[:] values):\n        return values[0]\n";

const workerKind = ({ root, python, cython }: CythonHost, globals: CythonJob["globals"]) =>
  JSON.stringify([root, python.executable, python.sysPath, cython.identity, globals]);

/** Cython processes kept warm: starting one costs more than translating most modules. */
export class CythonWorkers {
  /** Cython's option globals outlive a call, so a worker serves one set of them. */
  readonly #idle = new Map<string, Worker[]>();

  #expected?: { readonly host: CythonHost; readonly globals: CythonJob["globals"] };
  #warming?: Promise<unknown>;
  #stopWarming = new AbortController();

  #early?: { readonly start: WorkerStart; readonly worker: Promise<Worker> };

  /** How a later build could start its first worker before it has planned anything. */
  get usualStart(): WorkerStart | undefined {
    return this.#expected && isPlain(this.#expected.globals) ? workerStart(this.#expected.host) : undefined;
  }

  /** The worker is used only if a job would have started the very same. */
  async startEarly(start: WorkerStart): Promise<void> {
    this.#early ??= { start, worker: startWorker(start, "--preload") };
    await this.#early.worker;
  }

  #newWorker({ globals }: CythonJob, host: CythonHost): Promise<Worker> {
    const [early, start] = [this.#early, workerStart(host)];
    if (!early || !isPlain(globals) || !isDeepStrictEqual(early.start, start)) return startWorker(start);
    this.#early = undefined;
    return early.worker.then((worker) => (worker.alive ? worker : startWorker(start)));
  }

  /** Tells of a job that a later build may bring. */
  expect({ globals }: CythonJob, host: CythonHost): void {
    this.#expected = { host, globals };
  }

  /** Loads Cython for the expected jobs, if the builds so far have had no need to. */
  warmUp(): void {
    if (!this.#expected || this.#warming) return;
    const { host, globals } = this.#expected;
    if (this.#idle.get(workerKind(host, globals))?.some(({ alive }) => alive)) return;
    const folder = mkdtempSync(join(tmpdir(), "pyxbuild-warm-"));
    const [source, output] = [join(folder, "warm.pyx"), join(folder, "warm.c")];
    writeFileSync(source, WARM_UP);
    const job = {
      module: "warm",
      source,
      output,
      includePath: [],
      directives: {},
      options: {},
      globals,
      anonymousFolders: [],
    };
    this.#warming = this.#run(job, host, this.#stopWarming.signal).finally(() => {
      this.#warming = undefined;
      remove(folder, { recursive: true });
    });
  }

  async translate(job: CythonJob, host: CythonHost, signal: AbortSignal): Promise<CythonReply> {
    await this.#warming;
    return this.#run(job, host, signal);
  }

  async #run(job: CythonJob, host: CythonHost, signal: AbortSignal): Promise<CythonReply> {
    const kind = workerKind(host, job.globals);
    const idle = this.#idle.get(kind)?.filter((worker) => worker.alive) ?? [];
    this.#idle.set(kind, idle);
    const worker = idle.pop() ?? (await this.#newWorker(job, host));
    const stop = () => void worker.stop();
    signal.addEventListener("abort", stop);
    if (signal.aborted) stop();
    const reply = await worker.translate(job);
    signal.removeEventListener("abort", stop);
    if (reply.reusable) this.#idle.get(kind)?.push(worker);
    else await worker.stop();
    return reply;
  }

  async close(): Promise<void> {
    this.#stopWarming.abort();
    await this.#warming;
    this.#stopWarming = new AbortController();
    const workers = [...this.#idle.values()].flatMap((idle) => idle.splice(0));
    if (this.#early) workers.push(await this.#early.worker);
    this.#early = undefined;
    await Promise.all(workers.map((worker) => worker.stop()));
  }
}

function workerStart({ root, python }: CythonHost): WorkerStart {
  const searched = packageFolders(python, root);
  return { root, python: python.executable, hidden: python.sysPath.filter((folder) => !searched.includes(folder)) };
}

async function startWorker({ root, python, hidden }: WorkerStart, ...flags: string[]): Promise<Worker> {
  const argv = [python, pythonScript("cython_worker.py"), JSON.stringify(hidden), ...flags];
  return new Worker(await startProgram(argv, { cwd: root, env: { PYTHONHASHSEED: "0" } }));
}

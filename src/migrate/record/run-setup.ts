// Runs a project's set-up on scratch copies, in a Python that has its build requirements.

import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { DiagnosticError } from "../../base/diagnostics.ts";
import { remove } from "../../base/in-use.ts";
import type { Context } from "../../model/events.ts";
import type { BuildOptions } from "../../model/options.ts";
import type { Interpreter } from "../../model/toolchain.ts";
import { provision } from "../../toolchain/python/provision.ts";
import { requirementsFor } from "../../uses/registry.ts";
import type { Backend } from "../backends.ts";
import { type Failure, RECORD_FORMAT, RECORDER_BRIEF, type Recording, type SetupRecord } from "./recording.ts";
import { ScratchCopy } from "./scratch-copy.ts";
import { type RecordingServer, startServer } from "./server.ts";
import { describeSituation, type Machine, machineOf, type Situation } from "./situations.ts";

/** Scripts often import these without declaring them. Only these, and what `uses` installs, follow from an import. */
const WELL_KNOWN = ["Cython", "setuptools_scm", "pkgconfig", "packaging", "wheel", "cffi"];

const LOOKS_UPWARD = /\.\.[\\/"']|pardir|parent\.parent|parents\[/;
const MOST_AT_ONCE = 4;
const PROGRESS_MS = 3000;

const WINDOWS_FOLDERS = ["ProgramFiles", "ProgramFiles(x86)", "SystemRoot", "USERPROFILE", "LOCALAPPDATA"];

export interface Run {
  readonly situation: Situation;
  /** Undefined if Python did not get to write it. */
  readonly recording?: Recording;
  /** Why the recording is missing, or incomplete. */
  readonly failure?: Failure;
  readonly output: string;
}

/** Whether a run in `situation` would be told just what this one was. */
function standsFor({ situation: { machine, env, answers }, recording }: Run, situation: Situation): boolean {
  const parts = recording?.asked.map((part) => (part === "compiler" ? "os" : part) as keyof Machine);
  return Boolean(
    parts?.every((part) => machine[part] === situation.machine[part]) &&
      recording?.switches.every(({ name }) => env[name] === situation.env[name]) &&
      recording.probes.every(({ id }) => answers[id] === situation.answers[id]),
  );
}

const failureOf = (message: string): Failure => ({ message, at: null, missingModule: null });

export class Recorder {
  readonly host: Machine;
  /** Modules that the script imports and `[build-system]` does not ask for, as requirements. */
  readonly undeclaredRequires: string[] = [];
  readonly #backend: Backend;
  readonly #python: Interpreter;
  readonly #options: BuildOptions;
  readonly #context: Context;
  readonly #folder = realpathSync.native(mkdtempSync(join(tmpdir(), "pyxbuild-init-")));
  readonly #copies = new Map<number, ScratchCopy>();
  readonly #pythons = new Map<string, Promise<Interpreter>>();
  readonly #servers = new Map<string, RecordingServer>();
  /** Keeps runs that still wait from starting, once one has thrown. */
  readonly #ending = new AbortController();
  readonly #freeLanes = Array.from({ length: Math.min(MOST_AT_ONCE, availableParallelism()) }, (_, lane) => lane);
  readonly #waiting: ((lane: number) => void)[] = [];
  #requirements: readonly string[];
  #runs: Run[] = [];
  #unset: readonly string[] = [];
  #mayFallBack = true;
  #shownAt = performance.now();

  constructor(backend: Backend, python: Interpreter, options: BuildOptions, context: Context) {
    this.host = machineOf(python);
    this.#backend = backend;
    this.#requirements = backend.requirements;
    this.#python = python;
    this.#options = options;
    this.#context = context;
  }

  async close(): Promise<void> {
    this.#ending.abort();
    await Promise.all([...this.#servers.values()].map((server) => server.stop()));
    remove(this.#folder, { recursive: true });
  }

  /** Keeps these variables of the user's from later runs. */
  unset(names: readonly string[]): void {
    this.#unset = names;
    this.#runs = [];
  }

  /** The answer, if it takes no run to know it. */
  known(situation: Situation): Run | undefined {
    const run = this.#runs.find((earlier) => standsFor(earlier, situation));
    return run && { ...run, situation };
  }

  async record(situation: Situation): Promise<Run> {
    const lane = this.#freeLanes.shift() ?? (await new Promise<number>((take) => this.#waiting.push(take)));
    try {
      return this.known(situation) ?? (await this.#recordWithRequirements(situation, lane));
    } finally {
      const next = this.#waiting.shift();
      if (next) next(lane);
      else this.#freeLanes.unshift(lane);
    }
  }

  async #recordWithRequirements(situation: Situation, lane: number): Promise<Run> {
    const isFirst = this.#runs.length === 0;
    if (performance.now() - this.#shownAt > PROGRESS_MS) {
      this.#shownAt = performance.now();
      const place = describeSituation(situation, this.host).slice(0, 80);
      this.#context.status(`${this.#runs.length} recordings made; now for ${place}`);
    }
    const requirements = new Set(this.#requirements);
    let python = "";
    let run: Run | undefined;
    for (;;) {
      try {
        const { executable } = await this.#provide([...requirements]);
        if (run && executable === python) break;
        python = executable;
      } catch (thrown) {
        if (isFirst || !run || !(thrown instanceof DiagnosticError)) throw thrown;
        run = { ...run, failure: failureOf(thrown.message) };
        break;
      }
      run = await this.#run(situation, lane, python, isFirst && this.#backend.isForeign ? { listSdist: true } : {});
      const needsCffi = run.recording?.keywords.includes("cffi_modules") ? "cffi" : "";
      const missing = run.failure?.missingModule?.split(".")[0] ?? needsCffi;
      const imported = WELL_KNOWN.includes(missing) ? [missing] : requirementsFor([missing]);
      if (isFirst) this.undeclaredRequires.push(...imported);
      for (const text of [...imported, ...(run.recording?.setupRequires ?? [])]) requirements.add(text);
    }
    if (isFirst) this.#requirements = [...requirements];

    const { recording, failure } = run;
    const catches = recording?.catchesErrors && recording.extensions.some(({ singles }) => !singles.optional);
    if (recording && catches && !failure && this.#mayFallBack) {
      const failed = await this.#run(situation, lane, python, { failCompilation: true });
      if (isFirst) this.#mayFallBack = !failed.failure;
      // What it does next may turn on a switch of its own.
      const switches = [...recording.switches, ...(failed.recording?.switches ?? [])];
      const asked = [...recording.asked, ...(failed.recording?.asked ?? [])];
      const arms = [...recording.arms, ...(failed.recording?.arms.filter(({ taken }) => taken) ?? [])];
      run = { ...run, recording: { ...recording, switches, asked, arms, survivesFailedCompilation: !failed.failure } };
    }
    this.#runs.push(run);
    return run;
  }

  /** Once for each list, so that an install which fails is not tried again. */
  #provide(requirements: readonly string[]): Promise<Interpreter> {
    const key = requirements.join("\n");
    const python = this.#pythons.get(key) ?? provision(this.#python, requirements, this.#options, this.#context);
    this.#pythons.set(key, python);
    return python;
  }

  #copyFor(lane: number): ScratchCopy {
    const { observer } = this.#context;
    let copy = this.#copies.get(lane);
    if (!copy) {
      copy = new ScratchCopy(observer.root, join(this.#folder, `copy-${lane}`), this.#folder);
      if (LOOKS_UPWARD.test(observer.read("setup.py")?.toString() ?? "")) copy.linkNeighbours();
      this.#copies.set(lane, copy);
    }
    return copy;
  }

  async #run(situation: Situation, lane: number, python: string, orders: object): Promise<Run> {
    const signal = AbortSignal.any([this.#context.signal, this.#ending.signal]);
    signal.throwIfAborted();
    const copy = this.#copyFor(lane);
    copy.refresh();
    const work = join(this.#folder, `work-${lane}`);
    remove(work, { recursive: true });
    const [brief, file, temporary] = [join(work, "brief.json"), join(work, "record.json"), join(work, "tmp")];
    mkdirSync(temporary, { recursive: true });
    const { name: backend, path: backendPath } = this.#backend;
    const given = { ...RECORDER_BRIEF, ...situation, root: copy.root, host: this.host, backend, backendPath };
    writeFileSync(brief, JSON.stringify({ ...given, ...orders, earlier: this.#runs[0]?.recording }));
    const pretendsWindows = situation.machine.os === "win32" && this.host.os !== "win32";
    const env = {
      ...Object.fromEntries(this.#unset.map((name) => [name, null])),
      ...Object.fromEntries((pretendsWindows ? WINDOWS_FOLDERS : []).map((name) => [name, temporary])),
      ...situation.env,
      TMPDIR: temporary,
    };
    const server = this.#servers.get(lane + python) ?? (await startServer(python, this.#folder, signal));
    this.#servers.set(lane + python, server);
    const { output, ending } = await server.run({
      arguments: [brief, file],
      cwd: copy.root,
      env,
      log: join(work, "log"),
    });
    signal.throwIfAborted();
    const seen: SetupRecord | undefined = existsSync(file) ? JSON.parse(alike(readFileSync(file, "utf8"))) : undefined;
    if (seen?.format !== RECORD_FORMAT) return { situation, output, failure: failureOf(ending) };
    const recording = { ...seen, scratchRoot: this.#copyFor(0).root, survivesFailedCompilation: false };
    const failure =
      seen.failure ?? seen.buildProblem ?? (seen.metadata ? undefined : failureOf("never called setup()"));
    return { situation, recording, failure, output };
  }
}

/** A record with the first lane's folders, and with one name for all temporary ones, so that two can be compared. */
function alike(text: string): string {
  return text
    .replace(/(pyxbuild-init-\w+(?:\/|\\\\)(?:copy|work)-)\d/g, (_, lead) => `${lead}0`)
    .replace(/(work-0(?:\/|\\\\)tmp(?:\/|\\\\))[\w.-]+/g, "$1tmp");
}

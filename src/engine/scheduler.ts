// Runs the graph: of the tasks that are ready, the one that heads the longest chain of work starts first.
import { resolve } from "node:path";
import { type Diagnostic, error, toDiagnostics } from "../base/diagnostics.ts";
import { tryStat } from "../base/snapshot.ts";
import type { BuildEvent, TaskResult } from "../model/events.ts";
import type { Task, Work } from "../model/task.ts";
import { type Demand, type Limits, Slots, type SpareSlots } from "./slots.ts";
import type { Pending, Settled, TaskRunner } from "./task-runner.ts";

export interface SchedulerOptions extends Limits {
  readonly root: string;
  readonly runner: Pick<TaskRunner, "examine" | "readBy">;
  readonly spareSlots?: SpareSlots;
  readonly keepGoing: boolean;
  readonly strict: boolean;
  readonly signal: AbortSignal;
  /** How long a task took when it last ran. */
  lastMs(id: string): number | undefined;
  now(): number;
  emit(event: BuildEvent): void;
  /** Called at the first failure, to end the tasks still running. */
  cancel(): void;
}

interface Ready extends Demand {
  readonly task: Task;
  readonly work: Work;
  readonly pending: Pending;
  readonly priority: number;
}

const BASE_MEMORY_MB = 60;

class Scheduler {
  readonly results = new Map<string, TaskResult>();
  readonly #tasks: ReadonlyMap<string, Task>;
  readonly #options: SchedulerOptions;
  readonly #slots: Slots;
  readonly #dependents = new Map<string, Task[]>();
  readonly #waitingOn = new Map<string, number>();
  readonly #followingMs = new Map<string, number>();
  /** Aids that no task has called for yet. */
  readonly #idleAids: Set<Task>;
  readonly #unexamined: Task[] = [];
  readonly #ready: Ready[] = [];
  readonly #running = new Set<Promise<void>>();

  constructor(tasks: readonly Task[], options: SchedulerOptions) {
    this.#tasks = new Map(tasks.map((task) => [task.id, task]));
    this.#options = options;
    this.#slots = new Slots(options);
    this.#idleAids = new Set(tasks.flatMap(({ aid }) => aid ?? []));
    for (const task of tasks) this.#dependents.set(task.id, []);
    for (const task of tasks) {
      const needs = new Set(task.needs);
      this.#waitingOn.set(task.id, needs.size);
      for (const need of needs) this.#dependents.get(need)?.push(task);
      if (task.aid) this.#followingMs.set(task.aid.id, Number.MAX_SAFE_INTEGER);
      if (needs.size === 0 && !this.#idleAids.has(task)) this.#unexamined.push(task);
    }
  }

  async run(): Promise<void> {
    const { signal, spareSlots } = this.#options;
    for (;;) {
      for (let task = this.#unexamined.shift(); task && !signal.aborted; task = this.#unexamined.shift())
        await this.#examine(task);
      this.#ready.sort((a, b) => b.priority - a.priority);
      for (const ready of signal.aborted ? [] : [...this.#ready]) if (this.#mayStart(ready)) this.#start(ready);
      if (this.#running.size === 0) break;
      spareSlots?.lend(this.#slots);
      const change = new Promise<void>((wake) => {
        if (spareSlots) spareSlots.onChange = wake;
      });
      await Promise.race([...this.#running, change]);
    }
    for (const aid of signal.aborted ? [] : this.#idleAids)
      this.#finish(
        aid,
        { status: "fresh", reason: "nothing needed it", log: "", diagnostics: [] },
        this.#options.now(),
      );
    for (const task of this.#tasks.values()) if (!this.results.has(task.id)) this.#skip(task, "the build stopped");
  }

  #mayStart(ready: Ready): boolean {
    const { aid } = ready.task;
    return (!aid || this.results.has(aid.id)) && this.#slots.fits(ready);
  }

  #succeeded = (id: string): boolean => ["ran", "cached", "fresh"].includes(this.results.get(id)?.status ?? "");

  /** The longest chain of work that waits for a task. */
  #following(id: string): number {
    let ms = this.#followingMs.get(id);
    if (ms === undefined) {
      const chains = this.#dependents
        .get(id)
        ?.map((next) => (this.#options.lastMs(next.id) ?? next.guessMs) + this.#following(next.id));
      ms = (chains ?? []).reduce((longest, chain) => Math.max(longest, chain), 0);
      this.#followingMs.set(id, ms);
    }
    return ms;
  }

  async #examine(task: Task): Promise<void> {
    const { root, runner, remoteJobs, lastMs, now } = this.#options;
    const blocker = task.needs
      .map((id) => this.#tasks.get(id) as Task)
      .find(
        (need) => !this.#succeeded(need.id) && (!need.optional || (task.optional && need.subject === task.subject)),
      );
    if (blocker) return this.#skip(task, `${blocker.name} was not built`);
    const startMs = now();
    try {
      const finished = {
        succeeded: this.#succeeded,
        readBy: (id: string) => runner.readBy(this.#tasks.get(id) as Task),
      };
      const work = typeof task.work === "function" ? await task.work(finished) : task.work;
      const verdict = await runner.examine(task, work);
      if (verdict.status !== "pending") return this.#finish(task, verdict, startMs, work);
      if (task.aid && this.#idleAids.delete(task.aid)) this.#unexamined.push(task.aid);
      const kb = task.perKb ? Number(tryStat(resolve(root, work.inputs[0] ?? ""))?.size ?? 0) / 1024 : 0;
      this.#ready.push({
        task,
        work,
        pending: verdict,
        priority: (lastMs(task.id) ?? (task.perKb ? kb * task.perKb.ms : task.guessMs)) + this.#following(task.id),
        remote: remoteJobs !== undefined && task.kind === "compile",
        memoryMb: BASE_MEMORY_MB + kb * (task.perKb?.memoryMb ?? 0),
      });
    } catch (thrown) {
      this.#finish(task, this.#failure(thrown, "it could not be examined"), startMs);
    }
  }

  #start(ready: Ready): void {
    const { task, work, pending } = ready;
    this.#ready.splice(this.#ready.indexOf(ready), 1);
    const release = this.#slots.take(ready);
    const startMs = this.#options.now();
    this.#options.emit({ type: "task-started", id: task.id, startMs });
    const running = pending
      .run()
      .catch((thrown) => this.#failure(thrown, pending.reason))
      .then((settled) => {
        release();
        this.#running.delete(running);
        if (settled.status === "failed" && this.#options.signal.aborted) this.#skip(task, "the build stopped");
        else this.#finish(task, settled, startMs, work);
      });
    this.#running.add(running);
  }

  #failure(thrown: unknown, reason: string): Settled {
    return {
      status: "failed",
      reason,
      log: "",
      diagnostics: this.#options.signal.aborted ? [] : toDiagnostics(thrown),
    };
  }

  #skip(task: Task, reason: string): void {
    this.#finish(task, { status: "skipped", reason, log: "", diagnostics: [] }, this.#options.now());
  }

  #finish(
    task: Task,
    settled: Omit<Settled, "status"> & Pick<TaskResult, "status">,
    startMs: number,
    work?: Work,
  ): void {
    const { strict, keepGoing, now, emit, cancel } = this.#options;
    let { status, diagnostics } = settled;
    if (status === "failed" && task.optional) diagnostics = diagnostics.map(asOptional);
    const warned = strict && diagnostics.some(({ severity }) => severity === "warning");
    if (warned)
      [status, diagnostics] = [
        "failed",
        [...diagnostics, error(`${task.subject}: --strict makes warnings fail the build`)],
      ];
    const commands = settled.commands ?? work?.step.commandLines ?? [];
    const { id, kind, name } = task;
    const result = { ...settled, id, kind, name, status, diagnostics, commands, startMs, ms: now() - startMs };
    this.results.set(id, result);
    for (const diagnostic of diagnostics) emit({ type: "diagnostic", diagnostic });
    emit({ type: "task-finished", result });
    if (status === "failed" && (task.optional ? warned : !keepGoing)) cancel();
    for (const dependent of this.#dependents.get(id) ?? []) {
      const left = (this.#waitingOn.get(dependent.id) ?? 0) - 1;
      this.#waitingOn.set(dependent.id, left);
      if (left === 0) this.#unexamined.push(dependent);
    }
  }
}

function asOptional(diagnostic: Diagnostic): Diagnostic {
  if (diagnostic.severity !== "error") return diagnostic;
  return { ...diagnostic, severity: "warning", hint: "It is optional, so the build goes on without it." };
}

/** Every task gets a result, in the order in which they finished. */
export async function runGraph(tasks: readonly Task[], options: SchedulerOptions): Promise<TaskResult[]> {
  const scheduler = new Scheduler(tasks, options);
  await scheduler.run();
  return [...scheduler.results.values()];
}

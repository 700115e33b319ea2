// How far a build has come. Each event costs constant time; only drawing walks anything.
import type { BuildEvent, PlannedTask, TaskKind, TaskResult } from "../../src/model/events.ts";

const STAGE_OF = {
  generate: "cythonize",
  cythonize: "cythonize",
  compile: "compile",
  link: "compile",
  package: "package",
} as const satisfies Record<TaskKind, string>;

/** The tasks of one stage, or of one cell of a matrix. */
export class Tally {
  readonly label: string;
  total = 0;
  running = 0;
  /** Ran, cached or fresh. */
  done = 0;
  cached = 0;
  fresh = 0;
  failed = 0;
  /** Resolves when none of its tasks can change any more. */
  readonly settled: Promise<void>;
  settle: () => void = () => {};

  constructor(label: string) {
    this.label = label;
    this.settled = new Promise((resolve) => {
      this.settle = resolve;
    });
  }

  count({ status }: TaskResult): void {
    if (status === "cached" || status === "fresh" || status === "failed") this[status]++;
    if (status !== "failed" && status !== "skipped") this.done++;
    if (this.done + this.failed === this.total) this.settle();
  }
}

export interface RunningTask {
  readonly task: PlannedTask;
  readonly startMs: number;
}

export class Progress {
  title = "";
  stages: readonly Tally[] = [];
  cells: readonly Tally[] = [];
  jobs = 1;
  readonly running = new Map<string, RunningTask>();
  readonly #clock: () => number;
  #began: number;
  #endedAfterMs: number | undefined;
  readonly #waiting = new Map<string, PlannedTask>();
  readonly #tallies = new Map<string, Tally[]>();
  #waitingMs = 0;
  #guessedMs = 0;

  constructor(clock = () => performance.now()) {
    this.#clock = clock;
    this.#began = clock();
  }

  get elapsedMs(): number {
    return this.#endedAfterMs ?? this.#clock() - this.#began;
  }

  /** Undefined where it would rest mostly on guesses, or where the build has outrun its estimates. */
  get remainingMs(): number | undefined {
    if (this.#endedAfterMs !== undefined) return undefined;
    let [total, guessed, longest] = [this.#waitingMs, this.#guessedMs, 0];
    for (const { task, startMs } of this.running.values()) {
      const left = Math.max(0, task.estimateMs - (this.elapsedMs - startMs));
      total += left;
      if (!task.measured) guessed += left;
      longest = Math.max(longest, left);
    }
    return total < 1 || guessed > total / 2 ? undefined : Math.max(longest, total / this.jobs);
  }

  handle(event: BuildEvent): void {
    switch (event.type) {
      case "planned":
        this.#plan(event);
        break;
      case "task-started": {
        this.#began = this.#clock() - event.startMs;
        const task = this.#stopWaiting(event.id);
        if (!task) break;
        this.running.set(task.id, { task, startMs: event.startMs });
        for (const tally of this.#tallies.get(task.id) ?? []) tally.running++;
        break;
      }
      case "task-finished": {
        const { result } = event;
        this.#stopWaiting(result.id);
        const wasRunning = this.running.delete(result.id);
        for (const tally of this.#tallies.get(result.id) ?? []) {
          if (wasRunning) tally.running--;
          tally.count(result);
        }
        break;
      }
      case "finished":
        this.#endedAfterMs = event.result.ms;
        this.running.clear();
        for (const stage of this.stages) stage.settle();
    }
  }

  #plan({ project, cells, jobs, tasks }: Extract<BuildEvent, { type: "planned" }>): void {
    const tallies = (labels: readonly string[]) => new Map(labels.map((label) => [label, new Tally(label)]));
    const byStage = tallies(Object.values(STAGE_OF));
    const byCell = tallies(cells.length > 1 ? cells : []);
    for (const task of tasks) {
      const own = [byStage.get(STAGE_OF[task.kind]), ...task.cells.map((cell) => byCell.get(cell))];
      const counted = own.filter((tally) => tally !== undefined);
      for (const tally of counted) tally.total++;
      this.#tallies.set(task.id, counted);
      this.#waiting.set(task.id, task);
      this.#addEstimate(task, 1);
    }
    this.title = `${project.name} ${project.version}`;
    this.jobs = jobs;
    this.stages = [...byStage.values()].filter(({ total }) => total > 0);
    this.cells = [...byCell.values()];
  }

  #stopWaiting(id: string): PlannedTask | undefined {
    const task = this.#waiting.get(id);
    if (task) this.#addEstimate(task, -1);
    this.#waiting.delete(id);
    return task;
  }

  #addEstimate({ estimateMs, measured }: PlannedTask, sign: 1 | -1): void {
    this.#waitingMs += sign * estimateMs;
    if (!measured) this.#guessedMs += sign * estimateMs;
  }
}

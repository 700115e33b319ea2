// Events as a build sends them.
import type { BuildEvent, BuildResult, PlannedTask, TaskKind, TaskResult } from "../../src/model/events.ts";

export function planned(kind: TaskKind, name: string, rest: Partial<PlannedTask> = {}): PlannedTask {
  return {
    id: `${kind} ${name}`,
    kind,
    name,
    cells: ["cp311-gcc"],
    needs: [],
    estimateMs: 1000,
    measured: true,
    ...rest,
  };
}

export function plan(tasks: readonly PlannedTask[], cells = ["cp311-gcc"]): BuildEvent {
  return { type: "planned", project: { name: "geo", version: "1.0" }, cells, jobs: 2, tasks };
}

export function started({ id }: PlannedTask, startMs = 0): BuildEvent {
  return { type: "task-started", id, startMs };
}

export function outcome({ id, kind, name }: PlannedTask, rest: Partial<TaskResult> = {}): TaskResult {
  return {
    id,
    kind,
    name,
    status: "ran",
    reason: "never built",
    startMs: 0,
    ms: 100,
    log: "",
    commands: [],
    diagnostics: [],
    ...rest,
  };
}

export function done(task: PlannedTask, rest: Partial<TaskResult> = {}): BuildEvent {
  return { type: "task-finished", result: outcome(task, rest) };
}

export function finished(rest: Partial<BuildResult> = {}): BuildEvent {
  const result = { exitCode: 0, artifacts: [], binaries: [], tasks: [], diagnostics: [], ms: 3200, ...rest } as const;
  return { type: "finished", result };
}

export const cythonize = planned("cythonize", "src/geo/area.pyx");
export const compile = planned("compile", "src/geo/area.pyx", { needs: [cythonize.id] });
export const helper = planned("compile", "native/geo.c");
const link = planned("link", "geo.area", { needs: [compile.id, helper.id] });
const wheel = planned("package", "geo-1.0.whl", { needs: [link.id] });
export const TASKS = [cythonize, compile, helper, link, wheel];

/** The helper ends after the module's own compile, yet less work leads through it. */
const RESULTS = [
  outcome(cythonize, { startMs: 0, ms: 1000 }),
  outcome(compile, { startMs: 1000, ms: 1500, reason: "native/geo.h changed" }),
  outcome(helper, { startMs: 900, ms: 1700 }),
  outcome(link, { startMs: 2600, ms: 200 }),
  outcome(wheel, { startMs: 2800, ms: 300 }),
];

export const WHOLE_BUILD: BuildEvent[] = [
  plan(TASKS),
  ...RESULTS.map((result) => ({ type: "task-finished", result }) as const),
  finished({ tasks: RESULTS, artifacts: [{ path: "dist/geo-1.0.whl", size: 48_200 }] }),
];

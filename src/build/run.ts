// Runs a planned graph in its build directory.

import { setMaxListeners } from "node:events";
import { availableParallelism, freemem, totalmem } from "node:os";
import { resolve } from "node:path";
import { note } from "../base/diagnostics.ts";
import { cacheSection, projectPath } from "../base/paths.ts";
import { tryStat } from "../base/snapshot.ts";
import { removeObsoleteOutputs, writeCompileCommands } from "../engine/build-directory.ts";
import { runGraph } from "../engine/scheduler.ts";
import type { Limits } from "../engine/slots.ts";
import type { BuildState } from "../engine/state.ts";
import { Store } from "../engine/store.ts";
import { TaskRunner } from "../engine/task-runner.ts";
import { sizeLimit, trimResults } from "../engine/usage.ts";
import type { BuildEvent, BuildResult, Companion, Context, TaskResult } from "../model/events.ts";
import { CYTHON_OUTPUT_ENDINGS } from "../model/file-kinds.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Project } from "../model/project.ts";
import type { CellPlan } from "../steps/cell-plan.ts";
import { translationStem } from "../steps/cython/tasks.ts";
import { withHalves } from "../steps/universal.ts";
import type { Graph } from "./graph.ts";

export interface Run {
  readonly project: Project;
  readonly options: BuildOptions;
  readonly context: Context;
  readonly buildDir: string;
  readonly state: BuildState;
  now(): number;
  emit(event: BuildEvent): void;
}

const REMOTE_JOBS_PER_CORE = 4;

function chooseLimits({ jobs }: BuildOptions, launcher: readonly string[] | undefined): Limits {
  const cores = availableParallelism();
  // macOS counts its file cache as used, though it gives that up on demand.
  const free = process.platform === "darwin" ? totalmem() / 2 : freemem();
  const memoryMb = Math.min(free, process.constrainedMemory() || free) / 2 ** 20;
  if (!launcher) return { jobs: jobs ?? cores, memoryMb };
  // A caching launcher compiles here, so it earns no extra jobs unless asked.
  const distributes = launcher.some((word) => /distcc|icecc|pump/.test(word));
  return {
    jobs: Math.min(jobs ?? cores, cores),
    remoteJobs: jobs ?? cores * (distributes ? REMOTE_JOBS_PER_CORE : 1),
    memoryMb,
  };
}

function tidyCellFolders({ scopes, plans, tasks }: Graph, root: string): void {
  for (const { folders } of scopes) {
    const own = tasks.flatMap(({ work, folders: its }) =>
      its.build === folders.build && typeof work !== "function"
        ? [...work.outputs, ...(work.optionalOutputs ?? [])]
        : [],
    );
    // Translations may be planned late, or copied from another cell.
    const plan = withHalves(plans).find(({ scope }) => scope.folders.build === folders.build);
    const stems = [...(plan?.units ?? []), ...(plan?.parts ?? [])].map((unit) => translationStem({ folders }, unit));
    const translations = stems.flatMap((stem) => CYTHON_OUTPUT_ENDINGS.map((ending) => stem + ending));
    removeObsoleteOutputs(root, folders.build, [...own, ...translations]);
  }
}

function builtFiles({ plans, packing }: Graph, runner: TaskRunner, root: string) {
  const built = (path: string) => ({
    path: projectPath(root, path),
    size: Number(tryStat(resolve(root, path))?.size ?? 0),
  });
  const runtimeOf = ({ separateRuntime }: CellPlan, name: string) =>
    separateRuntime?.members.some((member) => member.name === name) && { runtime: separateRuntime.unit.name };
  const binaries = plans.flatMap((plan) =>
    plan.products.flatMap(({ path, installPath, task, binary }) =>
      binary && runner.outputsLeftBy(task).length > 0
        ? { ...built(path), ...binary, ...runtimeOf(plan, binary.name), installPath, cell: plan.scope.cell.label }
        : [],
    ),
  );
  const companions = plans
    .flatMap(({ products }) => products)
    .filter(({ task, binary }) => !binary && runner.outputsLeftBy(task).length > 0)
    .map(({ path, installPath, stub }) => ({ path, installPath, stub }));
  const artifacts = packing.flatMap(({ id }) => runner.outputsLeftBy(id).map(built));
  const inWheels = artifacts.some(({ path }) => path.endsWith(".whl")) ? plans : [];
  const repeatedRuntimeBytes = Math.max(0, ...inWheels.map((plan) => plan.repeatedRuntimeBytes()));
  return { artifacts, binaries, companions, repeatedRuntimeBytes };
}

export async function runTasks(
  graph: Graph,
  run: Run,
): Promise<Pick<BuildResult, "tasks" | "artifacts" | "binaries"> & { ok: boolean; companions: Companion[] }> {
  const { project, options, context, state, now, emit } = run;
  const { root, metadata } = project;
  const cacheLimit = sizeLimit(process.env.PYXBUILD_CACHE_SIZE);
  const launcher = options.launcher ?? project.launcher;
  const limits = chooseLimits(options, launcher);
  const lastMs = (id: string) => state.record(id)?.ms;
  emit({
    type: "planned",
    project: { name: metadata.name, version: metadata.version },
    cells: withHalves(graph.plans).map(({ scope }) => scope.cell.label),
    jobs: limits.remoteJobs ?? limits.jobs,
    tasks: graph.tasks.map(({ id, kind, name, cells, needs, guessMs }) => ({
      id,
      kind,
      name,
      cells,
      needs,
      estimateMs: lastMs(id) ?? guessMs,
      measured: lastMs(id) !== undefined,
    })),
  });
  tidyCellFolders(graph, root);
  writeCompileCommands(run.buildDir, graph.plans[0]?.compileCommands ?? [], context);

  const failure = new AbortController();
  const signal = AbortSignal.any([context.signal, failure.signal]);
  setMaxListeners(0, signal);
  const store = options.cache ? new Store(cacheSection("results")) : undefined;
  const runner = new TaskRunner({
    observer: context.observer,
    state,
    store,
    force: options.force,
    verify: options.verify === true,
    signal,
  });
  try {
    const { keepGoing, strict } = options;
    const tasks = await runGraph(graph.tasks, {
      ...limits,
      root,
      runner,
      spareSlots: graph.spareSlots,
      keepGoing,
      strict,
      signal,
      lastMs,
      now,
      emit,
      cancel: () => failure.abort(),
    });
    const optional = new Set(graph.tasks.filter((task) => task.optional).map(({ id }) => id));
    const fails = ({ id, status, diagnostics }: TaskResult) =>
      status === "failed" ? !optional.has(id) : diagnostics.some(({ severity }) => severity === "error");
    const ok = !signal.aborted && !tasks.some(fails);
    // An optional extension that failed is tried again by every build.
    if (tasks.some(({ status }) => status === "failed")) context.observer.distrust();
    return { ok, tasks, ...builtFiles(graph, runner, root) };
  } finally {
    const planned = new Set(graph.tasks.map(({ id }) => id));
    const rebuilt = new Set(graph.scopes.map(({ folders }) => folders.build));
    state.save(context.observer.sightings, (id, { folder }) => planned.has(id) || !rebuilt.has(folder));
    if (store?.failure instanceof Error) {
      context.report(
        note(
          `results were not cached: ${store.failure.message}`,
          undefined,
          "Set PYXBUILD_CACHE_DIR to a folder that can be written.",
        ),
      );
    }
    if (store) trimResults(cacheSection("results"), cacheLimit);
  }
}

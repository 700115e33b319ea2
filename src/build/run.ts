// Runs a planned graph in its build directory.

import { setMaxListeners } from "node:events";
import { availableParallelism, freemem, totalmem } from "node:os";
import { resolve } from "node:path";
import { writeAtomically } from "../base/atomic.ts";
import { note } from "../base/diagnostics.ts";
import { cacheSection, projectPath } from "../base/paths.ts";
import { tryStat } from "../base/snapshot.ts";
import { removeObsoleteOutputs } from "../engine/build-directory.ts";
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
import { PrecompiledHeaders } from "../steps/compile/precompiled-headers.ts";
import { commandLinesOf } from "../steps/cython/command-line.ts";
import { translationStem } from "../steps/cython/tasks.ts";
import { execute } from "../steps/execute.ts";
import { CythonWorkers } from "../toolchain/python/cython-workers.ts";
import type { Graph } from "./graph.ts";

export interface Run {
  readonly project: Project;
  readonly options: BuildOptions;
  readonly context: Context;
  readonly buildDir: string;
  readonly state: BuildState;
  readonly workers?: CythonWorkers;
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
      its === folders && typeof work !== "function" ? [...work.outputs, ...(work.optionalOutputs ?? [])] : [],
    );
    // Translations may be planned late, or copied from another cell.
    const stems =
      plans.find(({ scope }) => scope.folders === folders)?.units.map((unit) => translationStem({ folders }, unit)) ??
      [];
    const translations = stems.flatMap((stem) => CYTHON_OUTPUT_ENDINGS.map((ending) => stem + ending));
    removeObsoleteOutputs(root, folders.build, [...own, ...translations]);
  }
}

/** For editors, from the first cell. */
function writeCompileCommands({ plans: [plan] }: Graph, { context: { observer }, buildDir }: Run): void {
  const entries = (plan?.tasks ?? []).flatMap(({ kind, work }) => {
    if (kind !== "compile" || typeof work === "function" || work.action.type !== "commands") return [];
    return {
      directory: observer.root,
      file: work.inputs[0],
      arguments: work.action.commands[0]?.argv,
      output: work.outputs[0],
    };
  });
  if (entries.length > 0)
    writeAtomically(resolve(observer.root, buildDir, "compile_commands.json"), JSON.stringify(entries, null, 1));
}

function builtFiles({ plans }: Graph, results: readonly TaskResult[], runner: TaskRunner, root: string) {
  const built = (path: string) => ({
    path: projectPath(root, path),
    size: Number(tryStat(resolve(root, path))?.size ?? 0),
  });
  const packages = results
    .filter(({ kind }) => kind === "package")
    .sort((a, b) => Number(b.id === "sdist") - Number(a.id === "sdist") || a.id.localeCompare(b.id));
  const binaries = plans.flatMap(({ scope, products }) =>
    products.flatMap(({ path, installPath, task, binary }) =>
      binary && runner.outputsLeftBy(task).length > 0
        ? { ...built(path), ...binary, installPath, cell: scope.cell.label }
        : [],
    ),
  );
  const companions = plans
    .flatMap(({ products }) => products)
    .filter(({ task, binary }) => !binary && runner.outputsLeftBy(task).length > 0)
    .map(({ path, installPath }) => ({ path, installPath }));
  return { artifacts: packages.flatMap(({ id }) => runner.outputsLeftBy(id).map(built)), binaries, companions };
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
    cells: graph.plans.map(({ scope }) => scope.cell.label),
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
  writeCompileCommands(graph, run);

  const failure = new AbortController();
  const signal = AbortSignal.any([context.signal, failure.signal]);
  setMaxListeners(0, signal);
  const workers = run.workers ?? new CythonWorkers();
  const store = options.cache ? new Store(cacheSection("results")) : undefined;
  const headers = new PrecompiledHeaders(
    graph.tasks,
    `${run.buildDir}/${options.profile}/precompiled`,
    limits.jobs,
    context.observer,
  );
  const executor = { root, scopes: graph.scopes, workers, headers, launcher, signal };
  const runner = new TaskRunner({
    observer: context.observer,
    state,
    store,
    force: options.force,
    execute: (task, work) => execute(task, work, executor),
  });
  try {
    const { keepGoing, strict } = options;
    const tasks = await runGraph(graph.tasks, {
      ...limits,
      root,
      runner,
      keepGoing,
      strict,
      signal,
      lastMs,
      commandLinesOf,
      now,
      emit(event) {
        if (event.type === "task-finished") headers.finished(event.result.id);
        emit(event);
      },
      cancel: () => failure.abort(),
    });
    const optional = new Set(graph.tasks.filter((task) => task.optional).map(({ id }) => id));
    const ok = !signal.aborted && tasks.every(({ id, status }) => status !== "failed" || optional.has(id));
    // An optional extension that failed is tried again by every build.
    if (tasks.some(({ status }) => status === "failed")) context.observer.distrust();
    return { ok, tasks, ...builtFiles(graph, tasks, runner, root) };
  } finally {
    const planned = new Set(graph.tasks.map(({ id }) => id));
    const labels = new Set(graph.scopes.map(({ cell }) => cell.label));
    state.save(
      context.observer.sightings,
      (id) => planned.has(id) || id.includes(":package:") || !labels.has(id.slice(0, id.indexOf(":"))),
    );
    await headers.close();
    if (!run.workers) await workers.close();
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

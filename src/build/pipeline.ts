// The pipeline: configuration → sources → plan → run → archives.

import { resolve } from "node:path";
import { DiagnosticError, error, toDiagnostics } from "../base/diagnostics.ts";
import { withLock } from "../base/lock.ts";
import type { Snapshot } from "../base/snapshot.ts";
import { loadProject } from "../config/load.ts";
import { claimStateFolder, openBuildDirectory } from "../engine/build-directory.ts";
import { keepInstalledFiles, recallInstalledFiles } from "../engine/installed-files.ts";
import { BuildState } from "../engine/state.ts";
import type { BuildEvent, BuildResult, Companion } from "../model/events.ts";
import { type BuildOptions, DEFAULT_OPTIONS } from "../model/options.ts";
import { CythonWorkers } from "../toolchain/python/cython-workers.ts";
import { type ContextHooks, openContext, type RecordingContext } from "./context.ts";
import { planGraph } from "./graph.ts";
import { giveHeadStart, noteForHeadStart } from "./head-start.ts";
import { lostToFailures } from "./left-out.ts";
import { type Prepared, prepare } from "./prepare.ts";
import { runTasks } from "./run.ts";
import { writeVersionFiles } from "./version-files.ts";

export interface BuildHooks extends ContextHooks {
  /** Keeps Cython warm from one build to the next; the caller closes it. */
  readonly workers?: CythonWorkers;
}

export interface ObservedResult extends BuildResult {
  /** The project, its layout and its cells. Undefined if the build ended before it ran anything. */
  readonly loaded?: Prepared;
  readonly companions?: readonly Companion[];
  /** All that the build saw, outputs included. Undefined if no project was found. */
  readonly snapshot: Snapshot | undefined;
  /** Whether another build would have nothing to do for as long as the snapshot holds. */
  readonly settled: boolean;
}

async function runPipeline(options: BuildOptions, context: RecordingContext, hooks: BuildHooks, now: () => number) {
  const { root } = context.observer;
  const buildDir = openBuildDirectory(root, options.buildDir && resolve(options.buildDir));
  const onWait = (holder: string) => context.status(`Waiting for another build of this project to finish (${holder})`);
  const emit = (event: BuildEvent) =>
    event.type === "diagnostic" ? context.report(event.diagnostic) : hooks.onEvent?.(event);
  return withLock(resolve(root, buildDir, "build"), { signal: context.signal, onWait }, async () => {
    const stateFolder = claimStateFolder(resolve(root, buildDir), options.profile);
    const state = new BuildState(stateFolder);
    const installed = options.cache && state.sightings.length === 0 ? recallInstalledFiles() : undefined;
    context.observer.remember(installed ?? state.sightings);
    const workers = hooks.workers ?? new CythonWorkers();
    const isForModules =
      !hooks.workers && options.outputs.some((output) => output === "inplace" || output === "modules");
    try {
      if (isForModules) await giveHeadStart(workers, stateFolder, state.sightings);
      const project = await loadProject(context);
      writeVersionFiles(project, context.observer);
      const loaded = await prepare(options, context, project);
      const graph = await planGraph(loaded, options, buildDir, context, workers);
      if (isForModules) noteForHeadStart(workers, stateFolder);
      if (options.strict && context.diagnostics.some(({ severity }) => severity === "warning")) {
        throw new DiagnosticError(error("--strict makes warnings fail the build"), 1);
      }
      const built = await runTasks(graph, { project, options, context, buildDir, state, now, emit });
      const unplanned = graph.plans.length > 0 ? loaded.cells.flatMap((cell) => cell.leftOut) : [];
      const leftOut = built.ok ? [...unplanned, ...lostToFailures(graph.tasks, built.tasks)] : [];
      return { loaded, built: { ...built, ...(leftOut.length > 0 && { leftOut }) } };
    } finally {
      if (installed) keepInstalledFiles(context.observer, installed);
      if (!hooks.workers) await workers.close();
    }
  });
}

/** Builds a project. Whatever goes wrong is in the result; nothing is printed and nothing is thrown. */
export async function build(given: Partial<BuildOptions> = {}, hooks: BuildHooks = {}): Promise<ObservedResult> {
  const options = { ...DEFAULT_OPTIONS, ...given };
  const start = performance.now();
  const now = () => Math.round(performance.now() - start);
  let context: RecordingContext | undefined;
  let loaded: Prepared | undefined;
  let result: Omit<BuildResult, "ms">;
  try {
    context = { ...openContext(options.directory, hooks), askAgain: options.force || options.verify };
    const ran = await runPipeline(options, context, hooks, now);
    const { ok, ...built } = ran.built;
    loaded = ran.loaded;
    result = { exitCode: ok ? 0 : 1, ...built, diagnostics: context.diagnostics };
  } catch (thrown) {
    const problems = hooks.signal?.aborted ? [] : toDiagnostics(thrown);
    for (const diagnostic of problems) {
      if (context) context.report(diagnostic);
      else hooks.onEvent?.({ type: "diagnostic", diagnostic });
    }
    const exitCode = thrown instanceof DiagnosticError ? thrown.exitCode : 1;
    result = { exitCode, artifacts: [], binaries: [], tasks: [], diagnostics: context?.diagnostics ?? problems };
  }
  const finished = { ...result, exitCode: hooks.signal?.aborted ? 130 : result.exitCode, ms: now() } as const;
  hooks.onEvent?.({ type: "finished", result: finished });
  return {
    ...finished,
    loaded,
    snapshot: context?.observer.snapshot(),
    settled: finished.exitCode === 0 && context?.observer.complete === true,
  };
}

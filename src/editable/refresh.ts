// Builds an editable install's modules, when it is made and whenever an import finds them stale.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Observer } from "../base/observer.ts";
import { isInside, projectPath } from "../base/paths.ts";
import { compareSnapshot, type Snapshot } from "../base/snapshot.ts";
import type { ObservedResult } from "../build/pipeline.ts";
import { openBuildDirectory } from "../engine/build-directory.ts";
import { isCythonFile, isCythonSource } from "../model/file-kinds.ts";
import type { BuildOptions } from "../model/options.ts";
import { bundleFolder } from "./hook.ts";
import { type InstallRecord, readRecord } from "./record.ts";
import { keptEnvironments } from "./requirements.ts";
import { condensed, type ImportLocation, writeState } from "./state.ts";
import { updateTree } from "./tree.ts";

/** A build that shows its own progress and diagnostics. */
export type Builder = (options: BuildOptions) => Promise<ObservedResult>;

const WORK = "work";

/** Longer than the time for which a new file's signature is distrusted. */
const SETTLING_MS = 50;

/** Compiled code names its source from the project's folder. */
function sourceLocations(snapshot: Snapshot | undefined, root: string): ImportLocation[] {
  return (snapshot?.files ?? [])
    .filter(
      ([path]) =>
        (isCythonFile(path) || isCythonSource(path)) &&
        isInside(root, path) &&
        !/(^|\/)(site|dist)-packages\//.test(projectPath(root, path)),
    )
    .map(([path]) => ["source", projectPath(root, path), path]);
}

/** After a failure the tree and the state stay as they were, and so stay stale. */
export async function refresh(
  install: Pick<InstallRecord, "folder" | "options" | "python">,
  builder: Builder,
): Promise<ObservedResult> {
  const { folder, options, python } = install;
  // After a clean, the folder around this install's must again be marked as pyxbuild's.
  openBuildDirectory(options.directory, options.buildDir);
  const result = await builder({
    ...options,
    outputs: ["modules"],
    editable: true,
    pythons: [python],
    buildDir: join(folder, WORK),
  });
  if (result.exitCode !== 0 || !result.loaded) return result;

  const observer = new Observer(result.loaded.project.root);
  const locations = updateTree(folder, result.loaded.layout, result, observer);
  // A build is unsettled by a file saved while a task ran, but also by what changes no module, such as a git version.
  const reliable = result.settled || result.tasks.every(({ status }) => status !== "ran");
  // Intermediate files reach no import; the others never change, but may go without making any module stale.
  const unimportant = [join(folder, WORK), bundleFolder(), keptEnvironments()];
  const snapshot =
    reliable && result.snapshot ? condensed([result.snapshot, observer.snapshot()], unimportant) : undefined;
  if (snapshot?.files.some(([, signature]) => !signature)) {
    // Signs what was just written, so that the next import hashes nothing.
    await sleep(SETTLING_MS);
    compareSnapshot(snapshot);
  }
  writeState(folder, [...locations, ...sourceLocations(result.snapshot, observer.root)], snapshot);
  return result;
}

/** Builds as the install did, whatever the environment of the process that imports. Resolves to the exit status. */
export async function rebuild(hookFolder: string, importingPython: string, builder: Builder): Promise<number> {
  const record = readRecord(hookFolder);
  for (const [name, value] of Object.entries(record.env)) {
    if (value === null) delete process.env[name];
    else process.env[name] = value;
  }
  // With the kept build requirements gone from the cache, the build provides them afresh.
  const python = existsSync(record.python) ? record.python : importingPython;
  return (await refresh({ ...record, python }, builder)).exitCode;
}

// Putting modules beside their sources, and taking away those put there before.

import { copyFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { replaceFile, sweepPartials } from "../base/atomic.ts";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { remove } from "../base/in-use.ts";
import { withLock } from "../base/lock.ts";
import type { Observer } from "../base/observer.ts";
import { isInside, removeIfEmpty } from "../base/paths.ts";
import { keepInPlaceRecord, openInPlaceRecord } from "../engine/build-directory.ts";
import type { Context } from "../model/events.ts";
import type { Task } from "../model/task.ts";
import {
  type InPlaceFile,
  type InPlaceRecord,
  inPlaceRecordPaths,
  readInPlaceFile,
  readInPlaceRecord,
} from "../sources/in-place-record.ts";
import { inPlaceDestination } from "../sources/packages/names.ts";
import { isGeneratedStub } from "../sources/stub-stamp.ts";
import type { CellPlan } from "../steps/cell-plan.ts";
import { inProcess } from "../steps/in-process.ts";
import { type Packaging, packageHead } from "./packaging.ts";

function removeIfOurs(path: string, { digests, stub }: InPlaceFile, observer: Observer): boolean {
  if (!isInside(observer.root, path) || !digests.includes(observer.digest(path) ?? "")) return false;
  remove(resolve(observer.root, path));
  observer.forget(path);
  if (stub) observer.changedEntry(path, false);
  removeIfEmpty(dirname(resolve(observer.root, path)));
  return true;
}

/** Builds in different build directories share the sources, so their own locks do not keep them apart here. */
function whileAlone<T>({ observer, signal, status }: Context, work: () => T): Promise<T> {
  const onWait = (holder: string) => status(`Waiting for another build to put its files in place (${holder})`);
  return withLock(openInPlaceRecord(observer.root), { signal, onWait }, async () => work());
}

/** Removes every file that `--inplace` made and that nobody has changed since, then the record. Returns their paths. */
export async function removeInPlaceFiles(context: Context): Promise<string[]> {
  const { observer } = context;
  const records = inPlaceRecordPaths(observer.root).filter((path) => readInPlaceFile(path));
  if (records.length === 0) return [];
  return whileAlone(context, () => {
    const placed = Object.entries(readInPlaceRecord(observer.root));
    for (const folder of new Set(placed.map(([path]) => dirname(resolve(observer.root, path))))) sweepPartials(folder);
    const removed = placed.flatMap(([path, record]) => (removeIfOurs(path, record, observer) ? path : []));
    for (const path of records) remove(path);
    return removed;
  });
}

interface Copy {
  readonly from: string;
  readonly to: string;
  readonly module?: string;
  readonly stub?: boolean;
}

/** The files that a build places. Whatever else is in place, it leaves alone. */
type Selection = (file: Pick<Copy, "stub">) => boolean;

function copyInPlace(
  copies: readonly Copy[],
  selects: Selection,
  python: string,
  buildDir: string,
  observer: Observer,
): void {
  const before = readInPlaceRecord(observer.root);
  const current = new Map(copies.map((copy) => [copy.to, copy]));
  const modules = new Set(copies.map(({ module }) => module));
  const now: InPlaceRecord = {};
  for (const [path, record] of Object.entries(before)) {
    // Another Python's copy of a module that still exists is not in this one's way.
    const isAnothers = record.python !== python && record.module && modules.has(record.module);
    if (isAnothers || !selects(record)) now[path] = record;
    else if (!current.has(path)) removeIfOurs(path, record, observer);
  }
  for (const { from, to, module, stub } of copies) {
    const [made, present] = [observer.digest(from) ?? "", observer.digest(to)];
    const ours = present === made || before[to]?.digests.includes(present ?? "") || isGeneratedStub(to, observer);
    if (present && !ours && !module) {
      throw new DiagnosticError(
        error(`${to} is in the way of a generated file of that name`, { file: to }, "Delete or rename it."),
        1,
      );
    }
    now[to] = { digests: [...new Set([made, ours && present ? present : made])], python, module, stub };
  }
  // Written first, so that a build killed half way still knows what is its own.
  keepInPlaceRecord(observer.root, buildDir, now);
  for (const folder of new Set(copies.map(({ to }) => dirname(resolve(observer.root, to))))) sweepPartials(folder);
  for (const { from, to, stub } of copies) {
    if (observer.digest(from) === observer.digest(to)) continue;
    if (stub) observer.changedEntry(to, true);
    replaceFile(resolve(observer.root, to), (partial) => copyFileSync(resolve(observer.root, from), partial));
  }
}

function placingTask(packaging: Packaging, plan: CellPlan | undefined, selects: Selection): Task {
  const { project, layout, context, buildDir } = packaging;
  const cell = plan?.scope.cell;
  const work: Task["work"] = async ({ succeeded }) => {
    const products = (plan?.products ?? [])
      .filter(selects)
      .filter(({ task, binary, wheelOnly }) => succeeded(task) && !wheelOnly && binary?.kind !== "executable");
    const copies = products.map(({ path, installPath, inPlaceAt, binary, stub }) => ({
      from: path,
      to: inPlaceAt ?? inPlaceDestination(installPath, layout),
      module: binary?.name,
      stub,
    }));
    const run = async () => {
      await whileAlone(context, () =>
        copyInPlace(copies, selects, cell?.python.extensionSuffix ?? "", buildDir, context.observer),
      );
      return { ok: true };
    };
    const leftovers = Object.entries(readInPlaceRecord(project.root)).flatMap(([path, record]) =>
      selects(record) && !copies.some(({ to }) => to === path) ? path : [],
    );
    return {
      step: inProcess("in place", run),
      inputs: copies.map(({ from }) => from),
      outputs: copies.map(({ to }) => to),
      published: true,
      keyParts: { "what else is in place": leftovers.sort().join() },
      cacheable: false,
    };
  };
  return {
    ...packageHead(packaging, `${cell?.label ?? "pure"}:package:in place`, "in place", cell ? [cell.label] : []),
    work,
  };
}

export function inPlaceTasks(packaging: Packaging): Task[] {
  const { plans } = packaging;
  const cells = plans.map(({ scope }) => scope.cell);
  const clash = cells.find((cell, index) => cells.findIndex(({ suffix }) => suffix === cell.suffix) !== index);
  if (clash) {
    throw new DiagnosticError(
      error(
        `--inplace would put two builds into the same *${clash.suffix} files`,
        undefined,
        "Build one of them in place, or build wheels.",
      ),
    );
  }
  return (plans.length > 0 ? plans : [undefined]).map((plan) => placingTask(packaging, plan, () => true));
}

/** For an editable install. Editors read the sources, and would not look in its tree for the rest of a package. */
export function inPlaceStubTasks(packaging: Packaging): Task[] {
  const { project, plans } = packaging;
  const isStub: Selection = ({ stub }) => stub === true;
  const concerned = [...(plans[0]?.products ?? []), ...Object.values(readInPlaceRecord(project.root))];
  return concerned.some(isStub) ? [placingTask(packaging, plans[0], isStub)] : [];
}

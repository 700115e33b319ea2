import { resolve } from "node:path";
import { sourceDateEpoch } from "../archive/epoch.ts";
import { wheelName } from "../archive/names.ts";
import { wheelTag } from "../archive/tags.ts";
import { note } from "../base/diagnostics.ts";
import { projectPath } from "../base/paths.ts";
import type { WheelFile } from "../model/sources.ts";
import type { Task } from "../model/task.ts";
import { wheelFiles } from "../sources/packages/wheel-files.ts";
import type { CellPlan } from "../steps/cell-plan.ts";
import { texts } from "../steps/scope.ts";
import { archiveWork, type Packaging, packageHead } from "./packaging.ts";

const PURE_TAG = "py3-none-any";

const expectedTag = (plan?: CellPlan) =>
  plan?.products.some(({ binary }) => binary) ? wheelTag(plan.scope.cell).tag : PURE_TAG;

function wheelTask(packaging: Packaging, declared: readonly WheelFile[], folder: string, plan?: CellPlan): Task {
  const { project, options, context } = packaging;
  const { root, metadata } = project;
  const cell = plan?.scope.cell;
  const epoch = sourceDateEpoch(context.observer);
  const work = async (succeeded: (id: string) => boolean) => {
    const products = plan?.products.filter(({ task }) => succeeded(task)) ?? [];
    const made = products.map(
      ({ path, installPath, binary }): WheelFile => ({
        scheme: binary?.kind === "executable" ? "scripts" : "lib",
        path: installPath,
        source: path,
      }),
    );
    const replaced = new Set(made.map(({ scheme, path }) => `${scheme}/${path}`));
    const files = [...declared.filter(({ scheme, path }) => !replaced.has(`${scheme}/${path}`)), ...made];
    const expected = expectedTag(plan);
    const path = `${folder}/${wheelName(metadata, expected)}`;
    return archiveWork(packaging, path, files, [expected, options.repair], async (signal) => {
      const binaries = products
        .filter(({ binary }) => binary)
        .map(({ path, installPath }) => ({ path: resolve(root, path), installPath }));
      const { tag, reason } =
        cell && expected !== PURE_TAG ? wheelTag(cell, binaries) : { tag: PURE_TAG, reason: undefined };
      const { writeWheel } = await import("../archive/wheel.ts");
      let written = resolve(root, folder, wheelName(metadata, tag));
      await writeWheel({ root, metadata, files, tag, path: written, epoch, signal });
      if (cell && options.repair && tag !== PURE_TAG) {
        const { repairWheel } = await import("../archive/repair.ts");
        const libraryDirs = [...new Set(plan?.units.flatMap(({ settings }) => texts(settings.libraryDirs)))];
        written = await repairWheel(written, cell, options, context, libraryDirs);
      }
      return {
        ok: true,
        outputs: [projectPath(root, written)],
        diagnostics: reason && !options.repair ? [note(reason)] : [],
      };
    });
  };
  // The platform of a Linux wheel is known only once its binaries have been read.
  const name = wheelName(metadata, expectedTag(plan)).replace(/-linux_/, "-*linux_");
  return { ...packageHead(packaging, `${cell?.label ?? "pure"}:package:wheel`, name, cell ? [cell.label] : []), work };
}

/** A wheel for each cell. Those that could come to share a name go to folders named after their cells. */
export async function wheelTasks(packaging: Packaging): Promise<Task[]> {
  const { project, layout, context, outDir, plans } = packaging;
  const declared = await wheelFiles(project, layout, context);
  if (plans.length === 0) return [wheelTask(packaging, declared, outDir)];
  // The binaries decide which manylinux tag a wheel gets, so two Linux builds for one processor may meet.
  const family = (plan: CellPlan) =>
    expectedTag(plan)
      .replace(/-manylinux.*?_(?=[a-z])/, "-linux_")
      .split(".")[0];
  return plans.map((plan) => {
    const clashes = plans.some((other) => other !== plan && family(other) === family(plan));
    return wheelTask(packaging, declared, clashes ? `${outDir}/${plan.scope.cell.label}` : outDir, plan);
  });
}

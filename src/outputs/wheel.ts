import { copyFileSync, readdirSync, rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { sourceDateEpoch } from "../archive/epoch.ts";
import { wheelName } from "../archive/names.ts";
import { wheelTag } from "../archive/tags.ts";
import { replaceFile, sweepPartials } from "../base/atomic.ts";
import { note } from "../base/diagnostics.ts";
import { projectPath } from "../base/paths.ts";
import type { WheelFile } from "../model/sources.ts";
import type { Task, Work } from "../model/task.ts";
import { wheelFiles } from "../sources/packages/wheel-files.ts";
import type { CellPlan } from "../steps/cell-plan.ts";
import { withFreezerHook } from "../steps/cython/runtime/freezer-hook.ts";
import { inProcess } from "../steps/in-process.ts";
import { texts } from "../steps/scope.ts";
import { archiveWork, type Packaging, packageHead } from "./packaging.ts";

const PURE_TAG = "py3-none-any";

const expectedTag = (plan?: CellPlan) =>
  plan?.products.some(({ binary }) => binary) ? wheelTag(plan.scope.cell).tag : PURE_TAG;

const isRepaired = ({ options }: Packaging, plan?: CellPlan) => options.repair && expectedTag(plan) !== PURE_TAG;

function wheelTask(packaging: Packaging, declared: readonly WheelFile[], folder: string, plan?: CellPlan): Task {
  const { project, options, context } = packaging;
  const { root } = project;
  const { metadata, files: hooks } = withFreezerHook(project.metadata, plan?.separateRuntime);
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
    const files = [...declared.filter(({ scheme, path }) => !replaced.has(`${scheme}/${path}`)), ...made, ...hooks];
    const expected = expectedTag(plan);
    const path = `${folder}/${wheelName(metadata, expected)}`;
    const repaired = isRepaired(packaging, plan);
    const libraryDirs = [...new Set(plan?.units.flatMap(({ settings }) => texts(settings.libraryDirs)))];
    return archiveWork(packaging, path, files, [expected, repaired && libraryDirs], async (signal) => {
      const binaries = products
        .filter(({ binary }) => binary)
        .map(({ path, installPath }) => ({ path: resolve(root, path), installPath }));
      const { tag, reason } =
        cell && expected !== PURE_TAG ? wheelTag(cell, binaries) : { tag: PURE_TAG, reason: undefined };
      const { writeWheel } = await import("../archive/wheel.ts");
      const written = resolve(root, folder, wheelName(metadata, tag));
      if (repaired) rmSync(dirname(written), { recursive: true, force: true });
      await writeWheel({ root, metadata, files, tag, path: written, epoch, signal });
      if (!cell || !repaired)
        return { ok: true, outputs: [projectPath(root, written)], diagnostics: reason ? [note(reason)] : [] };
      const { repairWheel } = await import("../archive/repair.ts");
      const wheel = { path: written, binaries, members: files.map((file) => file.path), libraryDirs };
      const { path: result, ...seen } = await repairWheel(wheel, cell, options, { ...context, signal });
      return { ok: true, outputs: [projectPath(root, result)], ...seen };
    });
  };
  // The platform of a Linux wheel is known only once its binaries have been read.
  const name = wheelName(metadata, expectedTag(plan)).replace(/-linux_/, "-*linux_");
  return { ...packageHead(packaging, `${cell?.label ?? "pure"}:package:wheel`, name, cell ? [cell.label] : []), work };
}

/** The wheel is packed and repaired in the build directory, and only then copied to `folder`. */
function repairedWheelTasks(
  packaging: Packaging,
  declared: readonly WheelFile[],
  folder: string,
  plan: CellPlan,
): Task[] {
  const { root, metadata } = packaging.project;
  const staging = `${plan.scope.folders.build}/repaired`;
  const packing = wheelTask(packaging, declared, staging, plan);
  const publish = async (): Promise<Work> => {
    const name = readdirSync(resolve(root, staging)).find((entry) => entry.endsWith(".whl")) as string;
    const [from, to] = [`${staging}/${name}`, `${folder}/${name}`];
    const plainTag = expectedTag(plan).replace(/[^-]*$/, `linux_${plan.scope.cell.target.arch}`);
    const unrepaired = `${folder}/${wheelName(metadata, plainTag)}`;
    const run = async () => {
      sweepPartials(resolve(root, folder));
      replaceFile(resolve(root, to), (partial) => copyFileSync(resolve(root, from), partial));
      // It takes the place of the same wheel from a build without --repair.
      if (plan.scope.cell.target.os === "linux" && unrepaired !== to)
        rmSync(resolve(root, unrepaired), { force: true });
      return { ok: true };
    };
    return { step: inProcess(to, run), inputs: [from], outputs: [to], published: true, keyParts: {}, cacheable: false };
  };
  return [
    { ...packing, id: `${packing.id}:repair`, stages: true, name: `${packing.name} (repair)` },
    { ...packing, work: publish },
  ];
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
  return plans.flatMap((plan) => {
    const clashes = plans.some((other) => other !== plan && family(other) === family(plan));
    const folder = clashes ? `${outDir}/${plan.scope.cell.label}` : outDir;
    return (isRepaired(packaging, plan) ? repairedWheelTasks : wheelTask)(packaging, declared, folder, plan);
  });
}

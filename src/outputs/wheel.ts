import { copyFileSync, readdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { sourceDateEpoch } from "../archive/epoch.ts";
import { wheelName } from "../archive/names.ts";
import { type Ingredient, sbomFile } from "../archive/sbom.ts";
import { expectedTag, wheelTag } from "../archive/tags.ts";
import { replaceFile, sweepPartials } from "../base/atomic.ts";
import { note, warning } from "../base/diagnostics.ts";
import { remove } from "../base/in-use.ts";
import { isInside, projectPath } from "../base/paths.ts";
import { tryStat } from "../base/snapshot.ts";
import type { WheelFile } from "../model/sources.ts";
import type { Finished, Outcome, Task, Work } from "../model/task.ts";
import { wheelFiles } from "../sources/packages/wheel-files.ts";
import type { CellPlan } from "../steps/cell-plan.ts";
import { withFreezerHook } from "../steps/cython/runtime/freezer-hook.ts";
import { inProcess } from "../steps/in-process.ts";
import { texts } from "../steps/scope.ts";
import { abiTag } from "../toolchain/python/abi-tags.ts";
import { afterRepair, findIngredients } from "./ingredients.ts";
import { archiveWork, MOST_HASHED, type Packaging, packageHead } from "./packaging.ts";
import { builtBinaries, compiledNeeds, prebuiltBinaries } from "./wheel-binaries.ts";

const PURE_TAG = "py3-none-any";

const plannedTag = (plan?: CellPlan) =>
  plan?.products.some(({ binary }) => binary) ? expectedTag(plan.scope.cell) : PURE_TAG;

const isRepaired = ({ options }: Packaging, plan?: CellPlan) => options.repair && plannedTag(plan) !== PURE_TAG;

const MOST_CACHED_DATA_BYTES = 20e6;

/** Compressing the binaries is much of a build from the cache. An installer's folder is new each time, so never a hit. */
function isWorthCaching(copied: readonly WheelFile[], folder: string, root: string): boolean {
  const sizeOf = (file: WheelFile) => ("source" in file ? Number(tryStat(resolve(root, file.source))?.size ?? 0) : 0);
  return (
    isInside(root, folder) &&
    copied.length < MOST_HASHED / 2 &&
    copied.reduce((sum, file) => sum + sizeOf(file), 0) < MOST_CACHED_DATA_BYTES
  );
}

function wheelTask(packaging: Packaging, declared: readonly WheelFile[], folder: string, plan?: CellPlan): Task {
  const { project, options, context } = packaging;
  const { root } = project;
  const { metadata, files: hooks } = withFreezerHook(project.metadata, plan?.separateRuntime);
  const cell = plan?.scope.cell;
  const epoch = sourceDateEpoch(context.observer);
  const work = async (finished: Finished) => {
    const products = plan?.products.filter(({ task }) => finished.succeeded(task)) ?? [];
    const made = products.map(
      ({ path, installPath, binary }): WheelFile => ({
        scheme: binary?.kind === "executable" ? "scripts" : "lib",
        path: installPath,
        source: path,
      }),
    );
    const replaced = new Set(made.map(({ scheme, path }) => `${scheme}/${path}`));
    const copied = declared.filter(({ scheme, path }) => !replaced.has(`${scheme}/${path}`));
    const ingredients = project.wheel.sbom && plan ? findIngredients(plan, products, finished) : [];
    const filesWith = (described: readonly Ingredient[]) => [
      ...copied,
      ...made,
      ...hooks,
      ...(project.wheel.sbom ? [sbomFile(metadata, described)] : []),
    ];
    const files = filesWith(ingredients);
    const expected = plannedTag(plan);
    const repaired = isRepaired(packaging, plan);
    const libraryDirs = [...new Set(plan?.units.flatMap(({ settings }) => texts(settings.libraryDirs)))];
    const needs = plan ? compiledNeeds(plan) : [];
    const pack = async (signal: AbortSignal): Promise<Outcome> => {
      const binaries = builtBinaries(products, root);
      const { tag, reason, shortfall }: ReturnType<typeof wheelTag> =
        cell && expected !== PURE_TAG
          ? wheelTag(cell, [...binaries, ...prebuiltBinaries(copied, root)], needs)
          : { tag: PURE_TAG };
      const narrowed = `${shortfall}; so despite limited-api, the wheel is tagged ${tag.replace(/-[^-]*$/, "")}`;
      const hint = "Do without it, or make limited-api say what the wheel needs.";
      const warnings = shortfall ? [warning(narrowed, project.limitedApi?.at, hint)] : [];
      if (options.strict && shortfall)
        return { ok: false, diagnostics: warnings.map((one) => ({ ...one, severity: "error" })) };
      const { writeWheel } = await import("../archive/wheel.ts");
      const path = resolve(root, folder, wheelName(metadata, tag));
      if (!cell || !repaired) {
        await writeWheel({ root, metadata, files, tag, path, epoch, signal });
        return {
          ok: true,
          outputs: [projectPath(root, path)],
          diagnostics: [...warnings, ...(reason ? [note(reason)] : [])],
        };
      }
      const { repairWheel } = await import("../archive/repair.ts");
      const repair = async (contents: readonly WheelFile[]) => {
        remove(dirname(path), { recursive: true });
        await writeWheel({ root, metadata, files: contents, tag, path, epoch, signal });
        const wheel = { path, binaries, members: contents.map((file) => file.path), libraryDirs };
        return repairWheel(wheel, cell, options, { ...context, signal });
      };
      const first = await repair(files);
      // Only a repair shows which libraries the description must call bundled.
      const {
        path: result,
        bundled,
        ...seen
      } = project.wheel.sbom && first.bundled.length > 0
        ? await repair(filesWith(afterRepair(ingredients, first.bundled)))
        : first;
      return { ok: true, outputs: [projectPath(root, result)], diagnostics: warnings, ...seen };
    };
    const platform = cell && [
      cell.target,
      cell.buildPython.libc,
      abiTag(cell.python),
      project.limitedApi,
      cell.limitedApi,
    ];
    const recipe = [expected, platform, repaired && libraryDirs, needs, options.strict && cell?.limitedApi];
    const packing = archiveWork(packaging, `${folder}/${wheelName(metadata, expected)}`, files, recipe, pack);
    sweepPartials(resolve(root, folder));
    return { ...packing, cacheable: made.length > 0 && !repaired && isWorthCaching(copied, folder, root) };
  };
  // The platform of a Linux wheel is known only once its binaries have been read.
  const name = wheelName(metadata, plannedTag(plan)).replace(/-linux_/, "-*linux_");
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
    const plainTag = plannedTag(plan).replace(/[^-]*$/, `linux_${plan.scope.cell.target.arch}`);
    const unrepaired = `${folder}/${wheelName(metadata, plainTag)}`;
    const run = async () => {
      sweepPartials(resolve(root, folder));
      replaceFile(resolve(root, to), (partial) => copyFileSync(resolve(root, from), partial));
      // It takes the place of the same wheel from a build without --repair.
      if (plan.scope.cell.target.os === "linux" && unrepaired !== to) remove(resolve(root, unrepaired));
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
    plannedTag(plan)
      .replace(/-manylinux.*?_(?=[a-z])/, "-linux_")
      .split(".")[0];
  return plans.flatMap((plan) => {
    const clashes = plans.some((other) => other !== plan && family(other) === family(plan));
    const folder = clashes ? `${outDir}/${plan.scope.cell.label}` : outDir;
    return (isRepaired(packaging, plan) ? repairedWheelTasks : wheelTask)(packaging, declared, folder, plan);
  });
}

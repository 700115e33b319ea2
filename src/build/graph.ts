// The whole task graph of one build.

import { resolve } from "node:path";
import { projectPath } from "../base/paths.ts";
import { SpareSlots } from "../engine/slots.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Task } from "../model/task.ts";
import { anyHolds, planOutputs } from "../outputs/table.ts";
import { type CellPlan, planCell } from "../steps/cell-plan.ts";
import { withCoveragePlugin } from "../steps/cython/coverage.ts";
import { Translations } from "../steps/cython/tasks.ts";
import { planShippedC } from "../steps/generated-c/tasks.ts";
import type { Scope } from "../steps/scope.ts";
import { joinHalves, withHalves } from "../steps/universal.ts";
import { dialectFor } from "../toolchain/dialects/index.ts";
import { packageFolders } from "../toolchain/python/cython.ts";
import { CythonWorkers } from "../toolchain/python/cython-workers.ts";
import type { Prepared, PreparedCell } from "./prepare.ts";

export interface Graph {
  readonly plans: readonly CellPlan[];
  /** Those of the plans, and the one that translates for the sdist. */
  readonly scopes: readonly Scope[];
  readonly tasks: readonly Task[];
  /** Those of the tasks that write the artifacts, in the order to list them. */
  readonly packing: readonly Task[];
  readonly spareSlots: SpareSlots;
}

export async function planGraph(
  { project, layout, cells }: Prepared,
  options: BuildOptions,
  buildDir: string,
  context: Context,
  workers = new CythonWorkers(),
): Promise<Graph> {
  const spareSlots = new SpareSlots();
  const openScope = ({ project, cell, cython, holds }: PreparedCell): Scope => ({
    project,
    layout,
    cell,
    cython,
    holds,
    context,
    workers,
    spareSlots,
    editable: options.editable,
    launcher: options.launcher ?? project.launcher,
    dialect: dialectFor(cell),
    folders: {
      build: `${buildDir}/${options.profile}/${cell.label}`,
      packages: packageFolders(cell.buildPython, project.root),
      standard: cython?.includes,
    },
  });

  const translations = new Translations();
  const plan = (cell: PreparedCell): CellPlan =>
    cell.halves
      ? joinHalves(openScope(cell), cell.halves.map(plan))
      : planCell(openScope(cell), cell.units, translations);
  const plans = anyHolds(options.outputs, "binaries") ? cells.map((cell) => withCoveragePlugin(plan(cell))) : [];
  const [first] = anyHolds(options.outputs, "sources") ? cells : [];
  const shippedC =
    first &&
    planShippedC(openScope({ ...first, cell: { ...first.cell, label: "sdist", profile: "release" } }), translations);
  const parts = [...plans, ...(shippedC ? [shippedC] : [])];
  const building = [...translations.tasks, ...parts.flatMap(({ tasks }) => tasks)];
  const aids = new Set(building.flatMap(({ aid }) => aid ?? []));

  const outDir = projectPath(project.root, options.outDir ? resolve(options.outDir) : "dist");
  const needs = building.map(({ id }) => id);
  const packing = await planOutputs({ project, layout, options, context, buildDir, outDir, plans, shippedC, needs });
  return {
    plans,
    spareSlots,
    scopes: [...withHalves(plans), ...(shippedC ? [shippedC] : [])].map(({ scope }) => scope),
    tasks: [...aids, ...building, ...packing],
    packing: packing.filter(({ stages }) => !stages),
  };
}

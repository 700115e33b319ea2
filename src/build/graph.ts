// The whole task graph of one build.
import { resolve } from "node:path";
import { expandGlob } from "../base/glob.ts";
import { projectPath } from "../base/paths.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Task } from "../model/task.ts";
import { sdistTask, wheelTasks } from "../outputs/archives.ts";
import { inplaceTasks } from "../outputs/in-place.ts";
import { type CellPlan, planCell } from "../steps/cell-plan.ts";
import { withCoveragePlugin } from "../steps/cython/coverage.ts";
import { Translations } from "../steps/cython/tasks.ts";
import { shippedCFiles } from "../steps/generated-c/modules.ts";
import { planShippedC } from "../steps/generated-c/tasks.ts";
import type { Scope } from "../steps/scope.ts";
import { dialectFor } from "../toolchain/dialects/index.ts";
import { packageFolders } from "../toolchain/python/cython.ts";
import type { Prepared, PreparedCell } from "./prepare.ts";

export interface Graph {
  readonly plans: readonly CellPlan[];
  /** Those of the plans, and the one that translates for the sdist. */
  readonly scopes: readonly Scope[];
  readonly tasks: readonly Task[];
}

export async function planGraph(
  prepared: Prepared,
  options: BuildOptions,
  buildDir: string,
  context: Context,
): Promise<Graph> {
  const { project, layout, cells } = prepared;
  const wants = (output: BuildOptions["outputs"][number]) => options.outputs.includes(output);
  const openScope = ({ cell, cython, holds }: PreparedCell): Scope => ({
    project,
    layout,
    cell,
    cython,
    holds,
    which: (program) => context.observer.which(program),
    dialect: dialectFor(cell),
    folders: {
      build: `${buildDir}/${options.profile}/${cell.label}`,
      packages: packageFolders(cell.buildPython, project.root),
    },
    glob: (pattern) => expandGlob(pattern, context.observer),
  });

  const translations = new Translations();
  const compiles = options.outputs.some((output) => output !== "sdist");
  const plans = compiles
    ? cells.map((cell) => withCoveragePlugin(planCell(openScope(cell), cell.units, translations)))
    : [];
  const [first] = cells;
  const modules = first && wants("sdist") ? shippedCFiles(project, layout, context) : [];
  const sdistScope =
    first && modules.length > 0 && openScope({ ...first, cell: { ...first.cell, label: "sdist", profile: "release" } });
  const shipped = sdistScope ? { plan: planShippedC(sdistScope, modules, translations), modules } : undefined;
  const building = [...translations.tasks, ...plans.flatMap(({ tasks }) => tasks), ...(shipped?.plan.tasks ?? [])];

  const outDir = projectPath(project.root, options.outDir ? resolve(options.outDir) : "dist");
  const packaging = { project, layout, options, context, buildDir, outDir, needs: building.map(({ id }) => id) };
  const tasks = [
    ...building,
    ...(wants("sdist") ? [await sdistTask(packaging, shipped)] : []),
    ...(wants("wheel") ? await wheelTasks(packaging, plans) : []),
    ...(wants("inplace") ? inplaceTasks(packaging, plans) : []),
  ];
  return { plans, scopes: [...plans.map(({ scope }) => scope), ...(sdistScope ? [sdistScope] : [])], tasks };
}

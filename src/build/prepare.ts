// From pyproject.toml to each cell's tools and units.

import { DiagnosticError, error } from "../base/diagnostics.ts";
import { loadProject } from "../config/load.ts";
import { markerVariables } from "../config/markers.ts";
import { parseRequirement, satisfies } from "../config/requirements.ts";
import type { Context, LeftOut } from "../model/events.ts";
import { isF2pySignature } from "../model/file-kinds.ts";
import { needsCxx } from "../model/languages.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Entry, Project } from "../model/project.ts";
import type { Layout, Unit } from "../model/sources.ts";
import type { Cell } from "../model/toolchain.ts";
import { anyHolds } from "../outputs/table.ts";
import { discoverLayout } from "../sources/packages/layout.ts";
import type { Draft } from "../sources/units/drafts.ts";
import { draftsForEveryPlatform } from "../sources/units/every-platform.ts";
import { resolveUnits } from "../sources/units/resolve.ts";
import { withCffiModules, withEveryCffiModule } from "../steps/generate/cffi.ts";
import { hasCurrentShippedC } from "../steps/generated-c/seal.ts";
import { resolveCells } from "../toolchain/cells.ts";
import { findCuda } from "../toolchain/compilers/cuda.ts";
import { findFortran } from "../toolchain/compilers/fortran.ts";
import { type Cython, findCython, packageFolders } from "../toolchain/python/cython.ts";
import { halvesOf } from "../toolchain/targets/halves.ts";
import { markerTest, runProbes } from "../toolchain/trials/probes.ts";
import { findPackage } from "../uses/kinds/pkg-config.ts";
import { declaredAndImplied, requirementsFor, requirementsOfUses } from "../uses/registry.ts";
import { resolveUses } from "../uses/resolve.ts";
import { lostToProbes } from "./left-out.ts";

export interface Needs {
  /** Whether anything is compiled, on any platform. */
  readonly compiler: boolean;
  readonly cython: boolean;
  readonly requirements: string[];
}

export interface PreparedCell {
  /** With what its cffi builders ask for. */
  readonly project: Project;
  readonly cell: Cell;
  readonly cython?: Cython;
  readonly units: readonly Unit[];
  readonly leftOut: readonly LeftOut[];
  /** For universal2: each processor has its own probes, markers and units. */
  readonly halves?: readonly PreparedCell[];
  holds(when: Entry): boolean;
}

export interface Prepared {
  readonly project: Project;
  readonly layout: Layout;
  /** None where nothing is compiled. */
  readonly cells: readonly PreparedCell[];
}

/** A table that a variable of the environment has turned off installs nothing. */
function generatorRequirements({ cffi, mypyc }: Project, drafts: readonly Draft[], { observer }: Context): string[] {
  const mayHold = ({ when }: { when?: Entry }) =>
    !when ||
    markerVariables(when.text).some((name) => !name.startsWith("env.")) ||
    markerTest({ markers: {} }, [], observer)(when);
  // mypyc imports setuptools.
  const forMypyc = ["mypy; implementation_name == 'cpython'", "setuptools"];
  const hasSignatures = drafts.some(({ settings }) => settings.sources.some(({ text }) => isF2pySignature(text)));
  return [
    ...requirementsFor(hasSignatures ? ["f2py"] : []),
    ...(cffi.length > 0 ? ["cffi"] : []),
    ...(mypyc.some(mayHold) ? forMypyc : []),
  ];
}

export async function findNeeds(
  project: Project,
  layout: Layout,
  context: Context,
  profile = "release",
): Promise<Needs> {
  const { drafts } = draftsForEveryPlatform(project, layout, context.observer);
  const requirements = [
    ...project.buildRequires.map(({ text }) => text),
    ...requirementsOfUses(project),
    ...generatorRequirements(project, drafts, context),
  ];
  const compiler = drafts.length > 0 || project.cffi.length + project.mypyc.length > 0;
  // Tempita comes with Cython.
  if (project.generate.some(({ template }) => template)) return { compiler, cython: true, requirements };
  // Shipped C has no line tracing, and no line directives.
  if (profile !== "coverage" && profile !== "sanitize" && (await hasCurrentShippedC(project, layout, context))) {
    return {
      compiler,
      cython: false,
      requirements: requirements.filter((text) => parseRequirement(text).name !== "cython"),
    };
  }
  return { compiler, cython: drafts.some((draft) => draft.cython.length > 0), requirements };
}

function requireCython(project: Project, cell: Cell, context: Context): Cython {
  const cython = findCython(cell.buildPython, context.observer);
  if (satisfies(cython.version, ">=3.0")) return cython;
  const at = project.buildRequires.find(({ text }) => parseRequirement(text).name === "cython")?.at;
  throw new DiagnosticError(
    error(`Cython ${cython.version} is too old`, at, 'Require "cython>=3.0" in [build-system].'),
  );
}

/** An optional extension is how a package stays installable on a machine that cannot compile. */
function isBuildable({ name, settings }: Unit, { compiler, missingHeaders }: Cell, context: Context): boolean {
  const obstacle = settings.optional && (compiler.missing?.[needsCxx(settings) ? "cxx" : "c"] ?? missingHeaders);
  if (obstacle)
    context.report({
      ...obstacle,
      severity: "warning",
      message: `the optional ${name} is left out: ${obstacle.message}`,
    });
  return !obstacle;
}

/** `uses` has found them already, or has dropped the units that need them. */
async function withOtherCompilers(cell: Cell, units: readonly Unit[], context: Context): Promise<Cell> {
  const uses = units.flatMap(declaredAndImplied);
  const [fortran, cuda] = ["fortran", "cuda"].map((name) => uses.find(({ text }) => text === name));
  if (!fortran && !cuda) return cell;
  return {
    ...cell,
    fortran: fortran && (await findFortran(cell, fortran.at, context)),
    cuda: cuda && (await findCuda(cell, cuda.at, context)),
  };
}

async function prepareCell(
  written: Project,
  layout: Layout,
  cell: Cell,
  needs: Needs,
  context: Context,
): Promise<PreparedCell> {
  const halves: PreparedCell[] = [];
  for (const half of halvesOf(cell)) halves.push(await prepareCell(written, layout, half, needs, context));
  if (halves[0]) return { ...halves[0], cell, halves, leftOut: halves.flatMap(({ leftOut }) => leftOut) };
  const cython = needs.cython ? requireCython(written, cell, context) : undefined;
  const probes = await runProbes(written, cell, context, findPackage);
  const holds = markerTest(cell, probes, context.observer);
  const project = await withCffiModules(written, cell, holds, context);
  const searchPath = [...packageFolders(cell.buildPython, project.root), ...(cython ? [cython.includes] : [])];
  const found = probes.map((name) => ({ name, value: "1" }));
  const wanted = resolveUnits(project, layout, { holds, searchPath, profile: cell.profile }, context);
  const buildable = wanted
    .filter((unit) => isBuildable(unit, cell, context))
    .map((unit) => ({
      ...unit,
      settings: { ...unit.settings, defineMacros: [...found, ...unit.settings.defineMacros] },
    }));
  const units = await resolveUses(project, buildable, cell, context);
  const kept = new Set(units.map(({ name }) => name));
  const leftOut = [
    ...lostToProbes({ project, layout, cell }, probes, wanted, context.observer),
    ...project.cffi
      .filter(({ at, when }) => (!when || holds(when)) && !project.generate.some((step) => step.at === at))
      .map(({ name, builder }) => ({ name: name ?? builder.text, because: "its builder failed", cell: cell.label })),
    ...wanted
      .filter(({ name }) => !kept.has(name))
      .map(({ name }) => ({ name, because: "something that it needs is missing", cell: cell.label })),
  ];
  return { project, cell: await withOtherCompilers(cell, units, context), cython, holds, units, leftOut };
}

export async function prepare(options: BuildOptions, context: Context, loaded?: Project): Promise<Prepared> {
  const project = loaded ?? (await loadProject(context));
  const layout = discoverLayout(project, context);
  const cells: PreparedCell[] = [];
  if (anyHolds(options.outputs, "binaries") || project.manifest.generatedC) {
    const needs = await findNeeds(project, layout, context, options.profile);
    for (const cell of needs.compiler ? await resolveCells(project, options, needs, context) : [])
      cells.push(await prepareCell(project, layout, cell, needs, context));
  }
  if (!anyHolds(options.outputs, "sources")) return { project, layout, cells };
  return { project: await withEveryCffiModule(project, context, options, cells[0]?.cell.buildPython), layout, cells };
}

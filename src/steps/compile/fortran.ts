// Compiling Fortran. Each source writes its modules into a folder of its own, and sees only those that it needs.
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { posix, resolve } from "node:path";
import { type Diagnostic, error } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import { remove } from "../../base/in-use.ts";
import { plainSpelling } from "../../base/paths.ts";
import { tryStat } from "../../base/snapshot.ts";
import type { Discovered, Step } from "../../model/task.ts";
import type { FortranCompiler } from "../../model/toolchain.ts";
import { type FortranGraph, readFortranGraph } from "../../sources/scan/fortran-graph.ts";
import { fixedWidth } from "../../sources/scan/fortran-text.ts";
import { type FortranRequest, fortranCompile } from "../../toolchain/dialects/fortran.ts";
import { toolStep } from "../commands.ts";
import type { PlannedUnit, Scope } from "../scope.ts";
import { wrapStep } from "../wrap.ts";
import { type OrderedSource, orderFortran } from "./fortran-order.ts";
import { compileHead, compileWork, type PlannedObject, type SourceToCompile, usesOpenmp } from "./source.ts";

/** gfortran writes a submodule's name after `@`, and flang after `-`. */
const moduleFiles = (name: string) =>
  name.includes("@") ? [`${name}.smod`, `${name.replace("@", "-")}.mod`] : [`${name}.mod`, `${name}.smod`];

interface Compile extends Omit<PlannedObject, "unit"> {
  /** Its own folder of modules, then those of all that it needs. */
  readonly moduleDirs: readonly string[];
}

function filesIn(root: string, folder: string): string[] {
  return tryStat(resolve(root, folder)) ? readdirSync(resolve(root, folder)).map((name) => `${folder}/${name}`) : [];
}

const isFileIn = (root: string) => (path: string) => tryStat(resolve(root, path))?.isFile() === true;

/** Once all that it includes is there. */
function scanNow(root: string, fortran: FortranCompiler, { source, args }: FortranRequest, folders: readonly string[]) {
  const read = (path: string) => (isFileIn(root)(path) ? readFileSync(resolve(root, path), "latin1") : undefined);
  return readFortranGraph(source, folders, fixedWidth(source, [...fortran.userFlags, ...args]), read);
}

/** What the compile depends on, as its text shows. */
function examine(
  { project: { root } }: Scope,
  fortran: FortranCompiler,
  request: FortranRequest,
  used: readonly string[],
  searched: readonly string[],
) {
  const { source } = request;
  const isFile = isFileIn(root);
  const folders = searched.filter((folder) => !used.includes(folder));
  const graph = scanNow(root, fortran, request, folders);
  const ours = used.flatMap((folder) => filesIn(root, folder));
  const made = new Set([...ours.map((path) => posix.basename(path)), ...graph.provides.flatMap(moduleFiles)]);
  // Both compilers look in these before any folder that they are told of.
  const first = [...new Set([".", posix.dirname(source)])];
  const rivals = first.flatMap((folder) => [...made].map((file) => posix.join(folder, file)));
  const outside = graph.uses
    .flatMap(({ name }) => (moduleFiles(name).some((file) => made.has(file)) ? [] : moduleFiles(name)))
    .flatMap((file) => [...first, ...folders].map((folder) => posix.join(folder, file)));
  const discovered: Discovered = {
    reads: [...graph.files, ...ours, ...outside.filter(isFile)],
    looks: [...graph.absent, ...rivals, ...outside.filter((path) => !isFile(path))],
  };
  const problems = rivals.filter(isFile).map((file): Diagnostic => {
    const message = `${file} is left from another build, and ${fortran.name} would take it for the module of this one`;
    return error(message, { file: source }, "Delete it.");
  });
  return { discovered, problems, includesByMacro: graph.includesByMacro };
}

function fortranStep(scope: Scope, fortran: FortranCompiler, request: FortranRequest, used: readonly string[]): Step {
  const { root } = scope.project;
  const { moduleDir, object, source } = request;
  const command = fortranCompile(scope.cell, fortran, request);
  return wrapStep(toolStep(scope, command), "Fortran modules", async (compiling, task, signal) => {
    const searched = compiling.searchPath?.folders ?? [];
    const { discovered, problems, includesByMacro } = examine(scope, fortran, request, used, searched);
    if (problems.length > 0) return { ...discovered, ok: false, diagnostics: problems };
    mkdirSync(resolve(root, moduleDir), { recursive: true });
    for (const path of filesIn(root, moduleDir)) remove(resolve(root, path));
    const outcome = await compiling.run(task, signal);
    const isInput = (path: string) => !plainSpelling(path).startsWith(`${moduleDir}/`);
    const isBlind = includesByMacro && !command.reads;
    return {
      ...outcome,
      outputs: [object, ...filesIn(root, moduleDir)],
      reads: [...(outcome.reads ?? []), ...(discovered.reads ?? [])].filter(isInput),
      looks: [...(outcome.looks ?? []), ...(discovered.looks ?? [])],
      ...(isBlind && { unaccounted: `${source} has an #include whose file a macro names` }),
    };
  });
}

/** A generated source's modules are not declared as outputs, so the cache would leave those of its last text there. */
function withoutFormerModules(
  { project: { root } }: Scope,
  step: Step,
  scan: () => FortranGraph,
  folder: string,
): Step {
  return {
    ...step,
    open(portable) {
      const current = scan().provides.flatMap(moduleFiles);
      for (const path of filesIn(root, folder))
        if (!current.includes(posix.basename(path))) remove(resolve(root, path));
      return step.open(portable);
    },
  };
}

function planCompile(
  scope: Scope,
  fortran: FortranCompiler,
  source: OrderedSource,
  before: readonly Compile[],
): Compile {
  const { unit, graph } = source;
  const used = [...new Set(before.flatMap(({ moduleDirs }) => moduleDirs))];
  // A module that is renamed must not stay behind.
  const moduleDir = `${source.request.object}.${hashValue(graph?.provides ?? []).slice(0, 8)}`;
  const request = {
    ...source.request,
    moduleDir,
    includeDirs: [...used, ...source.request.includeDirs],
    args: [...(usesOpenmp(unit) ? ["-fopenmp"] : []), ...source.request.args],
  };
  const step = fortranStep(scope, fortran, request, used);
  const scan = () => scanNow(scope.project.root, fortran, request, source.request.includeDirs);
  const task = {
    ...compileHead(scope, source),
    name: request.source,
    needs: [...source.needs, ...before.map(({ task }) => task.id)],
    guessMs: 500,
    perKb: { ms: 30, memoryMb: 1 },
    work: {
      ...compileWork(scope, source, fortran.ownFiles),
      step: graph ? step : withoutFormerModules(scope, step, scan, moduleDir),
      optionalOutputs: graph?.provides.flatMap(moduleFiles).map((file) => `${moduleDir}/${file}`),
    },
  };
  return {
    task,
    object: { path: request.object, task: task.id, cxx: false },
    listed: { source: request.source, command: fortranCompile(scope.cell, fortran, request) },
    moduleDirs: [...(graph?.provides.length === 0 ? [] : [moduleDir]), ...used],
  };
}

/** Units that would compile a file alike share its object. */
export function planFortran(
  scope: Scope,
  units: readonly PlannedUnit[],
  sources: readonly SourceToCompile[],
): PlannedObject[] {
  const { fortran } = scope.cell;
  if (!fortran) return [];
  const alike = new Map<string, Compile>();
  const planned = new Map<OrderedSource, Compile>();
  for (const source of orderFortran(scope, units, sources)) {
    const { unit, request, needs, after } = source;
    const before = after.map((other) => planned.get(other) as Compile);
    const identity = JSON.stringify([
      { ...request, object: "" },
      [needs, before.map(({ task }) => task.id), compileWork(scope, source).inputs],
      [usesOpenmp(unit), unit.settings.optional && unit.name],
    ]);
    const compile = alike.get(identity) ?? planCompile(scope, fortran, source, before);
    alike.set(identity, compile);
    planned.set(source, compile);
  }
  return [...planned].map(([{ unit }, compile]) => ({ ...compile, unit }));
}

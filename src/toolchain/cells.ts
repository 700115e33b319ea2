import { join } from "node:path";
import { type Diagnostic, DiagnosticError, error } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import { parseRequirement } from "../config/requirements.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Project } from "../model/project.ts";
import type { Cell, Interpreter, Target, TargetPython } from "../model/toolchain.ts";
import { chooseCompiler } from "./compilers/choose.ts";
import { findZigPackage } from "./compilers/zig.ts";
import { requireDriver } from "./dialects/common.ts";
import { assertSanitizable } from "./dialects/sanitizers.ts";
import { speaksMsvc } from "./dialects/search-paths.ts";
import { installHint } from "./install-hints.ts";
import { chooseStableAbi } from "./limited-api.ts";
import { abiTag } from "./python/abi-tags.ts";
import { choosePython } from "./python/choose.ts";
import { condaFolders, withPrefix } from "./python/conda.ts";
import { provision } from "./python/provision.ts";
import { appleFlags, checkSdk } from "./targets/apple-variables.ts";
import { splitTarget } from "./targets/halves.ts";
import { canLoadModules, resolveTarget } from "./targets/resolve.ts";
import { splitWords } from "./words.ts";

export function missingHeaders(python: TargetPython, observer: Observer): Diagnostic | undefined {
  if (python.includeDirs.some((folder) => observer.kind(join(folder, "Python.h")) === "file")) return undefined;
  const version = python.version.slice(0, 2).join(".");
  const headers = python.implementation === "pypy" ? "pypy3" : `python${version}`;
  const message = `the headers of Python ${version} are not installed: there is no Python.h in ${python.includeDirs[0]}`;
  return error(message, undefined, `Install them: ${installHint({ headers })}`);
}

/** As PEP 780 names them. */
function abiFeatures({ freeThreaded, debug, pointerSize }: TargetPython): string {
  return [freeThreaded ? "free-threading" : "gil-enabled", `${pointerSize * 8}-bit`, ...(debug ? ["debug"] : [])].join(
    " ",
  );
}

function installedZig(hosts: readonly Interpreter[], observer: Observer): string | undefined {
  return hosts.map((host) => findZigPackage(host, observer)).find(Boolean);
}

/** zig is large, so the copy installed for the default Python serves every other. */
async function provisionZig(hosts: readonly Interpreter[], options: BuildOptions, context: Context): Promise<string> {
  const installed = !options.isolated && installedZig(hosts, context.observer);
  if (installed) return installed;
  const base = await choosePython(undefined, context).catch(() => hosts[0] as Interpreter);
  const zig = findZigPackage(
    await provision(base, ["ziglang"], { ...options, isolated: true }, context),
    context.observer,
  );
  if (zig) return zig;
  throw new DiagnosticError(
    error("the ziglang package holds no zig program", undefined, "Reinstall it, or put zig on PATH."),
  );
}

/** Drops the combinations that are another's equal, and numbers those that differ but would be called the same. */
function distinct(cells: readonly Cell[]): Cell[] {
  const kept = new Map<string, Cell>();
  const labels = new Set<string>();
  for (const cell of cells) {
    const { python, buildPython, target, compiler } = cell;
    const key = JSON.stringify([
      python.includeDirs,
      python.extensionSuffix,
      buildPython.executable,
      target.name,
      compiler.identity,
    ]);
    if (kept.has(key)) continue;
    let label = cell.label;
    for (let number = 2; labels.has(label); number++) label = `${cell.label}-${number}`;
    labels.add(label);
    kept.set(key, { ...cell, label });
  }
  return [...kept.values()];
}

function assertImportable(host: Interpreter, target: Target): void {
  if (canLoadModules(host, target)) return;
  const message = `modules for ${target.name === "native" ? target.platformTag : `the target '${target.name}'`} could not be imported on this machine, so they are not built in place`;
  throw new DiagnosticError(error(message, undefined, "Build a wheel for it with --wheel."));
}

/** Every combination of the Pythons, targets and compilers asked for, before any has its build requirements. */
async function combinations(
  project: Project,
  options: BuildOptions,
  findZig: (hosts: readonly Interpreter[]) => Promise<string | undefined>,
  context: Context,
): Promise<Cell[]> {
  const { observer } = context;
  const flags = (name: string) => splitWords(observer.env(name), name);
  const userFlags = { c: flags("CFLAGS"), cxx: flags("CXXFLAGS"), cpp: flags("CPPFLAGS"), link: flags("LDFLAGS") };
  const orDefault = (requests: readonly string[]) => (requests.length > 0 ? requests : [undefined]);
  const hosts = await Promise.all(orDefault(options.pythons).map((request) => choosePython(request, context)));
  const obtainZig = () => findZig(hosts);

  const cells: Cell[] = [];
  for (const host of hosts) {
    for (const name of orDefault(options.targets)) {
      const {
        target,
        python,
        compiler: declared,
        libraryDirs = [],
      } = resolveTarget(name ?? "native", project.targets, host, context, options.targetsFrom);
      if (options.outputs.includes("inplace")) assertImportable(host, target);
      const prefix = target.native ? condaFolders(python, observer) : {};
      for (const request of orDefault(options.compilers)) {
        const halves = [];
        for (const half of splitTarget(target, observer)) {
          const query = { request: request ?? declared, python, target: half, obtainZig };
          halves.push({ target: half, compiler: await chooseCompiler(query, context) });
        }
        const { compiler } = halves[0] as Cell;
        checkSdk(target, compiler, observer);
        const folders = libraryDirs.map((folder) => (speaksMsvc(compiler) ? "/LIBPATH:" : "-L") + folder);
        const ownFlags = appleFlags({ ...userFlags, link: [...userFlags.link, ...folders] }, target, observer);
        const label = [abiTag(python), compiler.name, ...(target.name === "native" ? [] : [target.name])].join("-");
        const markers = {
          ...python.markers,
          sys_abi_features: abiFeatures(python),
          compiler: compiler.name,
          profile: options.profile,
        };
        cells.push({
          label: label.replace(/[^\w.-]/g, "_"),
          buildPython: host,
          python,
          target,
          compiler,
          profile: options.profile,
          ...chooseStableAbi(project, options, { python, target, markers }, context),
          prefixLibraries: prefix.lib,
          markers,
          userFlags: withPrefix(ownFlags, prefix),
          ...(halves.length > 1 && { halves }),
          missingHeaders: missingHeaders(python, observer),
        });
      }
    }
  }
  cells.forEach(assertSanitizable);
  return distinct(cells);
}

/** The cells that a build would have, good for naming its wheels. It installs nothing, and throws what the build would. */
export async function previewCells(project: Project, options: BuildOptions, context: Context): Promise<Cell[]> {
  const findZig = async (hosts: readonly Interpreter[]) => installedZig(hosts, context.observer);
  const cells = await combinations(project, options, findZig, { ...context, status: () => {} });
  for (const cell of cells) requireDriver(cell, false);
  return cells;
}

export async function resolveCells(
  project: Project,
  options: BuildOptions,
  needs: { readonly cython: boolean; readonly requirements: readonly string[] },
  context: Context,
): Promise<Cell[]> {
  const cells = await combinations(project, options, (hosts) => provisionZig(hosts, options, context), context);
  // Where something is sure to be compiled, say what is missing before installing anything.
  const tables = [
    project.defaults,
    ...[...(project.extensions ?? []), ...project.setuptoolsExtensions].map(({ settings }) => settings),
  ];
  if (needs.cython && !tables.some(({ optional }) => optional)) for (const cell of cells) requireDriver(cell, false);
  const namesCython = needs.requirements.some((text) => parseRequirement(text).name === "cython");
  const requirements = [...needs.requirements, ...(needs.cython && !namesCython ? ["cython>=3.0"] : [])];
  const provisioned: Cell[] = [];
  for (const cell of cells)
    provisioned.push({ ...cell, buildPython: await provision(cell.buildPython, requirements, options, context) });
  return provisioned;
}

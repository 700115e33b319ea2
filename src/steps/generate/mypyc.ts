// mypyc: the C of a group of Python modules, and of the small extension through which each is imported.
import { join } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { projectPath } from "../../base/paths.ts";
import { combineSettings } from "../../model/settings.ts";
import type { MypycGroup } from "../../model/sources.ts";
import type { Task } from "../../model/task.ts";
import type { Cell, TargetPython } from "../../model/toolchain.ts";
import { GROUP_ENDING, MYPY_CONFIGURATIONS } from "../../sources/units/mypyc-groups.ts";
import { type PlannedUnit, type Scope, type Stage, taskHead, texts } from "../scope.ts";
import { pythonStep } from "./python-step.ts";

const PACKAGES = { mypy: "mypy", mypyc: "mypy", setuptools: "setuptools" };

/** mypyc writes its C for the Python that runs it. */
const describeKind = ({ version, freeThreaded, pointerSize }: TargetPython) =>
  `${pointerSize * 8}-bit Python ${version.slice(0, 2).join(".")}${freeThreaded ? "t" : ""}`;

function findObstacle({ python, buildPython, limitedApi }: Cell): [message: string, hint: string] | undefined {
  if (python.implementation !== "cpython")
    return [`mypyc cannot compile for ${python.implementation}`, `Add when = "implementation_name == 'cpython'".`];
  if (limitedApi) return ["mypyc's code needs more than the Limited API", "Remove limited-api, or this table."];
  const [wanted, running] = [describeKind(python), describeKind(buildPython)];
  if (wanted === running) return undefined;
  return [`mypyc runs in ${running}, so it cannot compile for ${wanted}`, `Choose a ${wanted} with --python.`];
}

function runtimeFolder({ cell, project, context }: Scope, { at }: PlannedUnit): string {
  const folder = cell.buildPython.sysPath
    .map((packages) => join(packages, "mypyc/lib-rt"))
    .find((path) => context.observer.kind(join(path, "CPy.h")) === "file");
  if (folder) return projectPath(project.root, folder);
  const hint = `Run: ${cell.buildPython.executable} -m pip install mypy`;
  throw new DiagnosticError(error("mypyc's runtime is not installed", at, hint));
}

const groupFolder = ({ folders }: Scope, { name }: MypycGroup) => `${folders.build}/mypyc/${name}`;
const sourceOf = (scope: Scope, group: MypycGroup, name: string) => `${groupFolder(scope, group)}/${name}.c`;

function translationTask(scope: Scope, unit: PlannedUnit, group: MypycGroup): Task {
  const { layout, cell } = scope;
  const folder = groupFolder(scope, group);
  const modules = group.modules.map(({ name, path }) => ({
    name: name.replace(/\.__init__$/, ""),
    path,
    output: sourceOf(scope, group, name),
  }));
  const job = {
    modules,
    group: group.name.slice(0, -GROUP_ENDING.length),
    folder,
    output: sourceOf(scope, group, group.name),
    args: ["--platform", cell.python.markers.sys_platform, ...group.mypyArgs],
    stripAsserts: group.stripAsserts,
    configurations: MYPY_CONFIGURATIONS,
    // mypy tells a module's name from the `__init__` files above it, unless it is given the roots.
    roots: layout.packages.every(({ regular }) => regular) ? [] : layout.importRoots,
  };
  return {
    ...taskHead(scope, "generate", group.name, unit),
    needs: unit.needs,
    guessMs: 3000,
    work: {
      step: pythonStep(scope, { generator: "mypyc_modules", packages: PACKAGES, job }, folder),
      inputs: [...modules.map(({ path }) => path), ...texts(unit.settings.depends)],
      outputs: [job.output, ...modules.map(({ output }) => output)],
      keyParts: {},
      cacheable: true,
    },
  };
}

export function planMypyc(scope: Scope, unit: PlannedUnit, group: MypycGroup): Stage {
  const { name, at, settings } = unit;
  const [message, hint] = findObstacle(scope.cell) ?? [];
  if (message) throw new DiagnosticError(error(message, at, hint));
  const holdsCode = name === group.name;
  const folder = groupFolder(scope, group);
  const folders = [runtimeFolder(scope, unit), folder, [folder, ...name.split(".").slice(0, -1)].join("/")];
  const own = {
    sources: [{ text: sourceOf(scope, group, name), at }],
    includeDirs: holdsCode ? folders.map((text) => ({ text, at })) : [],
    // Nobody can act on a warning about this C.
    cArgs: ["-w"],
  };
  const needs = [
    taskHead(scope, "generate", group.name).id,
    // Without its code, a module must stay the Python file that it is.
    ...(settings.optional && !holdsCode ? [taskHead(scope, "link", group.name).id] : []),
  ];
  return {
    tasks: holdsCode ? [translationTask(scope, unit, group)] : [],
    units: [{ ...unit, needs: [...unit.needs, ...needs], settings: combineSettings([own, settings]) }],
  };
}

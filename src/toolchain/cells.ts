import { join } from "node:path";
import { type Diagnostic, DiagnosticError, error, note } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Project } from "../model/project.ts";
import type { Cell, TargetPython } from "../model/toolchain.ts";
import { abiTag } from "./abi-tags.ts";
import { chooseCompiler } from "./compilers/choose.ts";
import { choosePython } from "./find-pythons.ts";
import { installHint } from "./install-hints.ts";
import { provision } from "./provision.ts";
import { nativeTarget } from "./targets.ts";
import { splitWords } from "./words.ts";

function missingHeaders(python: TargetPython, observer: Observer): Diagnostic | undefined {
  if (python.includeDirs.some((folder) => observer.kind(join(folder, "Python.h")) === "file")) return undefined;
  const version = python.version.slice(0, 2).join(".");
  const headers = python.implementation === "pypy" ? "pypy3" : `python${version}`;
  const message = `the headers of Python ${version} are not installed: there is no Python.h in ${python.includeDirs[0]}`;
  return error(message, undefined, `Install them: ${installHint({ headers })}`);
}

function limitedApiFor(project: Project, python: TargetPython, context: Context): Cell["limitedApi"] {
  if (!project.limitedApi) return undefined;
  const [major = 3, minor = 0] = project.limitedApi.text.split(".").map(Number);
  const obstacle =
    (python.implementation !== "cpython" && `${python.implementation} has no stable ABI`) ||
    (python.freeThreaded && "free-threaded Python does not load abi3 modules") ||
    (python.version[1] < minor && `Python ${python.version.slice(0, 2).join(".")} is older than that`);
  if (!obstacle) return [major, minor];
  const message = `limited-api is ${major}.${minor}, but ${obstacle}: this wheel is for ${abiTag(python)} only`;
  context.report(note(message, project.limitedApi.at));
  return undefined;
}

export async function resolveCells(
  project: Project,
  options: BuildOptions,
  needs: { readonly cython: boolean; readonly requirements: readonly string[] },
  context: Context,
): Promise<Cell[]> {
  const { observer } = context;
  const flags = (name: string) => splitWords(observer.env(name), name);
  const userFlags = { c: flags("CFLAGS"), cxx: flags("CXXFLAGS"), cpp: flags("CPPFLAGS"), link: flags("LDFLAGS") };
  const orDefault = (requests: readonly string[]) => (requests.length > 0 ? [...new Set(requests)] : [undefined]);
  const cells: Cell[] = [];
  for (const pythonRequest of orDefault(options.pythons)) {
    const python = await choosePython(pythonRequest, context);
    const target = nativeTarget(python, observer);
    const limitedApi = limitedApiFor(project, python, context);
    for (const compilerRequest of orDefault(options.compilers)) {
      const compiler = await chooseCompiler(compilerRequest, python, target, context);
      const headers = missingHeaders(python, observer);
      const obstacles = [compiler.missing?.c, headers].filter((obstacle) => obstacle !== undefined);
      if (needs.cython && obstacles.length > 0) throw new DiagnosticError(obstacles);
      const requirements = [...needs.requirements];
      if (needs.cython && !requirements.some((text) => /^cython(?![\w.-])/i.test(text)))
        requirements.push("cython>=3.0");
      cells.push({
        label: `${abiTag(python)}-${compiler.name}`,
        tools: await provision(python, requirements, options, context),
        python,
        target,
        compiler,
        profile: options.profile,
        limitedApi,
        suffix: limitedApi ? ".abi3.so" : python.extensionSuffix,
        markers: { ...python.markers, compiler: compiler.name, profile: options.profile },
        userFlags,
        missingHeaders: headers,
      });
    }
  }
  return cells;
}

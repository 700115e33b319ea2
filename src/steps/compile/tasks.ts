import { posix, resolve } from "node:path";
import { hashContent } from "../../base/digest.ts";
import { isInside } from "../../base/paths.ts";
import { detectLanguage, isCuda, isCxx, isFortran, languageArgs } from "../../model/languages.ts";
import type { Macro } from "../../model/project.ts";
import type { Task } from "../../model/task.ts";
import type { Cell, Command, CompileRequest } from "../../model/toolchain.ts";
import { toolStep } from "../commands.ts";
import { translationPath } from "../cython/tasks.ts";
import { hidesSymbols } from "../link/exports.ts";
import { type CompiledUnit, cellFolder, type PlannedUnit, type Scope, type Stage, texts } from "../scope.ts";
import { planCuda } from "./cuda.ts";
import { planFortran } from "./fortran.ts";
import { withVisibleInit } from "./init-function.ts";
import { isPartitioned, partitionedStep } from "./partitions.ts";
import { type PrecompiledHeader, planPrecompiledHeaders } from "./precompiled-header.ts";
import { compileHead, compileWork } from "./source.ts";

const TRACING: readonly Macro[] = [
  { name: "CYTHON_TRACE", value: "1" },
  { name: "CYTHON_TRACE_NOGIL", value: "1" },
  // coverage.py's plug-ins hear only the trace function, which Cython leaves for sys.monitoring from Python 3.13.
  { name: "CYTHON_USE_SYS_MONITORING", value: "0" },
];

/** What Cython's output needs to suit the cell, unless the user has decided it. */
function cythonMacros({ profile, limitedApi }: Cell, own: readonly Macro[]): Macro[] {
  // Cython 3.0 does not take Py_LIMITED_API alone as a request.
  const macros = [
    ...(profile === "coverage" ? TRACING : []),
    ...(limitedApi ? [{ name: "CYTHON_LIMITED_API", value: "1" }] : []),
  ];
  return macros.filter(({ name }) => !own.some((macro) => macro.name === name));
}

/** Measured with gcc at -O3, per kilobyte of source. Most of Cython's output is comments and unused branches. */
const COST = { generated: { ms: 5, memoryMb: 0.2 }, c: { ms: 30, memoryMb: 1 }, cxx: { ms: 200, memoryMb: 8 } };

type Request = Omit<CompileRequest, "object">;

/** A unit, and the task that writes its C. */
export type Translated = ReadonlyMap<PlannedUnit, string>;

const isForAnotherCompiler = (source: string) => isFortran(source) || isCuda(source);

function requestFor(scope: Scope, unit: PlannedUnit, source: string, generatedHeaderDirs: readonly string[]): Request {
  const { project, folders, cell } = scope;
  const { settings, cython } = unit;
  const isTranslation = source === translationPath(scope, unit);
  const language = detectLanguage(source) ?? "c";
  // The C lives elsewhere, but headers are named as if it lay beside its source.
  const own = isTranslation ? cython : undefined;
  const includeDirs = [
    ...new Set([...(own?.headerDirs ?? []), ...texts(settings.includeDirs), ...generatedHeaderDirs]),
  ];
  const packagesUsed = folders.packages.filter(
    (folder) => /-packages$/.test(folder) && includeDirs.some((dir) => isInside(folder, resolve(project.root, dir))),
  );
  return {
    source,
    language,
    quoteDirs: own ? [posix.dirname(own.source), ...(own.quoteDirs ?? [])] : [],
    includeDirs,
    macros: [...(isTranslation ? cythonMacros(cell, settings.defineMacros) : []), ...settings.defineMacros],
    undefMacros: settings.undefMacros,
    args: [...(isForAnotherCompiler(source) ? [] : settings.extraCompileArgs), ...languageArgs(settings, language)],
    hideSymbols: hidesSymbols(unit),
    pathMaps: [
      [project.root, "."],
      [folders.build, "build"],
      ...packagesUsed.map((folder) => [folder, "site-packages"] as const),
    ],
  };
}

/** Flat and short, whatever the source's own path holds. */
function objectPath(scope: Scope, unit: PlannedUnit, source: string): string {
  const place = source.startsWith(scope.folders.build) ? source.slice(scope.folders.build.length) : source;
  const name = posix
    .basename(source)
    .replace(/[^\w.]/g, "_")
    .slice(-60);
  return `${cellFolder(scope, "objects")}/${unit.name}/${name}-${hashContent(place).slice(0, 8)}${scope.dialect.objectSuffix}`;
}

interface Compile {
  readonly unit: PlannedUnit;
  readonly request: CompileRequest;
  readonly isTranslation: boolean;
  readonly inParts: boolean;
  readonly needs: readonly string[];
}

/** An entry of compile_commands.json. */
export interface CompileCommand {
  readonly directory: string;
  readonly file: string;
  readonly arguments: readonly string[];
  readonly output: string;
}

function compileTask(scope: Scope, compile: Compile, header: PrecompiledHeader | undefined): Task {
  const { unit, request, isTranslation, needs } = compile;
  const command = scope.dialect.compile({ ...request, args: [...request.args, ...(header?.args ?? [])] });
  const step = compile.inParts
    ? partitionedStep(scope, unit, request)
    : toolStep(scope, command, { launcher: scope.launcher, derived: header?.folder });
  return {
    ...compileHead(scope, compile),
    name: isTranslation ? (unit.cython?.source ?? unit.name) : request.source,
    needs,
    aid: header?.task,
    // Only the shared runtime has C without a source, and it is the longest compile of most builds.
    guessMs: !isTranslation ? 500 : unit.cython ? 800 + unit.cython.size / 4 : 5000,
    perKb: isTranslation ? COST.generated : isCxx(request.language) ? COST.cxx : COST.c,
    work: {
      step: isTranslation ? step : withVisibleInit(scope, request, step),
      ...compileWork(scope, compile),
    },
  };
}

/** One task for each distinct compile: units that would compile a file alike share its object. */
export function planCompiles(
  scope: Scope,
  units: readonly PlannedUnit[],
  translated: Translated,
): Stage<CompiledUnit> & { readonly commands: readonly CompileCommand[] } {
  // Any file may include the header of a `cdef public` or `cdef api` declaration, so those are written first.
  const publishers = units.filter(({ cython }) => cython?.declaresPublic || cython?.declaresApi);
  const headerTasks = publishers.flatMap((unit) => translated.get(unit) ?? []);
  const headerDirs = publishers.flatMap((unit) => [
    posix.dirname(translationPath(scope, unit)),
    cellFolder(scope, "cython"),
  ]);

  const sourcesThat = (are: (source: string) => boolean, folders: readonly string[], needs: readonly string[]) =>
    units.flatMap((unit) =>
      texts(unit.settings.sources)
        .filter(are)
        .map((source) => ({
          unit,
          request: { ...requestFor(scope, unit, source, folders), object: objectPath(scope, unit, source) },
          needs: [...unit.needs, ...needs],
        })),
    );
  const others = [
    ...planFortran(scope, units, sourcesThat(isFortran, [], [])),
    ...planCuda(scope, units, sourcesThat(isCuda, headerDirs, headerTasks)),
  ];

  const planned = new Map<string, Compile>();
  const compiled = units.map((unit) => {
    const translation = translated.get(unit);
    const written = texts(unit.settings.sources).filter(
      (source) => detectLanguage(source) && !isForAnotherCompiler(source),
    );
    const objects = [...(translation ? [translationPath(scope, unit)] : []), ...written].map((source, index) => {
      const isTranslation = translation !== undefined && index === 0;
      const isRuntime = isTranslation && !unit.cython;
      const request = requestFor(scope, unit, source, isRuntime ? [] : headerDirs);
      const { depends, optional } = unit.settings;
      const identity = JSON.stringify([request, texts(depends), unit.needs, optional && unit.name]);
      const whole = { ...request, object: objectPath(scope, unit, source) };
      const compile = planned.get(identity) ?? {
        unit,
        request: whole,
        isTranslation,
        inParts: isTranslation && isPartitioned(scope, unit, whole),
        needs: [...unit.needs, ...(isTranslation ? [translation] : []), ...(isRuntime ? [] : headerTasks)],
      };
      planned.set(identity, compile);
      return { path: compile.request.object, task: compileHead(scope, compile).id, cxx: isCxx(request.language) };
    });
    return { ...unit, objects: [...objects, ...others.flatMap((other) => (other.unit === unit ? other.object : []))] };
  });

  const compiles = [...planned.values()];
  const headers = planPrecompiledHeaders(
    scope,
    compiles.filter(({ isTranslation, inParts }) => isTranslation && !inParts).map(({ request }) => request),
  );
  const distinct = [...new Map(others.map((other) => [other.task, other])).values()];
  const entry = (file: string, { argv }: Command, output: string) => ({
    directory: scope.project.root,
    file,
    arguments: argv,
    output,
  });
  return {
    tasks: [
      ...compiles.map((compile) => compileTask(scope, compile, headers.get(compile.request))),
      ...distinct.map(({ task }) => task),
    ],
    units: compiled,
    commands: [
      ...compiles.map(({ request }) => entry(request.source, scope.dialect.compile(request), request.object)),
      ...distinct.flatMap(({ listed, object }) => (listed ? entry(listed.source, listed.command, object.path) : [])),
    ],
  };
}

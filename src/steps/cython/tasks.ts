import { isAbsolute, relative } from "node:path";
import { hashValue } from "../../base/digest.ts";
import { toPosix } from "../../base/paths.ts";
import { usualSuffix } from "../../model/languages.ts";
import type { Profile } from "../../model/options.ts";
import type { Scalar } from "../../model/scalars.ts";
import type { Unit } from "../../model/sources.ts";
import type { Task, Work } from "../../model/task.ts";
import type { Cython } from "../../toolchain/python/cython.ts";
import type { CythonJob } from "../../toolchain/python/cython-workers.ts";
import { cellFolder, type PlannedUnit, type Scope, taskHead, texts } from "../scope.ts";
import { rewriting } from "./rewrite.ts";
import { LIGHTER_SETUP } from "./setup-code.ts";
import { WHOLE_SOURCE_PATHS } from "./source-paths.ts";
import { cythonStep } from "./step.ts";

/** Declarations that come with Cython, and so are the same in every environment. */
const STANDARD_MODULES = ["cython", "libc", "libcpp", "cpython", "posix", "openmp"];

const LINE_DIRECTIVES = {
  options: { emit_linenums: true, c_line_in_traceback: false, relative_path_in_code_position_comments: false },
};

const PROFILE_SETTINGS: Partial<
  Record<Profile, { directives?: Record<string, Scalar>; options?: Record<string, Scalar> }>
> = {
  debug: LINE_DIRECTIVES,
  sanitize: LINE_DIRECTIVES,
  coverage: { directives: { linetrace: true }, options: { relative_path_in_code_position_comments: false } },
};

/** Cython's output for a unit, less its ending: `.c` or `.cpp`, `.h`, `_api.h` and `.html` follow. */
export function translationStem(scope: Pick<Scope, "folders">, { name }: Pick<Unit, "name">): string {
  return `${cellFolder(scope, "cython")}/${name.replaceAll(".", "/")}`;
}

export function translationPath(scope: Pick<Scope, "folders">, unit: Unit): string {
  return translationStem(scope, unit) + usualSuffix(unit.settings.language);
}

export function translatorKeyParts({ cell }: Scope, cython: Cython): Record<string, string> {
  const { implementation, version } = cell.buildPython;
  return { Cython: cython.identity, Python: `${implementation} ${version[0]}.${version[1]}` };
}

export function cythonWork(scope: Scope, cython: Cython, job: CythonJob): Work {
  const stem = job.output.replace(/\.\w+$/, "");
  const work = {
    step: cythonStep(scope, cython, job),
    inputs: job.source ? [job.source] : [],
    outputs: [job.output],
    optionalOutputs: [`${stem}.h`, `${stem}_api.h`, `${stem}.html`],
    keyParts: {
      ...translatorKeyParts(scope, cython),
      ...(job.directives.np_pythran === true && { Pythran: scope.cell.buildPython.packages.pythran ?? "" }),
      // Line directives name the C file.
      ...(job.options.emit_linenums === true && { "the build directory": job.output }),
    },
    cacheable: true,
  };
  const located = scope.editable && job.source ? rewriting(work, scope.project.root, WHOLE_SOURCE_PATHS) : work;
  // More lines would put the line directives wrong.
  return job.options.emit_linenums || job.globals.emit_linenums
    ? located
    : rewriting(located, scope.project.root, LIGHTER_SETUP);
}

export function cythonJob(scope: Scope, unit: PlannedUnit, sharedRuntime?: string): CythonJob {
  const { project, layout, cell, folders } = scope;
  const settings = project.cython;
  const profile = PROFILE_SETTINGS[cell.profile];
  const ownIncludeDirs = unit.settings.includeDirs
    .map(({ text, above }) => (above ? toPosix(relative(project.root, text)) : text))
    .filter((folder) => !isAbsolute(folder) && !folder.startsWith(folders.build) && !folder.includes("site-packages"));
  const generatedFolders = [cellFolder(scope, "out"), cellFolder(scope, "rendered")];
  return {
    module: unit.kind === "extension" ? unit.name.replace(/\.__init__$/, "") : unit.name.replace(/\W/g, "_"),
    source: unit.cython?.source,
    output: translationPath(scope, unit),
    includePath: [
      ...new Set([...unit.cythonPath, ...layout.importRoots, ...texts(settings.includePath), ...ownIncludeDirs, "."]),
    ],
    // Cython 3.0 warns unless told the level that is its default; later versions read "3str" as 3.
    directives: { language_level: "3str", ...settings.directives, ...unit.settings.directives, ...profile?.directives },
    options: {
      cplus: unit.settings.language === "c++",
      annotate: settings.annotate,
      ...(Object.keys(settings.compileTimeEnv).length > 0 && { compile_time_env: settings.compileTimeEnv }),
      ...(sharedRuntime && { shared_utility_qualified_name: sharedRuntime }),
      ...profile?.options,
    },
    globals: { ...settings.options, ...(unit.kind === "executable" && { embed: settings.options.embed ?? "main" }) },
    anonymousFolders: profile ? [] : generatedFolders,
  };
}

/** Equal for two cells exactly when one translation can serve both. */
export function translationIdentity(scope: Scope, unit: PlannedUnit, job: CythonJob): string {
  const ownNames = [...scope.layout.packages, ...scope.layout.pyModules, unit].map(({ name }) => name.split(".")[0]);
  const isKnown = (module: string) => [...STANDARD_MODULES, ...ownNames].includes(module.split(".")[0]);
  const environment = unit.cython?.cimports.every(isKnown) === false && scope.cell.buildPython.executable;
  const settings = {
    ...job,
    output: job.output.slice(scope.folders.build.length),
    anonymousFolders: job.anonymousFolders.length > 0,
  };
  return hashValue([scope.cython?.identity, settings, environment, unit.needs]);
}

export function cythonizeTask(
  scope: Scope,
  cython: Cython,
  unit: PlannedUnit,
  job: CythonJob,
): Task & { readonly work: Work } {
  return {
    ...taskHead(scope, "cythonize", unit.name, unit),
    name: unit.cython?.source ?? unit.name,
    needs: unit.needs,
    guessMs: 100 + (unit.cython?.size ?? 0) / 25,
    work: cythonWork(scope, cython, job),
  };
}

/** The cythonize tasks of all cells: one task serves every cell that would get the same C. */
export class Translations {
  readonly #tasks = new Map<string, Task>();

  /** Returns the id of the task that does the work. */
  add(identity: string, task: Task): string {
    const first = this.#tasks.get(identity);
    const mirrors = [...(first?.mirrors ?? []), task.folders.build];
    this.#tasks.set(identity, first ? { ...first, cells: [...first.cells, ...task.cells], mirrors } : task);
    return (first ?? task).id;
  }

  get tasks(): Task[] {
    return [...this.#tasks.values()];
  }
}

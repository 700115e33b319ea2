// Headers that come with Python packages.

import { join } from "node:path";
import { DiagnosticError, error, nearMiss, warning } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import { projectPath, pythonScript } from "../base/paths.ts";
import { runProgram } from "../base/process.ts";
import { normalizeName } from "../config/requirements.ts";
import type { Context } from "../model/events.ts";
import type { Entry } from "../model/project.ts";
import type { Settings } from "../model/settings.ts";
import type { Unit } from "../model/sources.ts";
import type { Cell } from "../model/toolchain.ts";
import { remembered } from "../toolchain/remembered.ts";

const BUILT_IN = ["numpy", "openmp", "pybind11", "pythran", "hpy"];

/** Where these keep their headers, which saves importing them. */
const KNOWN_HEADERS = new Map([
  ["numpy", { folders: ["numpy/_core/include", "numpy/core/include"], proof: "numpy/_numpyconfig.h" }],
  ["pybind11", { folders: ["pybind11/include"], proof: "pybind11/pybind11.h" }],
  ["pythran", { folders: ["pythran"], proof: "pythonic/core.hpp" }],
]);

function knownHeaders(name: string, packageFolders: readonly string[], observer: Observer): string | undefined {
  const known = KNOWN_HEADERS.get(name);
  const home = known && packageFolders.find((folder) => observer.kind(join(folder, name, "__init__.py")) === "file");
  if (!known || !home) return undefined;
  return known.folders
    .map((folder) => join(home, folder))
    .find((folder) => observer.kind(join(folder, known.proof)) === "file");
}

function refusal(use: Entry, problem: string, { buildPython }: Cell): DiagnosticError {
  const name = use.text;
  if (problem === "no-headers") {
    const hint = "Name the folder of its headers in include-dirs instead.";
    return new DiagnosticError(error(`the package ${name} has no get_include()`, use.at, hint));
  }
  const guess = BUILT_IN.includes(name) ? undefined : nearMiss(name, BUILT_IN);
  const install = `Add its distribution to [build-system] requires, or run: ${buildPython.executable} -m pip install ${name}`;
  const others = `For a system library write "pkg-config:${name}"; for one of this project, "lib:${name}".`;
  const hint = guess ? `Did you mean "${guess}"?` : BUILT_IN.includes(name) ? install : `${install}\n${others}`;
  return new DiagnosticError(
    error(`the headers of the Python package ${name} are needed, but it is not installed`, use.at, hint),
  );
}

function importedHeaders(use: Entry, cell: Cell, { observer, signal }: Context): Promise<string[]> {
  const { executable, sysPath, packages } = cell.buildPython;
  const key = ["get_include", use.text, executable, sysPath, packages[normalizeName(use.text)]];
  return remembered(key, observer, async () => {
    const result = await runProgram([executable, "-B", pythonScript("package_headers.py"), use.text], { signal });
    signal.throwIfAborted();
    if (!result.ok) {
      const hint = `See whether this works: ${executable} -c "import ${use.text}; print(${use.text}.get_include())"`;
      const failure = error(`${use.text} failed when asked for its headers`, use.at, hint);
      throw new DiagnosticError({ ...failure, detail: result.stderr });
    }
    const { problem, file, folders } = JSON.parse(result.stdout.slice(result.stdout.lastIndexOf("\n") + 1));
    if (problem) throw refusal(use, problem, cell);
    const shadows = sysPath.map((folder) => join(folder, ...use.text.split("."), "__init__.py"));
    return { value: folders, witnesses: [...(file ? [file] : []), ...shadows] };
  });
}

function targetPackageFolders({ python }: Cell): string[] {
  const version = `python${python.version.slice(0, 2).join(".")}${python.freeThreaded ? "t" : ""}`;
  const places = [`lib/${version}/site-packages`, "lib/python3/dist-packages", "Lib/site-packages"];
  return places.map((place) => join(python.basePrefix, place));
}

/** NumPy's headers record the sizes of C types, so those of another kind of machine may be wrong. */
function targetNumpy(use: Entry, cell: Cell, context: Context): string | undefined {
  const { python, buildPython, target } = cell;
  if (target.native) return undefined;
  const own = knownHeaders("numpy", targetPackageFolders(cell), context.observer);
  if (
    !own &&
    (python.pointerSize !== buildPython.pointerSize || python.markers.sys_platform !== buildPython.markers.sys_platform)
  ) {
    const message = `the Python of ${target.name} has no NumPy, and this machine's headers assume other sizes of C types`;
    context.report(
      warning(message, use.at, `Unpack NumPy's wheel for that target into ${targetPackageFolders(cell)[0]}.`),
    );
  }
  return own;
}

/** The headers of the package that `use` names. */
export async function packageSettings(use: Entry, cell: Cell, context: Context): Promise<Partial<Settings>> {
  const { observer } = context;
  const known =
    (use.text === "numpy" && targetNumpy(use, cell, context)) ||
    knownHeaders(use.text, cell.buildPython.sysPath, observer);
  const folders = known ? [known] : await importedHeaders(use, cell, context);
  return { includeDirs: folders.map((folder) => ({ text: projectPath(observer.root, folder), at: use.at })) };
}

const speaksMsvc = ({ compiler }: Cell) => compiler.name === "msvc" || compiler.name === "clang-cl";

/** pybind11 and Pythran need a newer C++ than some compilers start with. A standard that the user chose stays. */
export function modernCxx({ settings }: Unit, cell: Cell): Partial<Settings> {
  const args = [...cell.userFlags.cxx, ...settings.extraCompileArgs, ...settings.cxxArgs];
  const standard = args.some((arg) => /^[-/]std[=:]\w+\+\+/.test(arg))
    ? []
    : [speaksMsvc(cell) ? "/std:c++17" : "-std=c++17"];
  return { cxxArgs: standard };
}

/** What makes Cython hand NumPy expressions to Pythran. */
export function pythranBackend({ settings, cython }: Unit): Partial<Settings> {
  const choseBlas = settings.defineMacros.some(({ name }) => name.startsWith("PYTHRAN_BLAS_"));
  return {
    defineMacros: [{ name: "ENABLE_PYTHON_MODULE" }, ...(choseBlas ? [] : [{ name: "PYTHRAN_BLAS_NONE" }])],
    ...(cython && { language: "c++", directives: { np_pythran: true } }),
  };
}

import { type Diagnostic, DiagnosticError, error, warning } from "../../base/diagnostics.ts";
import type { Context } from "../../model/events.ts";
import type { Entry } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";
import type { Unit } from "../../model/sources.ts";
import type { Cell } from "../../model/toolchain.ts";
import { dialectFor } from "../../toolchain/dialects/index.ts";
import { installHint } from "../../toolchain/install-hints.ts";
import { tryToBuild } from "../../toolchain/trials/trial.ts";
import type { UseKind } from "../kind.ts";

/** Some compilers accept the flag and then ignore the pragmas, so this asks for the macro and the runtime as well. */
const PROGRAM = `#ifndef _OPENMP
#error OpenMP is off
#endif
#include <omp.h>
int main(void) {
  int threads = 0;
#pragma omp parallel
  threads = omp_get_num_threads();
  return threads == 0;
}
`;

async function lookUp(use: Entry, cell: Cell, context: Context): Promise<Partial<Settings>> {
  let detail: string | undefined;
  for (const { compile, link } of dialectFor(cell).openmp) {
    const result = await tryToBuild(
      { text: PROGRAM, language: "c", args: compile, link: { args: link } },
      cell,
      context,
    );
    if (result.ok) return { extraCompileArgs: compile, extraLinkArgs: link };
    detail ??= result.output;
  }
  const { name, version } = cell.compiler;
  const remedy = name.startsWith("clang")
    ? `Install its runtime: ${installHint("openmp")}`
    : "Choose a compiler that has it with --compiler; `pyxbuild doctor` lists those installed.";
  const hint = `${remedy}\nTo go without it here, move "openmp" to an override with when = "compiler != '${name}'".`;
  throw new DiagnosticError({ ...error(`${name} ${version} cannot build an OpenMP program`, use.at, hint), detail });
}

/** For a unit, its `uses` resolved, whose `prange` would run on one thread. */
function warnIfSerial({ name, cython, settings }: Unit, { userFlags }: Cell): Diagnostic | undefined {
  if (!cython?.usesParallel) return undefined;
  const args = [settings.extraCompileArgs, settings.cArgs, settings.cxxArgs, userFlags.c, userFlags.cxx, userFlags.cpp];
  if (args.flat().some((arg) => /^[-/](f|q|Q|fi)?openmp(?!-simd)/.test(arg))) return undefined;
  const message = `${name} uses prange or parallel but is built without OpenMP, so it will run on one thread`;
  return warning(message, { file: cython.source }, 'Add uses = ["openmp"] to the extension.');
}

const isOpenmpFlag = (flag = "") => /^([-/]f?openmp(=\w+|:\w+)?|-l(gomp|omp|iomp5))$/.test(flag);

const PYTHON_FLAGS = `if COMPILER == "msvc":
    OPENMP_COMPILE, OPENMP_LINK = ["/openmp"], []
elif sys.platform == "darwin":
    OPENMP_COMPILE, OPENMP_LINK = ["-Xpreprocessor", "-fopenmp"], ["-lomp"]
else:
    OPENMP_COMPILE, OPENMP_LINK = ["-fopenmp"], ["-fopenmp"]`;

export const kind: UseKind = {
  name: "openmp",
  requirement: undefined,
  implies: [],
  impliedBy: undefined,
  headers: /^omp\.h$/,
  lookUp,
  adjust: undefined,
  review: warnIfSerial,
  recognise: () => [
    {
      use: "openmp",
      shownBy: (flags) => flags.some(isOpenmpFlag),
      replaces: (flag, next) => isOpenmpFlag(flag === "-Xpreprocessor" ? next : flag),
    },
  ],
  export: () => ({
    adds: { extraCompileArgs: ["*OPENMP_COMPILE"], extraLinkArgs: ["*OPENMP_LINK"] },
    definitions: PYTHON_FLAGS,
    imports: ["import sys"],
  }),
};

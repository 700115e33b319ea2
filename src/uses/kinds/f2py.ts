// `uses = ["f2py"]`: the support code of f2py's wrappers, which comes with NumPy. A `.pyf` source implies it.
import { posix } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Context } from "../../model/events.ts";
import { isF2pySignature } from "../../model/file-kinds.ts";
import type { Entry } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";
import type { Cell } from "../../model/toolchain.ts";
import type { UseKind } from "../kind.ts";
import { findHeaders, includeFolders } from "../package-headers.ts";

const PLACES = { folders: ["numpy/f2py/src"], proof: "fortranobject.h" };

async function lookUp(use: Entry, { buildPython, limitedApi }: Cell, context: Context): Promise<Partial<Settings>> {
  const refuse = (message: string, hint: string) => new DiagnosticError(error(message, use.at, hint));
  if (limitedApi)
    throw refuse("f2py's code needs more than the Limited API", "Remove limited-api, or call the Fortran from Cython.");
  const found = findHeaders("numpy", PLACES, buildPython.sysPath, context.observer);
  if (!found)
    throw refuse(
      "f2py comes with NumPy, which is not installed",
      `Run: ${buildPython.executable} -m pip install numpy`,
    );
  const { includeDirs = [] } = includeFolders([found], use, context);
  return {
    includeDirs,
    sources: includeDirs.map(({ text, at }) => ({ text: posix.join(text, "fortranobject.c"), at })),
  };
}

export const kind: UseKind = {
  name: "f2py",
  requirement: "numpy",
  implies: ["numpy", "fortran"],
  impliedBy: ({ sources }) => sources.find(isF2pySignature),
  headers: /^fortranobject\.h$/,
  lookUp,
  adjust: undefined,
  review: undefined,
  recognise: undefined,
  export: undefined,
};

import type { Settings } from "../../model/settings.ts";
import type { Unit } from "../../model/sources.ts";
import type { UseKind } from "../kind.ts";
import { modernCxx } from "../modern-cxx.ts";
import { lookUpPackage, recognisePackages } from "../package-headers.ts";

const PLACES = { folders: ["pythran"], proof: "pythonic/core.hpp" };

/** What makes Cython hand NumPy expressions to Pythran. */
function pythranBackend({ settings, cython }: Unit): Partial<Settings> {
  const choseBlas = settings.defineMacros.some(({ name }) => name.startsWith("PYTHRAN_BLAS_"));
  return {
    defineMacros: [{ name: "ENABLE_PYTHON_MODULE" }, ...(choseBlas ? [] : [{ name: "PYTHRAN_BLAS_NONE" }])],
    ...(cython && { language: "c++", directives: { np_pythran: true } }),
  };
}

export const kind: UseKind = {
  name: "pythran",
  requirement: "pythran",
  implies: ["numpy"],
  impliedBy: ({ directives }) => (/^true$/i.test(String(directives.np_pythran)) ? "np_pythran" : undefined),
  headers: undefined,
  lookUp: (use, cell, context) => lookUpPackage(PLACES, use, cell, context),
  adjust: (_, unit, cell) => ({ ...modernCxx(unit, cell), ...pythranBackend(unit) }),
  review: undefined,
  recognise: recognisePackages,
  export: undefined,
};

import { join } from "node:path";
import { warning } from "../../base/diagnostics.ts";
import type { Context } from "../../model/events.ts";
import type { Entry } from "../../model/project.ts";
import type { Cell } from "../../model/toolchain.ts";
import type { UseKind } from "../kind.ts";
import { exportPackage, findHeaders, includeFolders, lookUpPackage, recognisePackages } from "../package-headers.ts";

const PLACES = { folders: ["numpy/_core/include", "numpy/core/include"], proof: "numpy/_numpyconfig.h" };

function targetPackageFolders({ python }: Cell): string[] {
  const version = `python${python.version.slice(0, 2).join(".")}${python.freeThreaded ? "t" : ""}`;
  const places = [`lib/${version}/site-packages`, "lib/python3/dist-packages", "Lib/site-packages"];
  return places.map((place) => join(python.basePrefix, place));
}

/** NumPy's headers record the sizes of C types, so those of another kind of machine may be wrong. */
function targetNumpy(use: Entry, cell: Cell, context: Context): string | undefined {
  const { python, buildPython, target } = cell;
  if (target.native) return undefined;
  const own = findHeaders("numpy", PLACES, targetPackageFolders(cell), context.observer);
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

export const kind: UseKind = {
  name: "numpy",
  requirement: "numpy",
  implies: [],
  impliedBy: ({ cimports }) => (cimports.some((module) => /^numpy(\.|$)/.test(module)) ? "cimport numpy" : undefined),
  headers: /^numpy\//,
  lookUp: async (use, cell, context) => {
    const own = targetNumpy(use, cell, context);
    return own ? includeFolders([own], use, context) : lookUpPackage(PLACES, use, cell, context);
  },
  adjust: undefined,
  review: undefined,
  recognise: recognisePackages,
  export: exportPackage,
};

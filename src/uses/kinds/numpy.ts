import { join, posix } from "node:path";
import { DiagnosticError, error, warning } from "../../base/diagnostics.ts";
import type { Context } from "../../model/events.ts";
import type { Entry } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";
import type { Unit } from "../../model/sources.ts";
import type { Cell } from "../../model/toolchain.ts";
import type { ExportedUse, UseKind } from "../kind.ts";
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

/** NumPy's static libraries, and their folders from that of its headers. */
const LIBRARIES = new Map([
  ["npymath", "../lib"],
  ["npyrandom", "../../random/lib"],
]);

function ownLibraries(use: Entry, { settings }: Unit, cell: Cell, context: Context, found: Partial<Settings>) {
  const named = settings.libraries.filter(({ text }) => LIBRARIES.has(text));
  const [first] = named;
  const headers = found.includeDirs?.[0]?.text;
  if (!first || !headers) return {};
  const { target, buildPython, python } = cell;
  const isAlike = ["sys_platform", "platform_machine"].every((key) => python.markers[key] === buildPython.markers[key]);
  if (!isAlike && !targetNumpy(use, cell, context)) {
    if (settings.libraryDirs.length > 0) return {};
    const hint = `Unpack NumPy's wheel for that target into ${targetPackageFolders(cell)[0]}.`;
    throw new DiagnosticError(
      error(`this machine's ${first.text} cannot be linked for ${target.name}`, first.at, hint),
    );
  }
  // npyrandom calls npymath, and both call the C library's mathematics.
  const needed = ["npymath", ...(target.format === "elf" ? ["m"] : [])];
  const folders = [...LIBRARIES.values()].map((folder) => posix.join(headers, folder));
  return {
    libraryDirs: folders.map((text) => ({ text, at: first.at })),
    libraries: needed.map((text) => ({ text, at: first.at })),
  };
}

function exportNumpy(use: Entry, { libraries }: Settings): ExportedUse {
  const exported = exportPackage(use);
  if (!libraries.some(({ text }) => LIBRARIES.has(text))) return exported;
  const libraryDirs = [...LIBRARIES.values()].map(
    (folder) => `os.path.join(${exported.adds.includeDirs?.[0]}, "${folder}")`,
  );
  const adds = { ...exported.adds, libraryDirs, libraries: ['"npymath"', '*([] if os.name == "nt" else ["m"])'] };
  return { adds, imports: [...exported.imports, "import os"] };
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
  adjust: ownLibraries,
  review: undefined,
  recognise: recognisePackages,
  export: exportNumpy,
};

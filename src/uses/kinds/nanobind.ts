// `uses = ["nanobind"]`: its headers, and its library, which comes as source.
import { posix } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import type { Context } from "../../model/events.ts";
import type { Entry } from "../../model/project.ts";
import { combineSettings, type Settings } from "../../model/settings.ts";
import type { Unit } from "../../model/sources.ts";
import type { Cell } from "../../model/toolchain.ts";
import type { UseKind } from "../kind.ts";
import { modernCxx, speaksMsvc } from "../modern-cxx.ts";
import { findHeaders, includeFolders, recognisePackages } from "../package-headers.ts";

const PLACES = { folders: ["nanobind/include"], proof: "nanobind/nanobind.h" };

/** What must be the same in the library and its users: the macros of nanobind, Python and the C++ library. */
const SHARED_MACRO = /^(NB_(?!DOMAIN$)|Py_|_|NDEBUG$)/;
const SHARED_ARGUMENT =
  /^([-/][DU](NB_(?!DOMAIN\b)|Py_|_|NDEBUG$)|[-/]std(lib)?[=:]|-m(?!llvm)|-f(?!ramework|openmp)|\/(M[DT]|Zc:|EH))/;

async function lookUp(use: Entry, { buildPython }: Cell, context: Context): Promise<Partial<Settings>> {
  const found = findHeaders("nanobind", PLACES, buildPython.sysPath, context.observer);
  if (found) return includeFolders([found], use, context);
  const hint = `Run: ${buildPython.executable} -m pip install nanobind`;
  throw new DiagnosticError(error("the nanobind package has no headers here", use.at, hint));
}

function adjust(use: Entry, unit: Unit, cell: Cell): Partial<Settings> {
  if (cell.limitedApi && cell.limitedApi[1] < 12) {
    const hint = 'Set limited-api = "3.12", or a later version.';
    throw new DiagnosticError(error("nanobind needs the Limited API of Python 3.12 or later", use.at, hint));
  }
  const dropsUnused = cell.target.format === "elf" && cell.profile === "release";
  return { ...modernCxx(unit, cell), extraLinkArgs: dropsUnused ? ["-Wl,--gc-sections"] : [] };
}

function library({ at }: Entry, { settings }: Unit, cell: Cell, found: Partial<Settings>): Unit {
  const inPackage = (path: string) => ({ text: posix.join(found.includeDirs?.[0]?.text ?? "", "..", path), at });
  const shared = {
    defineMacros: settings.defineMacros.filter(({ name }) => SHARED_MACRO.test(name)),
    undefMacros: settings.undefMacros.filter((name) => SHARED_MACRO.test(name)),
    cxxArgs: [...settings.extraCompileArgs, ...settings.cxxArgs].filter((arg) => SHARED_ARGUMENT.test(arg)),
  };
  const own = {
    sources: [inPackage("src/nb_combined.cpp")],
    includeDirs: [inPackage("include"), inPackage("ext/robin_map/include")],
    defineMacros: [{ name: "NB_BUILD" }, ...(cell.profile === "release" ? [{ name: "NB_COMPACT_ASSERTIONS" }] : [])],
    cxxArgs: speaksMsvc(cell)
      ? ["/D_CRT_SECURE_NO_WARNINGS"]
      : ["-fno-strict-aliasing", "-ffunction-sections", "-fdata-sections"],
  };
  return {
    kind: "static",
    name: `nanobind-${hashValue(shared).slice(0, 6)}`,
    at,
    settings: combineSettings([shared, own]),
  };
}

export const kind: UseKind = {
  name: "nanobind",
  requirement: "nanobind",
  implies: [],
  impliedBy: undefined,
  headers: /^nanobind\//,
  lookUp,
  adjust,
  library,
  review: undefined,
  recognise: recognisePackages,
  export: undefined,
};

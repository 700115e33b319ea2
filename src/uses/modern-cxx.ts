import type { Settings } from "../model/settings.ts";
import type { Unit } from "../model/sources.ts";
import type { Cell } from "../model/toolchain.ts";

export const speaksMsvc = ({ compiler }: Cell) => compiler.name === "msvc" || compiler.name === "clang-cl";

/** pybind11, nanobind and Pythran need a newer C++ than some compilers start with. A standard that the user chose stays. */
export function modernCxx({ settings }: Unit, cell: Cell): Partial<Settings> {
  const args = [...cell.userFlags.cxx, ...settings.extraCompileArgs, ...settings.cxxArgs];
  const standard = args.some((arg) => /^[-/]std[=:]\w+\+\+/.test(arg))
    ? []
    : [speaksMsvc(cell) ? "/std:c++17" : "-std=c++17"];
  return { cxxArgs: standard };
}

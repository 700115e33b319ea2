import { isForDebugging } from "../../model/options.ts";
import type { CompileRequest } from "../../model/toolchain.ts";
import type { Effect, Option } from "../../toolchain/arguments/option.ts";
import { parseArguments } from "../../toolchain/arguments/parse.ts";
import type { Scope } from "../scope.ts";

const HARMLESS: readonly Effect[] = [
  "plain",
  "setup",
  "quote-dir",
  "include-dir",
  "system-dir",
  "after-dir",
  "path-map",
];

/**
 * Whether a quicker way to the same code is open to gcc. Debug information would show it, a forced include or the user's
 * own link-time optimisation gets in its way, and a launcher may compile elsewhere.
 */
export function hasOnlyOrdinaryOptions({ cell, launcher }: Scope, { args }: CompileRequest): boolean {
  const { c, cxx, cpp } = cell.userFlags;
  const options = parseArguments("gnu", [...c, ...cxx, ...cpp, ...args]);
  const isOrdinary = ({ name, effect, value }: Option) =>
    HARMLESS.includes(effect) && !/^-(g(?!0$)|x|f(no-)?(lto|toplevel-reorder))/.test(name + (value ?? ""));
  return !launcher && !isForDebugging(cell.profile) && options.every(isOrdinary);
}

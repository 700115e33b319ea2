// What every dialect does alike.
import { DiagnosticError } from "../../base/diagnostics.ts";
import { isForDebugging } from "../../model/options.ts";
import type { Macro } from "../../model/project.ts";
import type { Cell, Command, CompileRequest, Tool } from "../../model/toolchain.ts";

/** Keeps a relative path from being read as an option, a response file or a place in the sysroot. */
export function asName(path: string): string {
  return /^[-@=$]/.test(path) ? `./${path}` : path;
}

/** The C or C++ compiler; throws if it, or the Python's headers, must be installed first. */
export function requireDriver({ compiler, missingHeaders }: Cell, cxx: boolean): readonly string[] {
  const obstacles = [compiler.missing?.[cxx ? "cxx" : "c"], missingHeaders].filter((found) => found !== undefined);
  if (obstacles.length > 0) throw new DiagnosticError(obstacles);
  return cxx ? compiler.cxx : compiler.c;
}

function pythonMacros({ limitedApi, abi3t, python, target }: Cell): Macro[] {
  const hex = limitedApi?.map((part) => part.toString(16).padStart(2, "0")).join("");
  return [
    ...(hex ? [{ name: "Py_LIMITED_API", value: `0x${hex}0000` }] : []),
    ...(abi3t ? [{ name: "Py_TARGET_ABI3T", value: `0x${hex}0000` }] : []),
    // On Windows one pyconfig.h serves both builds.
    ...(target.os === "windows" && python.freeThreaded ? [{ name: "Py_GIL_DISABLED", value: "1" }] : []),
  ];
}

const DEBUG_LEVEL = /^-g((gdb)?[0-3]?|dwarf(-\d)?|line-tables-only)$/;

/** A debugger needs the real folders. So does a packager who asks for debug information, and may map them anew. */
export function namesRealFolders({ profile, userFlags: { cpp, c, cxx } }: Cell): boolean {
  const asks = (flags: readonly string[]) => flags.findLast((flag) => DEBUG_LEVEL.test(flag))?.endsWith("0") === false;
  return isForDebugging(profile) || asks([...cpp, ...c]) || asks([...cpp, ...cxx]);
}

export function macroArgs(macros: readonly Macro[], undefMacros: readonly string[]): string[] {
  return [
    ...macros.map(({ name, value }) => (value === undefined ? `-D${name}` : `-D${name}=${value}`)),
    ...undefMacros.map((name) => `-U${name}`),
  ];
}

/** `-D`, `-U` and `-I`, which every compiler spells the same. */
export function preprocessorArgs(cell: Cell, { macros, undefMacros, includeDirs }: CompileRequest): string[] {
  const implied = pythonMacros(cell).filter(({ name }) => !macros.some((macro) => macro.name === name));
  return [
    ...macroArgs([...implied, ...macros], undefMacros),
    ...[...new Set([...includeDirs, ...cell.python.includeDirs])].map((folder) => `-I${asName(folder)}`),
  ];
}

/** Windows allows 32,767 characters. */
const LONGEST_LINE = 32_000;

export interface ResponseSyntax {
  text(args: readonly string[]): string;
}

const GNU_RESPONSE: ResponseSyntax = {
  text: (args) => args.map((arg) => `"${arg.replace(/["\\]/g, "\\$&")}"\n`).join(""),
};

/** A command, whose arguments move into a response file beside `output` if the line is too long. */
export function commandLine(
  cell: Cell,
  tool: Tool,
  args: readonly string[],
  output: string,
  syntax: ResponseSyntax = GNU_RESPONSE,
): Command {
  const { env } = cell.compiler;
  const { program } = tool;
  const argv = [...program, ...args];
  if (argv.reduce((length, arg) => length + arg.length + 3, 0) <= LONGEST_LINE) return { argv, env, tool };
  return { argv: [...program, `@${output}.rsp`], env, tool, files: { [`${output}.rsp`]: syntax.text(args) } };
}

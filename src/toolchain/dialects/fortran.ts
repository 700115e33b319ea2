// The command lines of gfortran and flang.
import { isForDebugging } from "../../model/options.ts";
import type { Cell, Command, CompileRequest, FortranCompiler } from "../../model/toolchain.ts";
import { asName, commandLine, macroArgs, namesRealFolders } from "./common.ts";
import { sanitizerFlags } from "./sanitizers.ts";

export interface FortranRequest extends CompileRequest {
  /** Where its own `.mod` files go. */
  readonly moduleDir: string;
}

/** By its suffix, unless an argument says otherwise. */
function isPreprocessed(source: string, args: readonly string[]): boolean {
  const asked = args.findLast((arg) => /^-(no)?cpp$/.test(arg));
  return asked ? asked === "-cpp" : /\.F\w*$/.test(source);
}

function gfortranFlags(cell: Cell, { pathMaps }: FortranRequest): string[] {
  return [
    "-Wno-missing-include-dirs",
    // Its sanitizers are gcc's.
    ...(cell.compiler.name === "gcc" ? sanitizerFlags(cell, "compile") : []),
    ...(namesRealFolders(cell) ? [] : pathMaps.map(([folder, standIn]) => `-fdebug-prefix-map=${folder}=${standIn}`)),
    ...(cell.target.sysroot && cell.target.os !== "darwin" ? [`--sysroot=${cell.target.sysroot}`] : []),
  ];
}

export function fortranCompile(cell: Cell, fortran: FortranCompiler, request: FortranRequest): Command {
  const { source, object, macros, undefMacros, includeDirs, moduleDir } = request;
  const { profile, target } = cell;
  const own = [...fortran.userFlags, ...request.args];
  const preprocessed = isPreprocessed(source, own);
  // gfortran reports what it read only when it preprocesses, and flang never does.
  const depfile = preprocessed && fortran.name === "gfortran" ? `${object}.d` : undefined;
  const args = [
    profile === "release" ? "-O3" : "-O0",
    ...(isForDebugging(profile) ? ["-g"] : []),
    ...(target.format === "pe" ? [] : ["-fPIC"]),
    ...(target.os === "darwin" && target.oldest ? [`-mmacosx-version-min=${target.oldest}`] : []),
    ...(fortran.name === "gfortran" ? gfortranFlags(cell, request) : []),
    ...(preprocessed ? macroArgs(macros, undefMacros) : []),
    ...includeDirs.map((folder) => `-I${asName(folder)}`),
    ...own,
    ...["-J", asName(moduleDir)],
    ...(depfile ? ["-MD", "-MF", asName(depfile)] : []),
    ...["-c", asName(source), "-o", asName(object)],
  ];
  const tool = { job: "compile", dialect: "gnu", program: fortran.command, identity: fortran.identity } as const;
  const command = commandLine(cell, tool, args, object);
  return depfile ? { ...command, reads: { format: "make", file: depfile } } : command;
}

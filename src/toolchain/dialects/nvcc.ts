// The command lines of nvcc. It splits values at commas and hands them to a shell, so only plain text may stand in them.
import { resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { toPosix } from "../../base/paths.ts";
import { isForDebugging } from "../../model/options.ts";
import type { Macro } from "../../model/project.ts";
import type { Cell, Command, CompileRequest, CudaCompiler } from "../../model/toolchain.ts";
import { asName, preprocessorArgs } from "./common.ts";

export interface CudaRequest extends CompileRequest {
  readonly architectures: readonly string[];
  readonly root: string;
}

function architectureArgs(architectures: readonly string[]): string[] {
  return [...new Set(architectures)].flatMap((name) => {
    const [, number, only] = /^(\d+[af]?)(?:-(real|virtual))?$/.exec(name) ?? [];
    if (!number) return `-arch=${name}`;
    const codes = [...(only === "virtual" ? [] : ["sm"]), ...(only === "real" ? [] : ["compute"])];
    return codes.map((code) => `-gencode=arch=compute_${number},code=${code}_${number}`);
  });
}

/** Whether device code may call into other files, and so needs a link of its own. */
export function isRelocatable(args: readonly string[]): boolean {
  return /(^| )(-dc|--device-c|(-rdc|--relocatable-device-code)[= ]true)( |$)/.test(args.join(" "));
}

function assertPlainPaths({ source, object, includeDirs, root }: CudaRequest): void {
  const odd =
    [source, object, ...includeDirs].find((path) => /[,$`"'\\]/.test(toPosix(path))) ??
    [toPosix(resolve(root, source))].find((path) => /[$`"\\]/.test(path));
  if (!odd) return;
  const hint = "Rename it, so that it holds no comma, quote, backslash or dollar sign.";
  throw new DiagnosticError(error(`nvcc would misread the path ${odd}`, { file: source }, hint));
}

function hostArgs({ compiler, python }: Cell, hideSymbols: boolean): string[] {
  const flags =
    compiler.name === "msvc"
      ? [python.debug ? "/MDd" : "/MD", "/EHsc"]
      : ["-fPIC", ...(hideSymbols ? ["-fvisibility=hidden"] : [])];
  return flags.map((flag) => `-Xcompiler=${flag}`);
}

function command(cell: Cell, { command: program, identity }: CudaCompiler, args: readonly string[]): Command {
  const tool = { job: "compile", dialect: "nvcc", program, identity } as const;
  return { argv: [...program, ...args], env: cell.compiler.env, tool };
}

export function nvccCompile(cell: Cell, cuda: CudaCompiler, request: CudaRequest): Command {
  assertPlainPaths(request);
  const { source, object, macros, undefMacros } = request;
  const { profile } = cell;
  const isPlain = ({ name, value = "" }: Macro) => /^\w+$/.test(name) && /^[\w.+-]*$/.test(value);
  const inHeader = macros.filter((macro) => !isPlain(macro) && !undefMacros.includes(macro.name));
  const [header, depfile] = [`${object}.macros.h`, `${object}.d`];
  const args = [
    profile === "release" ? "-O3" : "-O0",
    ...(isForDebugging(profile) ? ["-g", "-G"] : ["-DNDEBUG"]),
    ...hostArgs(cell, request.hideSymbols),
    ...architectureArgs(request.architectures),
    ...preprocessorArgs(cell, { ...request, macros: macros.filter(isPlain) }),
    ...(inHeader.length > 0 ? ["-include", asName(header)] : []),
    ...cuda.userFlags,
    ...request.args,
    // Otherwise the object holds a temporary file's name, which has the number of the process.
    "--objdir-as-tempdir",
    ...["-MD", "-MF", asName(depfile), "-c", asName(source), "-o", asName(object)],
  ];
  const text = inHeader.map(({ name, value = "1" }) => `#define ${name} ${value}\n`).join("");
  return {
    ...command(cell, cuda, args),
    reads: { format: "make", file: depfile },
    ...(text && { files: { [header]: text } }),
  };
}

/** `request` is that of one of the objects, with the output for its own. */
export function nvccDeviceLink(
  cell: Cell,
  cuda: CudaCompiler,
  request: CudaRequest,
  inputs: readonly string[],
): Command {
  return command(cell, cuda, [
    ...hostArgs(cell, false),
    ...architectureArgs(request.architectures),
    ...[...cuda.userFlags, ...request.args].filter((arg) => !/^(-dc|--device-c)$/.test(arg)),
    ...["-dlink", ...inputs.map(asName), "-o", asName(request.object)],
  ]);
}

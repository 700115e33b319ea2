// The command lines of gcc and clang, whatever the binary format.
import { posix } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { detectLanguage, isCxx, isMasm, isPlainAssembly } from "../../model/languages.ts";
import type { Cell, Command, CompileRequest, Dialect, LinkRequest } from "../../model/toolchain.ts";
import { asName, commandLine, namesRealFolders, preprocessorArgs, requireDriver } from "./common.ts";
import { pythonCompileFlags, pythonLinkFlags } from "./python-flags.ts";
import { sanitizerFlags } from "./sanitizers.ts";

/** Unlike `-Wl,`, this leaves a comma in a path alone. */
export function toLinker(...args: string[]): string[] {
  return args.some((arg) => arg.includes(",")) ? args.flatMap((arg) => ["-Xlinker", arg]) : [`-Wl,${args.join(",")}`];
}

/** Unasked, zig adds debug information, and at -O0 traps on undefined behaviour. */
function zigDefaults({ compiler, profile }: Cell): string[] {
  return compiler.name === "zig" ? ["-fno-sanitize=undefined", ...(profile === "debug" ? [] : ["-g0"])] : [];
}

/**
 * zig builds its runtime libraries, C++'s among them, as the link line says, and keeps them for every later link. Their
 * debug information would name its cache folder.
 */
function zigLinkFlags(cell: Cell): string[] {
  return cell.compiler.name === "zig"
    ? ["-O2", "-fno-sanitize=undefined", ...(namesRealFolders(cell) ? [] : ["-Wl,-S"])]
    : [];
}

function pathMapArgs(cell: Cell, { pathMaps }: CompileRequest): string[] {
  const option = namesRealFolders(cell) ? "-fmacro-prefix-map" : "-ffile-prefix-map";
  return pathMaps.map(([folder, standIn]) => `${option}=${folder}=${standIn}`);
}

/** clang hands a source's bare name to itself, and would read `@x.c` as a response file; so an empty input includes it. */
function sourceArgs({ compiler }: Cell, { source, language }: CompileRequest): string[] {
  const misread = compiler.name === "clang" && language !== "assembly" && posix.basename(source).startsWith("@");
  return misread ? ["-include", asName(source), "-x", language, "-"] : [asName(source)];
}

export function gnuCompile(cell: Cell, request: CompileRequest, formatFlags: readonly string[]): Command {
  const { source, object, language } = request;
  if (language === "resource" || isMasm(source)) {
    const hint = `List it in an override with when = "${language === "resource" ? "sys_platform == 'win32'" : "compiler == 'msvc'"}".`;
    throw new DiagnosticError(
      error(`${cell.compiler.name} cannot compile this file for this target`, { file: source }, hint),
    );
  }
  const cxx = isCxx(language);
  const depfile = isPlainAssembly(source) ? undefined : `${object}.d`;
  const args = [
    ...pythonCompileFlags(cell, cxx),
    ...zigDefaults(cell),
    ...sanitizerFlags(cell, "compile"),
    ...formatFlags,
    "-pipe",
    ...(request.hideSymbols ? ["-fvisibility=hidden", ...(cxx ? ["-fvisibility-inlines-hidden"] : [])] : []),
    ...pathMapArgs(cell, request),
    ...(request.quoteDirs ?? []).flatMap((folder) => ["-iquote", asName(folder)]),
    ...preprocessorArgs(cell, request),
    ...cell.userFlags.cpp,
    ...cell.userFlags[cxx ? "cxx" : "c"],
    ...(language === "assembly" || detectLanguage(source) === language ? [] : ["-x", language]),
    ...request.args,
    ...(depfile ? ["-MD", "-MF", asName(depfile)] : []),
    ...["-c", ...sourceArgs(cell, request), "-o", asName(object)],
  ];
  const command = commandLine(
    cell,
    { job: "compile", dialect: "gnu", program: requireDriver(cell, cxx), cxx },
    args,
    object,
  );
  return depfile ? { ...command, reads: { format: "make", file: depfile } } : command;
}

export function gnuArchive(cell: Cell, { output, inputs }: LinkRequest): Command {
  const tool = { job: "archive", dialect: "archiver", program: [...cell.compiler.archiver, "rcsD"] } as const;
  return commandLine(cell, tool, [output, ...inputs].map(asName), output);
}

/** `leading` says what kind of binary to make; `trailing` names libraries that the inputs may need. */
export function gnuLink(
  cell: Cell,
  request: LinkRequest,
  leading: readonly string[],
  trailing: readonly string[],
  driver = requireDriver(cell, request.cxx),
): Command {
  const args = [
    ...leading,
    ...zigLinkFlags(cell),
    ...pythonLinkFlags(cell),
    ...sanitizerFlags(cell, "link"),
    ...request.inputs.map(asName),
    ...request.libraryDirs.map((folder) => `-L${asName(folder)}`),
    // Flags such as -fsanitize, --coverage and -flto must reach the link as well.
    ...cell.userFlags[request.cxx ? "cxx" : "c"],
    ...cell.userFlags.link,
    ...request.libraries.map((name) => `-l${name}`),
    ...trailing,
    ...request.args,
    ...["-o", asName(request.output)],
  ];
  return commandLine(cell, { job: "link", dialect: "gnu", program: driver, cxx: request.cxx }, args, request.output);
}

/** `origin` is the loader's word for the folder that holds the binary. */
export function runpathArgs(request: LinkRequest, origin: string): string[] {
  const relative = request.relativeRuntimeDirs.map((folder) => (/^\.?$/.test(folder) ? origin : `${origin}/${folder}`));
  return [...new Set([...relative, ...request.runtimeLibraryDirs])].flatMap((folder) => toLinker("-rpath", folder));
}

export const GNU_OPENMP: Dialect["openmp"] = [{ compile: ["-fopenmp"], link: ["-fopenmp"] }];

// cl.exe and link.exe, and their LLVM counterparts clang-cl and lld-link.

import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { isCxx, isMasm } from "../../model/languages.ts";
import type { Cell, Command, CompileRequest, Dialect, LinkRequest } from "../../model/toolchain.ts";
import { compareVersions } from "../targets/triples.ts";
import { quoteForWindows } from "../words.ts";
import { asName, commandLine, preprocessorArgs, type ResponseSyntax, requireDriver } from "./common.ts";
import { moduleDefinition, pythonLibrary } from "./windows.ts";

/** Without a byte-order mark the file is read as ANSI. */
const RESPONSE: ResponseSyntax = {
  text: (args) => `\uFEFF${args.map((arg) => `${quoteForWindows(arg)}\r\n`).join("")}`,
};

const MACHINES: Record<string, string> = { x86_64: "X64", i686: "X86", aarch64: "ARM64" };

const importLibrary = (binary: string) => `${binary}.lib`;

function profileFlags({ profile, python }: Cell): string[] {
  return [
    profile === "release" && !python.debug ? "/O2" : "/Od",
    // Debug information goes into each object, so that parallel compiles share no .pdb file.
    ...(profile === "debug" ? ["/Z7"] : []),
    // The C runtime must be the interpreter's own, whatever the profile.
    ...(python.debug ? ["/MDd"] : ["/MD"]),
    ...(profile === "debug" || python.debug ? [] : ["/DNDEBUG"]),
  ];
}

function dependencyReport({ compiler }: Cell, object: string): { args: string[]; reads: Command["reads"] } {
  if (compiler.name === "clang-cl")
    return { args: ["/clang:-MD", `/clang:-MF${object}.d`], reads: { format: "make", file: `${object}.d` } };
  if (compareVersions(compiler.version, "19.27") < 0)
    return { args: ["/showIncludes"], reads: { format: "show-includes" } };
  const file = `${object}.json`;
  return { args: ["/sourceDependencies", asName(file)], reads: { format: "msvc-json", file } };
}

function compile(cell: Cell, request: CompileRequest): Command {
  const { source, object, language } = request;
  const { compiler, userFlags } = cell;
  const cxx = isCxx(language);
  const driver = requireDriver(cell, cxx);
  // cl has no folders for quoted names alone.
  const includeDirs = [...(request.quoteDirs ?? []), ...request.includeDirs];
  const preprocessor = preprocessorArgs(cell, { ...request, includeDirs });
  if (language === "resource" && compiler.resourceCompiler)
    return {
      argv: [...compiler.resourceCompiler, ...preprocessor, "/fo", asName(object), asName(source)],
      env: compiler.env,
    };
  if (isMasm(source) && compiler.assembler)
    return {
      argv: [...compiler.assembler, "/nologo", "/c", ...preprocessor, `/Fo${object}`, asName(source)],
      env: compiler.env,
    };
  if (language !== "c" && language !== "c++") {
    const hint = "List it in an override whose `when` leaves this compiler out.";
    throw new DiagnosticError(error(`${compiler.name} cannot compile this ${language} source`, { file: source }, hint));
  }
  const report = dependencyReport(cell, object);
  const mapsPaths = compiler.name === "clang-cl" && cell.profile !== "debug";
  const args = [
    ...["/nologo", "/c", "/W3", "/Brepro", "/bigobj"],
    ...profileFlags(cell),
    ...(cxx ? ["/EHsc"] : []),
    ...(mapsPaths ? request.pathMaps.map(([folder, standIn]) => `/clang:-ffile-prefix-map=${folder}=${standIn}`) : []),
    ...preprocessor,
    ...userFlags.cpp,
    ...userFlags[cxx ? "cxx" : "c"],
    ...request.args,
    ...report.args,
    `/Fo${object}`,
    `${cxx ? "/Tp" : "/Tc"}${asName(source)}`,
  ];
  return {
    ...commandLine(cell, { job: "compile", dialect: "cl", program: driver, cxx }, args, object, RESPONSE),
    reads: report.reads,
  };
}

function link(cell: Cell, request: LinkRequest): Command {
  const { kind, output, exportFile } = request;
  const { archiver, linker = [] } = cell.compiler;
  const common = ["/NOLOGO", `/MACHINE:${MACHINES[cell.target.arch]}`, `/OUT:${output}`, ...request.inputs.map(asName)];
  // llvm-lib never records a time.
  if (kind === "static")
    return commandLine(
      cell,
      { job: "archive", dialect: "link", program: archiver },
      [...(cell.compiler.name === "msvc" ? ["/Brepro"] : []), ...common],
      output,
      RESPONSE,
    );
  const python = pythonLibrary(cell, request);
  const args = [
    ...common,
    ...["/INCREMENTAL:NO", "/Brepro"],
    ...(kind === "executable" ? [] : ["/DLL"]),
    `/IMPLIB:${importLibrary(output)}`,
    // Warning 4197 is for a symbol that is both marked and listed.
    ...(exportFile ? [`/DEF:${exportFile}`, "/IGNORE:4197"] : []),
    ...(cell.profile === "debug" ? ["/DEBUG"] : []),
    ...[...request.libraryDirs, python.folder].map((folder) => `/LIBPATH:${folder}`),
    ...cell.userFlags.link,
    ...[...request.libraries, ...(python.isNeeded ? [python.name] : [])].map((name) => asName(libraryFile(name))),
    ...request.args,
  ];
  return commandLine(cell, { job: "link", dialect: "link", program: linker }, args, output, RESPONSE);
}

function libraryFile(name: string): string {
  return /\.lib$/i.test(name) ? name : `${name}.lib`;
}

export function msvcDialect(cell: Cell): Dialect {
  return {
    objectSuffix: ".obj",
    libraryFileName: (kind, name) => name + { static: ".lib", shared: ".dll", executable: ".exe" }[kind],
    linkInput: importLibrary,
    compile: (request) => compile(cell, request),
    link: (request) => link(cell, request),
    exportList: moduleDefinition,
    exportsAllByList: true,
    libraryCandidates: (name) => [libraryFile(name)],
    // Each object names the OpenMP library that it needs.
    openmp: [{ compile: ["/openmp"], link: [] }],
  };
}

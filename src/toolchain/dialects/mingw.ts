import type { Cell, Command, CompileRequest, Dialect, LinkRequest } from "../../model/toolchain.ts";
import { asName, preprocessorArgs } from "./common.ts";
import { GNU_OPENMP, gnuArchive, gnuCompile, gnuLink, toLinker } from "./gnu.ts";
import { moduleDefinition, pythonLibrary } from "./windows.ts";

const importLibrary = (dll: string) => `${dll}.a`;

function compile(cell: Cell, request: CompileRequest): Command {
  const { resourceCompiler, env } = cell.compiler;
  if (request.language === "resource" && resourceCompiler) {
    const files = ["-O", "coff", "-i", asName(request.source), "-o", asName(request.object)];
    return { argv: [...resourceCompiler, ...preprocessorArgs(cell, request), ...files], env };
  }
  // Before Python 3.12, pyconfig.h worked this out only for MSVC. PE has no visibility attribute.
  return gnuCompile(cell, { ...request, hideSymbols: false }, cell.python.pointerSize === 8 ? ["-DMS_WIN64="] : []);
}

function link(cell: Cell, request: LinkRequest): Command {
  const { kind, output, exportFile, exportAll } = request;
  const python = pythonLibrary(cell, request);
  const byGcc = cell.compiler.name === "mingw";
  // MSYS2's own Python names its library as Unix does.
  const pythonName = cell.python.platform.startsWith("mingw") ? `python${cell.python.config.LDVERSION}` : python.name;
  const leading = [
    ...(kind === "executable" ? [] : ["-shared"]),
    ...(kind === "shared" ? toLinker("--out-implib", asName(importLibrary(output))) : []),
    // Left alone, the linker exports everything from a DLL that marks nothing.
    ...(exportAll ? ["-Wl,--export-all-symbols"] : cell.compiler.name === "zig" ? [] : ["-Wl,--exclude-all-symbols"]),
    ...(exportFile ? [asName(exportFile)] : []),
    // Python does not look for DLLs on PATH, where the compiler's runtime libraries are.
    ...(byGcc ? ["-static-libgcc", ...(request.cxx ? ["-static-libstdc++"] : []), "-Wl,--no-insert-timestamp"] : []),
    // The automatic address comes from the output's path.
    ...(byGcc && kind !== "executable" ? ["-Wl,--disable-auto-image-base"] : []),
    // Cython's embedded programs start at wmain.
    ...(request.embedsPython ? ["-municode"] : []),
  ];
  const trailing = [
    ...(python.isNeeded ? [`-L${python.folder}`, `-l${pythonName}`] : []),
    // In most distributions of MinGW the C++ library needs a third, which has no option of its own.
    ...(byGcc && request.cxx ? ["-Wl,-Bstatic", "-lstdc++", "-lgcc_eh", "-lwinpthread", "-Wl,-Bdynamic"] : []),
  ];
  return gnuLink(cell, request, leading, trailing);
}

export function mingwDialect(cell: Cell): Dialect {
  return {
    objectSuffix: ".o",
    libraryFileName: (kind, name) =>
      ({ static: `lib${name}.a`, shared: `${name}.dll`, executable: `${name}.exe` })[kind],
    linkInput: importLibrary,
    compile: (request) => compile(cell, request),
    link: (request) => (request.kind === "static" ? gnuArchive(cell, request) : link(cell, request)),
    exportList: moduleDefinition,
    exportsAllByList: false,
    libraryCandidates: (name) => [`lib${name}.dll.a`, `${name}.dll.a`, `lib${name}.a`, `${name}.lib`, `${name}.dll`],
    openmp: GNU_OPENMP,
  };
}

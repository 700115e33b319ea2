import { posix } from "node:path";
import type { Cell, Dialect, LinkRequest } from "../../model/toolchain.ts";
import { asName } from "./common.ts";
import { GNU_OPENMP, gnuArchive, gnuCompile, gnuLink, runpathArgs, toLinker } from "./gnu.ts";
import { embeddingFlags } from "./python-flags.ts";

function linkFlags(request: LinkRequest): string[] {
  const { kind, output, exportFile, exportAll } = request;
  return [
    ...(kind === "executable" ? [] : ["-shared"]),
    ...(kind === "shared" ? toLinker("-soname", posix.basename(output)) : []),
    ...(kind === "executable" && (exportFile || exportAll) ? ["-rdynamic"] : []),
    ...(exportFile ? toLinker(`--version-script=${asName(exportFile)}`) : []),
    ...runpathArgs(request, "$ORIGIN"),
  ];
}

export function elfDialect(cell: Cell): Dialect {
  return {
    objectSuffix: ".o",
    libraryFileName: (kind, name) => ({ static: `lib${name}.a`, shared: `lib${name}.so`, executable: name })[kind],
    linkInput: (sharedLibrary) => sharedLibrary,
    compile: (request) => gnuCompile(cell, request, ["-fPIC"]),
    link: (request) =>
      request.kind === "static"
        ? gnuArchive(cell, request)
        : gnuLink(cell, request, linkFlags(request), request.embedsPython ? embeddingFlags(cell) : []),
    exportList: (symbols) => {
      const globals = symbols.length > 0 ? `  global:\n${symbols.map((name) => `    "${name}";\n`).join("")}` : "";
      return { extension: ".map", text: `{\n${globals}  local: *;\n};\n` };
    },
    exportsAllByList: false,
    libraryCandidates: (name) => (name.startsWith(":") ? [name.slice(1)] : [`lib${name}.so`, `lib${name}.a`]),
    openmp: GNU_OPENMP,
  };
}

import { posix } from "node:path";
import type { Cell, Command, Dialect, LinkRequest } from "../../model/toolchain.ts";
import { appleArch } from "../targets/triples.ts";
import { asName } from "./common.ts";
import { GNU_OPENMP, gnuArchive, gnuCompile, gnuLink, runpathArgs, toLinker } from "./gnu.ts";
import { embeddingFlags } from "./python-flags.ts";

/** zig has both the processor and the oldest macOS in its `-target`. */
function targetFlags({ target, compiler }: Cell): string[] {
  if (compiler.name === "zig") return [];
  return ["-arch", appleArch(target.arch), `-mmacosx-version-min=${target.oldest}`];
}

function archive(cell: Cell, request: LinkRequest): Command {
  const { archiver, env } = cell.compiler;
  if (!archiver[0]?.endsWith("libtool")) return gnuArchive(cell, request);
  const list = `${request.output}.list`;
  return {
    argv: [
      ...archiver,
      "-static",
      "-no_warning_for_no_symbols",
      "-o",
      asName(request.output),
      "-filelist",
      asName(list),
    ],
    env: { ...env, ZERO_AR_DATE: "1" },
    tool: { job: "archive", dialect: "archiver", program: archiver },
    files: { [list]: request.inputs.map((input) => `${input}\n`).join("") },
  };
}

function link(cell: Cell, request: LinkRequest): Command {
  const { kind, output, exportFile, embedsPython } = request;
  // Only zig can link its C++ library, or a program. It makes no bundles, but Python loads a dylib just as well.
  const linker = request.cxx || kind === "executable" ? undefined : cell.compiler.linker;
  const byZig = cell.compiler.name === "zig" && !linker;
  const leading = [
    ...targetFlags(cell),
    // Only macOS has Apple's linker.
    ...(cell.compiler.name === "clang" && !cell.target.native && process.platform !== "darwin" ? ["-fuse-ld=lld"] : []),
    ...(kind === "extension" ? [byZig ? "-shared" : "-bundle"] : []),
    ...(kind === "shared" ? ["-dynamiclib", ...toLinker("-install_name", `@rpath/${posix.basename(output)}`)] : []),
    // The interpreter's symbols come from the process that loads the binary.
    ...(kind === "executable" ? [] : ["-undefined", "dynamic_lookup"]),
    ...(exportFile ? toLinker("-exported_symbols_list", asName(exportFile)) : []),
    ...runpathArgs(request, "@loader_path"),
    // Leaves room for delocate to rewrite library paths.
    "-Wl,-headerpad_max_install_names",
  ];
  const command = gnuLink(cell, request, leading, embedsPython ? embeddingFlags(cell) : [], linker);
  return { ...command, env: { ...command.env, ZERO_AR_DATE: "1" } };
}

/** Apple's clang can compile for OpenMP but ships no library for it; Homebrew's is in one of these. */
const HOMEBREW_OPENMP = ["/opt/homebrew/opt/libomp", "/usr/local/opt/libomp"];

export function machoDialect(cell: Cell): Dialect {
  return {
    objectSuffix: ".o",
    libraryFileName: (kind, name) => ({ static: `lib${name}.a`, shared: `lib${name}.dylib`, executable: name })[kind],
    linkInput: (sharedLibrary) => sharedLibrary,
    compile: (request) => gnuCompile(cell, request, targetFlags(cell)),
    link: (request) => (request.kind === "static" ? archive(cell, request) : link(cell, request)),
    exportList: (symbols) => ({ extension: ".exports", text: symbols.map((name) => `_${name}\n`).join("") }),
    exportsAllByList: false,
    libraryCandidates: (name) => [`lib${name}.tbd`, `lib${name}.dylib`, `lib${name}.a`],
    openmp: [
      ...GNU_OPENMP,
      { compile: ["-Xpreprocessor", "-fopenmp"], link: ["-lomp"] },
      ...HOMEBREW_OPENMP.map((prefix) => ({
        compile: ["-Xpreprocessor", "-fopenmp", `-I${prefix}/include`],
        link: [`-L${prefix}/lib`, "-lomp"],
      })),
    ],
  };
}

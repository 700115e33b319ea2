import { hashContent } from "../../src/base/digest.ts";
import type { Cell, CompileRequest, Compiler, Interpreter, LinkRequest, Target } from "../../src/model/toolchain.ts";

export const PYTHON: Interpreter = {
  implementation: "cpython",
  version: [3, 11, 7],
  extensionSuffix: ".cpython-311-x86_64-linux-gnu.so",
  includeDirs: ["/py/include/python3.11"],
  freeThreaded: false,
  debug: false,
  pointerSize: 8,
  platform: "linux-x86_64",
  basePrefix: "/py",
  config: {
    CC: "gcc -pthread -B /py/compiler_compat",
    CFLAGS:
      "-DNDEBUG -g -fwrapv -O3 -Wall -Wstrict-prototypes -isystem /py/include -D_FORTIFY_SOURCE=2 -fcf-protection",
    LDSHARED: "gcc -shared -L/py/lib -Wl,-rpath,/py/lib -Wl,-z,relro -g",
    LIBDIR: "/py/lib",
    LIBS: "-ldl -L/py/lib",
    LDVERSION: "3.11",
    Py_ENABLE_SHARED: "1",
  },
  markers: { platform_machine: "x86_64", sys_platform: "linux" },
  executable: "/py/bin/python",
  sysPath: [],
  packages: {},
  libc: "glibc 2.36",
};

export const LINUX: Target = {
  name: "native",
  format: "elf",
  os: "linux",
  arch: "x86_64",
  libc: "glibc",
  native: true,
  platformTag: "linux_x86_64",
};

export const GCC: Compiler = {
  name: "gcc",
  version: "12.2.0",
  c: ["gcc"],
  cxx: ["g++"],
  archiver: ["ar"],
  env: {},
  identity: hashContent("gcc"),
  systemIncludeDirs: [],
  systemLibraryDirs: [],
};

export function cellWith(changes: Partial<Cell> = {}): Cell {
  return {
    label: "cell",
    buildPython: PYTHON,
    python: PYTHON,
    target: LINUX,
    compiler: GCC,
    profile: "release",
    suffix: PYTHON.extensionSuffix,
    markers: {},
    userFlags: { c: [], cxx: [], cpp: [], link: [] },
    ...changes,
  };
}

export function compileOf(changes: Partial<CompileRequest> = {}): CompileRequest {
  const nothing = { includeDirs: [], macros: [], undefMacros: [], args: [], pathMaps: [] };
  return { source: "a.c", object: "a.o", language: "c", hideSymbols: false, ...nothing, ...changes };
}

export function linkOf(changes: Partial<LinkRequest> = {}): LinkRequest {
  const nothing = { libraries: [], libraryDirs: [], runtimeLibraryDirs: [], relativeRuntimeDirs: [], args: [] };
  const plain = { cxx: false, exportAll: false, embedsPython: false };
  return { kind: "extension", output: "out/m", inputs: ["a.o"], ...plain, ...nothing, ...changes };
}

/** A binary that needs these symbol versions of these libraries. */
export const needing = (symbolVersions: Record<string, string[]>, installPath = "pkg/m.so") => ({
  installPath,
  needed: Object.keys(symbolVersions),
  symbolVersions,
});

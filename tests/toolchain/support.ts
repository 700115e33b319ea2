import { type Diagnostic, DiagnosticError } from "../../src/base/diagnostics.ts";
import { hashContent } from "../../src/base/digest.ts";
import { Observer } from "../../src/base/observer.ts";
import type { Context } from "../../src/model/events.ts";
import type { Cell, CompileRequest, Compiler, Interpreter, LinkRequest, Target } from "../../src/model/toolchain.ts";

export function contextIn(root: string): Context & { diagnostics: Diagnostic[] } {
  const diagnostics: Diagnostic[] = [];
  const report = (diagnostic: Diagnostic) => void diagnostics.push(diagnostic);
  return { observer: new Observer(root), signal: new AbortController().signal, report, status() {}, diagnostics };
}

/** The message and the hint of the error that `attempt` must end in. */
export async function refusal(attempt: () => unknown): Promise<string> {
  try {
    await attempt();
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    return thrown.diagnostics.map(({ message, hint }) => `${message}\n${hint}`).join("\n");
  }
  throw new Error("nothing was refused");
}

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

/** A C extension whose `answer()` returns `expression`. It keeps to the Limited API. */
export function moduleSource(name: string, expression = "42", preamble = ""): string {
  return `#include <Python.h>
${preamble}
static PyObject *answer(PyObject *self, PyObject *none) { return PyLong_FromLong(${expression}); }
static PyMethodDef methods[] = {{"answer", answer, METH_NOARGS, NULL}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "${name}", NULL, 0, methods};
PyMODINIT_FUNC PyInit_${name}(void) { return PyModuleDef_Init(&module); }
`;
}

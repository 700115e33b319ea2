import { expect, test } from "vitest";
import { includesIn } from "../../src/sources/scan/c-text.ts";
import { readComments } from "../../src/sources/scan/comments.ts";
import { scanCythonText } from "../../src/sources/scan/cython-text.ts";

test.each([
  ["cimport a.b as c, d", "a.b d"],
  ["from a cimport (b as x,\n  c,  # why\n)", "a:b,c"],
  ["from a \\\n  cimport b", "a:b"],
  ["from . cimport b; from ..c.d cimport *", ".:b ..c.d"],
  ["from .cimport b", ".:b"],
  ["from .cimports cimport b", ".cimports:b"],
  ["IF A: cimport b", "b"],
  ["from cython.cimports.a.b import c\nimport cython.cimports.d as d, os\nfrom cython.cimports import e", "a.b:c d e"],
  ['# cimport a\n"""\ncimport b\n"""\nx = "; cimport c"\ny = \'\\\'\' # "\ncimport d', "d"],
  ["import cimports\nfrom a import cimport_b", ""],
])("cimports in %j", (text, expected) => {
  const found = scanCythonText(text).cimports.map(({ module, names }) =>
    names.length ? `${module}:${names}` : module,
  );
  expect(found.join(" ")).toBe(expected);
});

test("includes, extern headers and verbatim C", () => {
  const { includes, headers, externs } = scanCythonText(`include 'a.pxi'
cdef extern from "b.h" namespace "n" nogil:
    int f()
cdef extern from "<c.h>": pass
cdef extern from *:
    """
    #include "d.c"
    /* #include "no.h" */
    """
cdef:
    extern from "e.h":
        "#include \\"f.h\\""
def g():
    """#include "no.h" """`);
  expect(includes).toEqual(["a.pxi"]);
  expect(externs).toEqual([
    { name: "b.h", line: 2 },
    { name: "c.h", line: 4 },
  ]);
  expect(headers.map(({ name, system }) => (system ? `<${name}>` : name)).join(" ")).toBe("b.h <c.h> d.c e.h f.h");
});

test.each([
  ["cdef public int f(): pass", "declaresPublic"],
  ["cdef public api class A [object O, type T]:\n    pass", "declaresPublic declaresApi"],
  ["cdef:\n    public int n", "declaresPublic"],
  ["cdef class A:\n    cdef public int n\n    cdef:\n        public int m\ncdef api int f(): pass", "declaresApi"],
  ["cdef int public_key\napi = 1\ncdef api struct S:\n    int n", ""],
  ["def f(double[:, ::1] a): pass", "usesMemoryviews"],
  ["def f(a: cython.double[:]): pass", "usesMemoryviews"],
  ["x = a[:] if b[:n] else c[::2]", ""],
  ["for i in prange(3, nogil=True): pass", "usesParallel"],
  ["with nogil, parallel(): pass", "usesParallel"],
  ["def parallel(): pass  # prange(1)", ""],
])("facts of %j", (text, expected) => {
  const facts = Object.entries(scanCythonText(text)).filter(([, value]) => value === true);
  expect(facts.map(([name]) => name).join(" ")).toBe(expected);
});

test("C and SWIG includes, on every branch and outside comments", () => {
  const text = String.raw`#ifdef _WIN32
#  include "win\io.h"
#else
#include<unix.h>
#endif
// #include "no.h"
char *s = "/*", c = '"'; /* #include "no.h" */
#include \
  "joined.h"
#define CONFIG "config.h"
%include "a.i"
%import(module="m") b.i
%include c.i`;
  const names = includesIn(text).map(({ name }) => name);
  expect(names).toEqual(["win/io.h", "unix.h", "joined.h", "config.h", "a.i", "b.i", "c.i"]);
});

test.each([
  ["# distutils: extra_link_args = -a '-b c'  # why", { extraLinkArgs: ["-a", "-b c"] }],
  ["#distutils:undef_macros=[A, 'B,C']", { undefMacros: ["A", "B,C"] }],
  ['# distutils: define_macros = S="a b" E=x=y', { defineMacros: [{ value: '"a b"' }, { value: "x=y" }] }],
  ["# cython: language = C++", { language: "c++" }],
])("the comment %j", (text, settings) => {
  expect(readComments(text, "a.pyx")).toMatchObject({ settings, problems: [] });
});

test.each(["# distutils: language = rust", "# distutils: name = ../up", "# distutils: sources = 'a.c"])(
  "refuses %j",
  (text) => {
    expect(readComments(`\n${text}`, "a.pyx").problems).toMatchObject([{ severity: "error", file: "a.pyx", line: 2 }]);
  },
);

// Cython names a source from the project's folder, so Python finds its lines only when run from there. In an editable
// install, a module asks the import hook for the whole path. No folder gets into the binary, so checkouts still share it.
import type { Rewrite } from "./rewrite.ts";

const ADD_TRACEBACK = /^static void __Pyx_AddTraceback\([^)]*const char \*filename\) \{/gm;

/** Neither call disturbs the exception that is being raised. On one line, so that line directives stay right. */
const LOOK_UP = [
  'PyObject *pyxbuild_sources = PySys_GetObject("_pyxbuild_sources");',
  "PyObject *pyxbuild_path = pyxbuild_sources ? PyDict_GetItemString(pyxbuild_sources, filename) : NULL;",
  "if (pyxbuild_path && PyBytes_Check(pyxbuild_path)) filename = PyBytes_AsString(pyxbuild_path);",
].join(" ");

export const WHOLE_SOURCE_PATHS: Rewrite = {
  recipe: LOOK_UP,
  apply: (code) => code.replace(ADD_TRACEBACK, `$& ${LOOK_UP}`),
};

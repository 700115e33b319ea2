// Cython names a source from the project's folder, so Python finds its lines only when run from there. In an editable
// install, a module asks the import hook for the whole path. No folder gets into the binary, so checkouts still share it.
import type { Rewrite } from "./rewrite.ts";

const ADD_TRACEBACK = /^static void __Pyx_AddTraceback\([^)]*const char \*filename\) \{/gm;

/**
 * None of these calls disturbs the exception that is being raised. All are declarations, as the function's own come next,
 * and on one line, so that line directives stay right.
 */
const LOOK_UP = [
  'PyObject *pyxbuild_sources = PySys_GetObject("_pyxbuild_sources");',
  "PyObject *pyxbuild_path = pyxbuild_sources ? PyDict_GetItemString(pyxbuild_sources, filename) : NULL;",
  "CYTHON_UNUSED const char *pyxbuild_name =",
  "filename = pyxbuild_path && PyBytes_Check(pyxbuild_path) ? PyBytes_AsString(pyxbuild_path) : filename;",
].join(" ");

export const WHOLE_SOURCE_PATHS: Rewrite = {
  recipe: LOOK_UP,
  apply: (code) => code.replace(ADD_TRACEBACK, `$& ${LOOK_UP}`),
};

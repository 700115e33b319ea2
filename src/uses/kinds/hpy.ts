// `uses = ["hpy"]`: HPy's CPython ABI, whose modules are ordinary extensions and need no `hpy` at run time.

import { join } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { toPosix } from "../../base/paths.ts";
import type { Context } from "../../model/events.ts";
import type { Entry } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";
import type { Unit } from "../../model/sources.ts";
import type { Cell } from "../../model/toolchain.ts";
import type { UseKind } from "../kind.ts";
import { recognisePackages } from "../package-headers.ts";

/** What an extension that names HPy in `use` needs added. The `hpy` package must be among the cell's tools. */
function adjust(use: Entry, unit: Unit, cell: Cell, { observer }: Context): Partial<Settings> {
  const refuse = (message: string, hint: string) => new DiagnosticError(error(message, use.at, hint));
  if (unit.cython)
    throw refuse(
      `${unit.name} is written in Cython, and no released Cython can emit HPy`,
      'Remove "hpy" from its uses: it is for extensions written in C against hpy.h.',
    );
  if (cell.python.implementation !== "cpython")
    throw refuse(
      `HPy extensions are built for HPy's CPython ABI, which ${cell.python.implementation} does not offer`,
      "Build for CPython, or give the extension when = \"implementation_name == 'cpython'\".",
    );
  if (cell.limitedApi)
    throw refuse("HPy's CPython ABI needs more than the Limited API", "Remove limited-api from [tool.pyxbuild].");
  const devel = cell.buildPython.sysPath
    .map((folder) => join(folder, "hpy/devel"))
    .find((folder) => observer.kind(join(folder, "include/hpy.h")) === "file");
  if (!devel)
    throw refuse("the hpy package has no headers here", `Run: ${cell.buildPython.executable} -m pip install hpy`);
  const entry = (path: string): Entry => ({ text: toPosix(join(devel, path)), at: use.at });
  const runtime = observer.list(join(devel, "src/runtime")).filter(({ name }) => name.endsWith(".c"));
  return {
    includeDirs: [entry("include")],
    sources: runtime
      .map(({ name }) => name)
      .sort()
      .map((name) => entry(`src/runtime/${name}`)),
    defineMacros: [{ name: "HPY" }, { name: "HPY_ABI_CPYTHON" }],
  };
}

export const kind: UseKind = {
  name: "hpy",
  requirement: "hpy",
  implies: [],
  impliedBy: undefined,
  headers: /^hpy\.h$/,
  lookUp: undefined,
  adjust,
  review: undefined,
  recognise: recognisePackages,
  export: undefined,
};

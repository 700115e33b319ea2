// Any other Python package with a `get_include()`.
import { nearMiss } from "../../base/diagnostics.ts";
import type { UseKind } from "../kind.ts";
import { askForHeaders, exportPackage, includeFolders, recognisePackages } from "../package-headers.ts";

function adviseOnAbsence(name: string, names: readonly string[], install: string): string {
  const guess = nearMiss(name, names);
  if (guess) return `Did you mean "${guess}"?`;
  return `${install}\nFor a system library write "pkg-config:${name}"; for one of this project, "lib:${name}".`;
}

export const kind: UseKind = {
  name: /^[\p{XID_Start}_][\p{XID_Continue}.]*$/u,
  // An import name need not be that of its distribution.
  requirement: undefined,
  implies: [],
  impliedBy: undefined,
  headers: undefined,
  lookUp: async (use, cell, context, names) => {
    const folders = await askForHeaders(use, cell, context, (install) => adviseOnAbsence(use.text, names, install));
    return includeFolders(folders, use, context);
  },
  adjust: undefined,
  review: undefined,
  recognise: (script) =>
    recognisePackages(script).map((trace) => ({ ...trace, requirement: script.owners[trace.use] })),
  export: exportPackage,
};

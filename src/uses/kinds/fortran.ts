// `uses = ["fortran"]`: the runtime of the Fortran compiler. A Fortran source implies it.
import type { Context } from "../../model/events.ts";
import { isFortran } from "../../model/languages.ts";
import type { Entry } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";
import type { Cell } from "../../model/toolchain.ts";
import { findFortran } from "../../toolchain/compilers/fortran.ts";
import type { UseKind } from "../kind.ts";

async function lookUp({ at }: Entry, cell: Cell, context: Context): Promise<Partial<Settings>> {
  const { libraries, libraryDirs } = await findFortran(cell, at, context);
  const folders = { libraryDirs: libraryDirs.map((text) => ({ text, at })) };
  if (cell.target.format !== "pe") return { ...folders, libraries: libraries.map((text) => ({ text, at })) };
  // Python does not look for DLLs on PATH, where the runtime's are.
  const linked = [...libraries, "gcc_eh", "winpthread"].map((name) => `-l${name}`);
  return { ...folders, extraLinkArgs: ["-Wl,-Bstatic", ...linked, "-Wl,-Bdynamic"] };
}

export const kind: UseKind = {
  name: "fortran",
  requirement: undefined,
  implies: [],
  impliedBy: ({ sources }) => sources.find(isFortran),
  headers: undefined,
  lookUp,
  adjust: undefined,
  review: undefined,
  recognise: undefined,
  export: undefined,
};

// `uses = ["cuda"]`: the toolkit's headers and its runtime. A `.cu` source implies it.
import type { Context } from "../../model/events.ts";
import { isCuda } from "../../model/languages.ts";
import type { Entry } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";
import type { Unit } from "../../model/sources.ts";
import type { Cell } from "../../model/toolchain.ts";
import { findCuda } from "../../toolchain/compilers/cuda.ts";
import type { UseKind } from "../kind.ts";

async function lookUp({ at }: Entry, cell: Cell, context: Context): Promise<Partial<Settings>> {
  const { includeDirs, libraryDirs } = await findCuda(cell, at, context);
  const entries = (texts: readonly string[]) => texts.map((text) => ({ text, at }));
  return { includeDirs: entries(includeDirs), libraryDirs: entries(libraryDirs) };
}

/** The runtime is linked in, as nvcc does it, unless the unit names the shared one. */
function adjust({ at }: Entry, { settings }: Unit, { target }: Cell): Partial<Settings> {
  const isShared = settings.libraries.some(({ text }) => /^(cudart$|:libcudart\.so)/.test(text));
  const runtime = isShared ? [] : ["cudart_static", ...(target.os === "linux" ? ["rt", "pthread", "dl"] : [])];
  return { libraries: ["cudadevrt", ...runtime].map((text) => ({ text, at })) };
}

export const kind: UseKind = {
  name: "cuda",
  requirement: undefined,
  implies: [],
  impliedBy: ({ sources }) => sources.find(isCuda),
  headers: /^cuda(_runtime(_api)?)?\.h$/,
  lookUp,
  adjust,
  review: undefined,
  recognise: undefined,
  export: undefined,
};

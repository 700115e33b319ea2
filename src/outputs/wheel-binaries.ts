// What a wheel's tag is judged by.
import { posix, resolve } from "node:path";
import { macroNeeds } from "../archive/stable-abi.ts";
import type { WheelBinary } from "../archive/tags.ts";
import type { WheelFile } from "../model/sources.ts";
import type { Product } from "../model/task.ts";
import type { CellPlan } from "../steps/cell-plan.ts";
import { texts } from "../steps/scope.ts";

export function builtBinaries(products: readonly Product[], root: string): WheelBinary[] {
  return products.flatMap(({ path, installPath, binary }) =>
    binary ? { path: resolve(root, path), installPath, role: binary.kind === "executable" ? "program" : "module" } : [],
  );
}

export function prebuiltBinaries(files: readonly WheelFile[], root: string): WheelBinary[] {
  return files.flatMap((file) =>
    "source" in file && /\.(so(\.\d+)*|dylib)$/.test(file.path)
      ? { path: resolve(root, file.source), installPath: file.path, role: "data" }
      : [],
  );
}

/** What the compiles of the extensions ask of Python. A library need not include its headers at all. */
export function compiledNeeds({ scope, units, compileCommands }: CellPlan) {
  const others = units.filter(({ kind }) => kind !== "extension").flatMap(({ settings }) => texts(settings.sources));
  const compiles = scope.cell.limitedApi ? compileCommands.filter(({ file }) => !others.includes(file)) : [];
  return macroNeeds(
    scope.cell,
    compiles.map((one) => ({ ...one, file: posix.basename(one.file) })),
  );
}

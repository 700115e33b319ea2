// What a link can get wrong without the linker saying so.
import { resolve } from "node:path";
import { type Diagnostic, error } from "../../base/diagnostics.ts";
import { definedSymbols, readBinary } from "../../binary/read.ts";
import type { CompiledUnit } from "../scope.ts";
import { exportHeaderName, exportMacro } from "./export-header.ts";
import type { ExportPlan } from "./export-list.ts";
import { abbreviateList, compareExports, isInitFunction, missingInit } from "./exports.ts";

export interface Linked {
  readonly unit: CompiledUnit;
  readonly output: string;
}

function howToExport({ name }: CompiledUnit): string {
  const mark = `Declare it with ${exportMacro(name)} from ${exportHeaderName(name)}`;
  return `${mark}, name it in the library's export-symbols, or give the library visibility = "all".`;
}

/** `suppliers` are the shared libraries from which alone the unit can get what it lacks. */
export function checkLink(
  root: string,
  { unit, output }: Linked,
  plan: ExportPlan,
  suppliers: readonly Linked[],
): Diagnostic[] {
  const objectSymbols = ({ objects }: CompiledUnit) =>
    objects.flatMap(({ path }) => definedSymbols(resolve(root, path)).map(({ name }) => name));
  const { exports, imports } = readBinary(resolve(root, output));
  if (unit.kind === "extension" && !exports.some((name) => isInitFunction(name, unit)))
    return [missingInit(unit, objectSymbols(unit))];
  if (unit.kind === "shared" && exports.length === 0)
    return [
      error(
        `the shared library ${unit.name} exports nothing, so no function of it can be called`,
        unit.at,
        howToExport(unit),
      ),
    ];

  // Unix linkers let a module leave symbols undefined, since those of Python must be.
  const offered = new Set(suppliers.flatMap((library) => readBinary(resolve(root, library.output)).exports));
  const unresolved = new Set(imports.filter((name) => !offered.has(name)));
  const hiddenCalls = suppliers.flatMap(({ unit: library }) => {
    const hidden = [...new Set(objectSymbols(library))].filter((name) => unresolved.has(name));
    const message = `${unit.name} needs ${abbreviateList(hidden)}, which the library ${library.name} does not export`;
    return hidden.length > 0 ? error(message, library.at, howToExport(library)) : [];
  });
  return [...compareExports(unit, exports, plan.declared(), plan.exact), ...hiddenCalls];
}

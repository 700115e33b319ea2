// What a link can get wrong without the linker saying so.
import { resolve } from "node:path";
import { type Diagnostic, error } from "../../base/diagnostics.ts";
import { definedSymbols, readBinary } from "../../binary/read.ts";
import type { Work } from "../../model/task.ts";
import type { CompiledUnit, Scope } from "../scope.ts";
import { exportHeaderName, exportMacro } from "./export-header.ts";
import type { ExportPlan } from "./export-list.ts";
import { abbreviateList, compareExports, isInitFunction, missingInit } from "./exports.ts";
import type { LibraryGraph } from "./library-graph.ts";
import { UndefinedSymbols } from "./symbols/undefined.ts";

interface Linked {
  readonly unit: CompiledUnit;
  readonly output: string;
}

function howToExport({ name }: CompiledUnit): string {
  const mark = `Declare it with ${exportMacro(name)} from ${exportHeaderName(name)}`;
  return `${mark}, name it in the library's export-symbols, or give the library visibility = "all".`;
}

/** `suppliers` are the shared libraries from which alone the unit can get what it lacks. */
function checkExports(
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

/** For one cell: gives the check of each unit's link. */
export function planLinkChecks(
  scope: Scope,
  units: readonly CompiledUnit[],
  graph: LibraryGraph<CompiledUnit>,
  outputPath: (unit: CompiledUnit) => string,
): (unit: CompiledUnit, plan: ExportPlan, suppliers: readonly CompiledUnit[]) => Work["check"] {
  const symbols = new UndefinedSymbols(scope);
  const sharedBelow = (unit: CompiledUnit) => graph.reachedBy(unit).filter(({ kind }) => kind === "shared");
  // A library's symbols are judged with each binary that loads it, or by the linker of a program.
  const used = new Set(units.filter(({ kind }) => kind !== "static").flatMap(sharedBelow));
  const linked = (unit: CompiledUnit) => ({ unit, output: outputPath(unit) });
  const loaded = (unit: CompiledUnit) => ({
    name: unit.kind === "shared" ? `the library ${unit.name}` : unit.name,
    output: outputPath(unit),
    declared: [unit, ...graph.absorbedBy(unit)].flatMap(({ settings }) => settings.runtimeSymbols),
  });
  return (unit, plan, suppliers) => {
    const [root, ...libraries] =
      unit.kind !== "executable" && !used.has(unit) ? [unit, ...sharedBelow(unit)].map(loaded) : [];
    const declared = root && [root, ...libraries].map(({ name, declared }) => [name, declared]);
    return {
      recipe: ["exports", plan.exact, declared, symbols.recipe],
      run(reads) {
        const problems = checkExports(scope.project.root, linked(unit), plan, suppliers.map(linked));
        if (!root || problems.some(({ severity }) => severity === "error")) return { diagnostics: problems };
        const checked = symbols.check(root, libraries, reads);
        return { ...checked, diagnostics: [...problems, ...(checked.diagnostics ?? [])] };
      },
    };
  };
}

// Which Fortran sources must be compiled before which, for the modules that they use.
import { resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { isInside } from "../../base/paths.ts";
import { type FortranGraph, readFortranGraph } from "../../sources/scan/fortran-graph.ts";
import { fixedWidth } from "../../sources/scan/fortran-text.ts";
import { LibraryGraph } from "../link/library-graph.ts";
import { dependenciesFirst } from "../order.ts";
import type { PlannedUnit, Scope } from "../scope.ts";
import type { SourceToCompile } from "./source.ts";

export interface OrderedSource extends SourceToCompile {
  /** Undefined for a generated source, which cannot be read yet. */
  readonly graph: FortranGraph | undefined;
  /** Those whose modules it may use directly. */
  readonly after: OrderedSource[];
}

const INTRINSIC = /^(iso_(c_binding|fortran_env)|ieee_\w+|omp_lib(_kinds)?|openacc)$/;

function scan({ project, folders, context, cell }: Scope, { request }: SourceToCompile): FortranGraph | undefined {
  const { source, includeDirs, args } = request;
  const isBuilt = (path: string) => isInside(resolve(project.root, folders.build), resolve(project.root, path));
  const read = (path: string) => (isBuilt(path) ? undefined : context.observer.read(path)?.toString("latin1"));
  const all = [...(cell.fortran?.userFlags ?? []), ...args];
  const searched = [
    ...includeDirs,
    ...all.flatMap((arg, index) => /^-I(.+)/.exec(arg)?.[1] ?? (all[index - 1] === "-I" ? arg : [])),
  ];
  return isBuilt(source) ? undefined : readFortranGraph(source, searched, fixedWidth(source, all), read);
}

function providersIn(sources: readonly OrderedSource[]): Map<string, OrderedSource[]> {
  const providers = new Map<string, OrderedSource[]>();
  for (const source of sources) {
    for (const name of source.graph?.provides ?? []) {
      const others = providers.get(name) ?? [];
      const rival = source.graph?.hasConditions ? undefined : others.find(({ graph }) => !graph?.hasConditions);
      if (rival) {
        const message = `the Fortran module ${name} is defined both here and in ${rival.request.source}`;
        throw new DiagnosticError(error(message, { file: source.request.source }, "Leave one out of sources."));
      }
      providers.set(name, [...others, source]);
    }
  }
  return providers;
}

function refuseCycle(cycle: OrderedSource[]): never {
  const [first, second] = cycle;
  const at = first?.graph?.uses.find(({ name }) => second?.graph?.provides.includes(name))?.at ?? first?.unit.at;
  const way = cycle.map(({ request }) => request.source).join(" -> ");
  const hint = cycle.every(({ graph }) => graph)
    ? "Move what they share into a module of its own."
    : "In sources, list a generated file after those that it uses, and before those that use it.";
  throw new DiagnosticError(error(`Fortran sources use one another's modules in a cycle: ${way}`, at, hint));
}

/** Each after all that it needs. A unit sees its own modules, then those of the libraries that it uses. */
export function orderFortran(
  scope: Scope,
  units: readonly PlannedUnit[],
  given: readonly SourceToCompile[],
): OrderedSource[] {
  const sources = given.map((source): OrderedSource => ({ ...source, graph: scan(scope, source), after: [] }));
  const libraries = new LibraryGraph(scope.project, units);
  const byUnit = new Map(units.map((unit) => [unit, sources.filter((source) => source.unit === unit)]));
  const providers = new Map([...byUnit].map(([unit, own]) => [unit, providersIn(own)]));
  for (const [unit, own] of byUnit) {
    const reached = libraries.reachedBy(unit);
    const inLibraries = reached.flatMap((library) => byUnit.get(library) ?? []);
    for (const [index, { graph, after }] of own.entries()) {
      const earlier = () => [...inLibraries, ...own.slice(0, index)];
      const found = graph?.uses.flatMap(
        ({ name }) =>
          [unit, ...reached].map((each) => providers.get(each)?.get(name)).find(Boolean) ??
          (INTRINSIC.test(name) ? [] : earlier().filter((other) => !other.graph)),
      );
      after.push(...new Set(found ?? earlier()));
    }
  }
  return dependenciesFirst(sources, ({ after }) => after, refuseCycle);
}

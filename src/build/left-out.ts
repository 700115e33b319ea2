// What a build did without, for its summary.
import type { Observer } from "../base/observer.ts";
import { markerValues } from "../config/markers.ts";
import type { LeftOut, TaskResult } from "../model/events.ts";
import type { ProbeSpec, Project } from "../model/project.ts";
import type { Layout, Unit } from "../model/sources.ts";
import type { Task } from "../model/task.ts";
import type { Cell } from "../model/toolchain.ts";
import { draftUnits } from "../sources/units/drafts.ts";
import { markerTest } from "../toolchain/trials/probes.ts";

function describeLack({ pkgConfig, libraries, header, function: name, define }: ProbeSpec): string {
  const wanted = [
    ...(pkgConfig ? [`the pkg-config package ${pkgConfig.text}`] : []),
    ...libraries.map((library) => `the library ${library}`),
  ];
  const part = name ? `${name}()` : header;
  if (wanted.length > 0) return `${wanted.join(" or ")}${part ? `, with ${part},` : ""} was not found`;
  return part ? `${part} was not found` : `the probe ${define} failed`;
}

const NO_TABLES = { libraries: [], extensions: [], setuptoolsExtensions: [], cffiExtensions: [], mypyc: [] };

/** Each probe for a dependency that failed, and each unit that would have been built had its probes succeeded. */
export function lostToProbes(
  { project, layout, cell }: { project: Project; layout: Layout; cell: Cell },
  succeeded: readonly string[],
  built: readonly Unit[],
  observer: Observer,
): LeftOut[] {
  const holds = markerTest(cell, succeeded, observer);
  const failed = project.probes.filter(({ when, define }) => !succeeded.includes(define) && (!when || holds(when)));
  if (failed.length === 0) return [];
  const wouldHold = markerTest(cell, [...succeeded, ...failed.map(({ define }) => define)], observer);
  const lacks = (defines: readonly string[]) =>
    [...new Set(failed.filter(({ define }) => defines.includes(define)).map(describeLack))].join(", and ");
  const lost = [...project.libraries, ...(project.extensions ?? []), ...project.mypyc].flatMap((spec) => {
    if (!spec.when || holds(spec.when) || !wouldHold(spec.when)) return [];
    const tables =
      "kind" in spec ? { libraries: [spec] } : "modules" in spec ? { mypyc: [spec] } : { extensions: [spec] };
    const selection = { project: { ...project, ...NO_TABLES, ...tables }, observer, problems: [] };
    const defines = markerValues(spec.when.text, "probes");
    return draftUnits(selection, layout, { holds: wouldHold, searchPath: [] }).flatMap(({ name }) =>
      name && !built.some((unit) => unit.name === name) ? { name, defines } : [],
    );
  });
  const features = failed
    .filter(({ pkgConfig, libraries }) => pkgConfig || libraries.length > 0)
    .map(({ define }) => define)
    .filter((define) => !lost.some(({ defines }) => defines.includes(define)));
  return [...lost, ...[...new Set(features)].map((name) => ({ name, defines: [name] }))].map(({ name, defines }) => ({
    name,
    because: lacks(defines),
    cell: cell.label,
  }));
}

/** The optional extensions whose tasks failed. */
export function lostToFailures(tasks: readonly Task[], results: readonly TaskResult[]): LeftOut[] {
  const unbuilt = new Set(results.filter(({ status }) => /failed|skipped/.test(status)).map(({ id }) => id));
  return tasks
    .filter(
      ({ id, kind, name, subject, optional }) => optional && kind === "link" && name === subject && unbuilt.has(id),
    )
    .flatMap(({ subject, cells }) => cells.map((cell) => ({ name: subject, because: "it failed to build", cell })));
}

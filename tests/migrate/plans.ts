import { Observer } from "../../src/base/observer.ts";
import { loadProject } from "../../src/config/load.ts";
import { markerHolds } from "../../src/config/markers.ts";
import { type Machine, markersOf, PLATFORMS } from "../../src/migrate/record/situations.ts";
import type { Entry } from "../../src/model/project.ts";
import { discoverLayout } from "../../src/sources/packages/layout.ts";
import { resolveUnits } from "../../src/sources/units/resolve.ts";

interface Where extends Partial<Machine> {
  readonly env?: Record<string, string>;
  readonly probes?: string[];
}

/** What the project in `root` would build there: each binary's sources, macros, arguments and libraries in one line. */
export async function plannedFor(root: string, { env = {}, probes = [], ...given }: Where = {}) {
  const platform = PLATFORMS.find(({ os, name }) => os === (given.os ?? "linux") && name === (given.name ?? name));
  const machine = { minor: 11, pypy: false, freeThreaded: false, ...platform, ...given } as Machine;
  const markers = markersOf({ machine, env, answers: {} }, probes);
  const context = { observer: new Observer(root), signal: new AbortController().signal, report() {}, status() {} };
  const project = await loadProject(context);
  const target = { holds: ({ text }: Entry) => markerHolds(text, markers), searchPath: [] };
  const units = resolveUnits(project, discoverLayout(project, context), target, context);
  return Object.fromEntries(
    units.map(({ name, settings: { sources, defineMacros, extraCompileArgs, cArgs, libraries } }) => {
      const macros = defineMacros.map(({ name, value }) => `-D${name}${value === undefined ? "" : `=${value}`}`);
      const words = [...sources.map(({ text }) => text).sort(), ...macros.sort(), ...extraCompileArgs, ...cArgs];
      return [name, [...words, ...libraries.map(({ text }) => `-l${text}`)].join(" ")];
    }),
  );
}

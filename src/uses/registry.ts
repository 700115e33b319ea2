// Questions about all the kinds of `uses` at once.
import type { Context } from "../model/events.ts";
import type { Entry, Project } from "../model/project.ts";
import type { Unit } from "../model/sources.ts";
import type { SetupScript, Trace, UseKind } from "./kind.ts";
import { KINDS } from "./kinds.generated.ts";

export { KINDS };

/** The kinds whose name is the whole entry. */
const NAMED = new Map(
  KINDS.flatMap((kind) => (typeof kind.name === "string" && !kind.name.endsWith(":") ? [[kind.name, kind]] : [])),
);

export const USE_NAMES: readonly string[] = [...NAMED.keys()];

export function findKind(text: string): UseKind | undefined {
  return (
    NAMED.get(text) ??
    KINDS.find(({ name }) => typeof name === "string" && name.endsWith(":") && text.startsWith(name)) ??
    KINDS.find(({ name }) => name instanceof RegExp && name.test(text))
  );
}

/** The distributions that are installed for these entries. */
export function requirementsFor(uses: readonly string[]): string[] {
  const used = new Set(uses.map(findKind));
  return KINDS.flatMap((kind) => (used.has(kind) && kind.requirement) || []);
}

/** The distributions that `uses` needs anywhere in the project. */
export function requirementsOfUses(project: Project): string[] {
  const specs = [
    ...(project.extensions ?? []),
    ...project.setuptoolsExtensions,
    ...project.libraries,
    ...project.cffi,
    ...project.mypyc,
  ];
  const tables = [...specs, ...specs.flatMap(({ overrides }) => overrides), ...project.overrides];
  const used = [project.defaults, ...tables.map(({ settings }) => settings)].flatMap(({ uses }) => uses);
  return requirementsFor(used.map(({ text }) => text));
}

export interface Use extends Entry {
  /** Where `uses` does not list it: what in the source implies it. */
  readonly cause?: string;
}

/** What a unit declares, then what its source makes plain, then what those bring along. */
export function declaredAndImplied({ settings, cython, at }: Pick<Unit, "settings" | "cython" | "at">): Use[] {
  const uses = new Map<string, Use>(settings.uses.map((use) => [use.text, use]));
  const imply = (text: string, cause: string | undefined) => {
    if (!uses.has(text)) uses.set(text, { text, at: cython ? { file: cython.source } : at, cause });
  };
  const source = {
    sources: settings.sources.map(({ text }) => text),
    cimports: cython?.cimports ?? [],
    directives: { ...settings.directives, ...cython?.directives },
  };
  for (const [name, { impliedBy }] of NAMED) {
    const cause = impliedBy?.(source);
    if (cause) imply(name, cause);
  }
  for (const { text, cause } of uses.values()) for (const other of findKind(text)?.implies ?? []) imply(other, cause);
  return [...uses.values()];
}

/** The entry that would provide a header. */
export function suggestUse(header: string): string | undefined {
  return [...NAMED].find(([, { headers }]) => headers?.test(header))?.[0];
}

/** Every entry that the script's extensions may stand for. A kind speaks only for its own. */
export async function recogniseUses(script: SetupScript, context: Context): Promise<Trace[]> {
  const traces: Trace[] = [];
  for (const kind of KINDS)
    for (const trace of (await kind.recognise?.(script, context)) ?? [])
      if (findKind(trace.use) === kind) traces.push({ requirement: kind.requirement, ...trace });
  return traces;
}

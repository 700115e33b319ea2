// Turns `uses` into folders and flags, and refuses a unit whose needs this machine cannot meet.

import { type Diagnostic, DiagnosticError, error, throwIfErrors } from "../base/diagnostics.ts";
import type { Context } from "../model/events.ts";
import { LIB } from "../model/keys.ts";
import type { Entry, Project } from "../model/project.ts";
import { combineSettings, type Settings } from "../model/settings.ts";
import type { Unit } from "../model/sources.ts";
import type { Cell } from "../model/toolchain.ts";
import { HeaderCheck } from "../toolchain/trials/headers.ts";
import { missingLibraries } from "../toolchain/trials/libraries.ts";
import { declaredAndImplied, findKind, KINDS, suggestUse, USE_NAMES } from "./registry.ts";

async function lookUp(use: Entry, cell: Cell, context: Context): Promise<Partial<Settings>> {
  const kind = findKind(use.text);
  if (kind) return kind.lookUp?.(use, cell, context, USE_NAMES) ?? {};
  const hint = 'Write "openmp", "pkg-config:NAME", "lib:NAME", or the import name of a package such as "numpy".';
  throw new DiagnosticError(error(`"${use.text}" is nothing that uses knows`, use.at, hint));
}

/** Adds to `problems` a refusal that `step` throws, so that it is weighed with the others of its unit. */
async function noting(problems: Diagnostic[], step: () => Promise<unknown>): Promise<void> {
  try {
    await step();
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError) || thrown.exitCode !== 2) throw thrown;
    problems.push(...thrown.diagnostics);
  }
}

/**
 * Extends each unit's settings by what it uses. Throws for all that is missing at once, but an optional extension is
 * dropped with a warning.
 */
export async function resolveUses(
  project: Project,
  units: readonly Unit[],
  cell: Cell,
  context: Context,
): Promise<Unit[]> {
  const answers = new Map<string, Promise<Partial<Settings>>>();
  const brought = new Map<string, Unit>();
  const resolved: { unit: Unit; problems: Diagnostic[] }[] = [];
  for (const unit of units) {
    const layers: Partial<Settings>[] = [];
    const problems: Diagnostic[] = [];
    for (const use of declaredAndImplied(unit)) {
      const answer = answers.get(use.text) ?? lookUp(use, cell, context);
      answers.set(use.text, answer);
      await noting(problems, async () => {
        const [kind, found] = [findKind(use.text), await answer];
        layers.push(found, kind?.adjust?.(use, unit, cell, context, found) ?? {});
        const library = kind?.library?.(
          use,
          { ...unit, settings: combineSettings([unit.settings, ...layers]) },
          cell,
          found,
        );
        if (!library) return;
        brought.set(library.name, library);
        layers.push({ uses: [{ text: LIB + library.name, at: use.at }] });
      });
    }
    const settings = combineSettings([unit.settings, ...layers]);
    resolved.push({ unit: layers.length > 0 ? { ...unit, settings } : unit, problems });
  }

  const all = resolved.map(({ unit }) => unit);
  const libraries = all.filter(({ kind }) => kind === "static" || kind === "shared");
  const headers = new HeaderCheck(project, all, cell, context, suggestUse);
  // A library's missing dependency would show again as missing headers in each of its users.
  const librariesResolved = resolved.every(({ unit, problems }) => !libraries.includes(unit) || problems.length === 0);
  const kept: Unit[] = [];
  const errors = new Map<string, Diagnostic>();
  for (const { unit, problems } of resolved) {
    if (problems.length === 0 && librariesResolved)
      await noting(problems, async () =>
        problems.push(...(await headers.missingFor(unit)), ...(await missingLibraries(unit, libraries, cell, context))),
      );
    if (problems.length === 0) {
      kept.push(unit);
    } else if (unit.kind === "extension" && unit.settings.optional) {
      for (const { message, ...rest } of problems)
        context.report({ ...rest, severity: "warning", message: `the optional ${unit.name} is left out: ${message}` });
    } else {
      // One cause is told once, however many units share it.
      for (const problem of problems) errors.set(`${problem.file}:${problem.line}:${problem.hint}`, problem);
    }
  }
  throwIfErrors([...errors.values()]);
  for (const unit of kept)
    for (const found of KINDS.flatMap(({ review }) => review?.(unit, cell) ?? [])) context.report(found);
  const isUsed = ({ name }: Unit) => kept.some(({ settings }) => settings.uses.some(({ text }) => text === LIB + name));
  return [...[...brought.values()].filter(isUsed), ...kept];
}

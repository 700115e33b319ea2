import type { SpareSlots } from "../engine/slots.ts";
import type { Context, TaskKind } from "../model/events.ts";
import type { Entry, Project } from "../model/project.ts";
import { type Layout, OUT, type Unit } from "../model/sources.ts";
import type { LocalFolders, Product, Task } from "../model/task.ts";
import type { Cell, Dialect } from "../model/toolchain.ts";
import { namesRealFolders } from "../toolchain/dialects/common.ts";
import type { Cython } from "../toolchain/python/cython.ts";
import type { CythonWorkers } from "../toolchain/python/cython-workers.ts";

/** All that planning one cell starts from. */
export interface Scope {
  readonly project: Project;
  readonly layout: Layout;
  readonly cell: Cell;
  readonly dialect: Dialect;
  /** Absent where nothing has to be translated. */
  readonly cython?: Cython;
  readonly folders: LocalFolders;
  readonly context: Context;
  readonly workers: CythonWorkers;
  readonly spareSlots: SpareSlots;
  /** For an editable install, whose tracebacks must find the sources from any folder. */
  readonly editable?: boolean;
  /** What compiles are run through. */
  readonly launcher?: readonly string[];
  /** Whether a `when` marker holds in this cell. */
  holds(when: Entry): boolean;
}

/** A unit whose paths are all real ones. */
export interface PlannedUnit extends Unit {
  /** Tasks that write its sources or headers; they precede its own. */
  readonly needs: readonly string[];
  /** Folders of generated files, where Cython looks first. */
  readonly cythonPath: readonly string[];
}

export interface CompiledUnit extends PlannedUnit {
  readonly objects: readonly { readonly path: string; readonly task: string; readonly cxx: boolean }[];
  /** Parts of Cython's runtime to link in. They export nothing. */
  readonly runtimeObjects?: readonly { readonly path: string }[];
}

/** What one stage of planning adds. */
export interface Stage<Units = PlannedUnit> {
  readonly tasks: readonly Task[];
  readonly units: readonly Units[];
  readonly products?: readonly Product[];
}

/** `lib` is laid out as site-packages is; `out` is `{out}`. */
export function cellFolder(
  { folders }: Pick<Scope, "folders">,
  part: "cython" | "objects" | "lib" | "bin" | "out" | "rendered" | "precompiled",
): string {
  return `${folders.build}/${part}`;
}

/** `text` with the real folder for `{out}`. */
export function inOut(scope: Pick<Scope, "folders">, text: string): string {
  return text.replaceAll(OUT, () => cellFolder(scope, "out"));
}

/** What every task has. `what` tells it from the cell's other tasks of its kind. */
export function taskHead({ cell, folders }: Scope, kind: TaskKind, what: string, unit?: Unit) {
  const optional = unit?.kind === "extension" && unit.settings.optional === true;
  return {
    id: `${cell.label}:${kind}:${what}`,
    kind,
    name: what,
    subject: unit?.mypyc?.name ?? unit?.name ?? what,
    cells: [cell.label],
    folders,
    optional,
  };
}

/** Debug information names the real folders, perhaps compressed, so those results serve no other checkout. */
export function debugKeyParts({ cell, project, folders }: Scope): Record<string, string> {
  return namesRealFolders(cell) ? { "the folders in its debug information": `${project.root} ${folders.build}` } : {};
}

export const texts = (entries: readonly { readonly text: string }[]): string[] => entries.map(({ text }) => text);

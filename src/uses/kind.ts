// What each file in kinds/ exports as `kind`. Every member but `library` must be given, as undefined where the kind has none.

import type { Diagnostic } from "../base/diagnostics.ts";
import type { Context } from "../model/events.ts";
import type { KeyOfType } from "../model/keys.ts";
import type { Entry } from "../model/project.ts";
import type { Scalar } from "../model/scalars.ts";
import type { Settings } from "../model/settings.ts";
import type { Unit } from "../model/sources.ts";
import type { Cell } from "../model/toolchain.ts";

export interface UseKind {
  /** The entry of `uses`; or what leads it, if it ends in a colon; or a pattern for entries that no other kind takes. */
  readonly name: string | RegExp;
  /** The distribution that is installed for it, unasked. */
  readonly requirement: string | undefined;
  /** Other entries that it brings along. */
  readonly implies: readonly string[];
  /** What in a unit's source needs it though `uses` does not say so, in the user's own words. */
  readonly impliedBy: ((source: SourceFacts) => string | undefined) | undefined;
  /** Headers whose absence shows that `uses` lacks it. */
  readonly headers: RegExp | undefined;
  /** The settings that depend only on the cell; asked once for each entry. `names` are those of the other kinds. */
  readonly lookUp:
    | ((use: Entry, cell: Cell, context: Context, names: readonly string[]) => Promise<Partial<Settings>>)
    | undefined;
  /** The settings that depend on the unit too. `found` is what `lookUp` gave. */
  readonly adjust:
    | ((use: Entry, unit: Unit, cell: Cell, context: Context, found: Partial<Settings>) => Partial<Settings>)
    | undefined;
  /** A static library to build and link for the unit, whose `uses` are resolved. Those of one name are built once. */
  readonly library?: (use: Entry, unit: Unit, cell: Cell, found: Partial<Settings>) => Unit;
  /** A warning about any unit, with its `uses` resolved, whether it names this kind or not. */
  readonly review: ((unit: Unit, cell: Cell) => Diagnostic | undefined) | undefined;
  /** For init: the entries that a setup.py may have written out as flags. */
  readonly recognise: ((script: SetupScript, context: Context) => Trace[] | Promise<Trace[]>) | undefined;
  /** For export, which refuses a kind without it. */
  readonly export: ((use: Entry, settings: Settings) => ExportedUse) | undefined;
}

export interface SourceFacts {
  readonly sources: readonly string[];
  readonly cimports: readonly string[];
  /** The unit's own, and over them those of its `# cython:` comments. */
  readonly directives: Readonly<Record<string, Scalar>>;
}

/** What a setup.py was seen to do. */
export interface SetupScript {
  /** Those of any extension or library that lie outside the project. */
  readonly includeDirs: readonly string[];
  /** The names of the libraries that it builds. */
  readonly libraries: readonly string[];
  /** The command lines that it ran. */
  readonly commands: readonly string[];
  /** The distribution that installed each of the packages in `includeDirs`. */
  readonly owners: Readonly<Record<string, string>>;
}

/** How one entry shows in an extension's settings, which are all spelt as flags: `-I`, `-L`, `-l` and `-D`. */
export interface Trace {
  readonly use: string;
  /** For `[build-system]`, in place of the kind's own. */
  readonly requirement?: string;
  shownBy(flags: readonly string[]): boolean;
  /** Whether the entry makes a flag needless. */
  replaces(flag: string, next: string | undefined): boolean;
}

/** Python source for the exported setup.py. */
export interface ExportedUse {
  /** Expressions to add to lists of the extension. */
  readonly adds: Partial<Record<KeyOfType<"folders" | "arguments" | "files" | "names" | "words">, readonly string[]>>;
  /** Statements that those need, written once. They may read `COMPILER`. */
  readonly definitions?: string;
  readonly imports: readonly string[];
}

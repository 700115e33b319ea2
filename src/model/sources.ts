// What the configuration selects on disk. Paths are relative to the project root and use `/`.

import type { Location } from "../base/diagnostics.ts";
import type { Entry, LibraryKind } from "./project.ts";
import type { Settings } from "./settings.ts";

/** Leads a path that a `generate` step writes. */
export const OUT = "{out}";

/** The project's folder, in the commands of a `generate` step. */
export const ROOT = "{root}";

export interface Package {
  readonly name: string;
  readonly folder: string;
  /** False for a namespace package. */
  readonly regular: boolean;
}

export interface Layout {
  /** Sorted by name. */
  readonly packages: readonly Package[];
  readonly pyModules: readonly { readonly name: string; readonly file: string }[];
  /** The folders that top-level names are imported from, such as `src` or `.`. */
  readonly importRoots: readonly string[];
}

/** What reading a Cython source, and all that it includes and cimports, shows. */
export interface CythonFacts {
  /** A `.pyx`, a `.py` or a template of a `.pyx`. */
  readonly source: string;
  /** Templates of `.pxi` and `.pxd` files that must be rendered first. */
  readonly templates: readonly string[];
  /** Folders of the files that name a header beside themselves in `cdef extern`. */
  readonly headerDirs: readonly string[];
  /** Folders that count as the source's own, for `#include "…"`: the other half of a package that is partly generated. */
  readonly quoteDirs?: readonly string[];
  /** The header of each unindented `cdef extern from` in the project's own files, without `<>`. */
  readonly externHeaders: readonly Entry[];
  /** Every module cimported, at any depth. */
  readonly cimports: readonly string[];
  readonly declaresPublic: boolean;
  readonly declaresApi: boolean;
  readonly usesMemoryviews: boolean;
  /** `yield`, or what looks like a generator expression. */
  readonly usesGenerators: boolean;
  /** `prange` or `parallel`. */
  readonly usesParallel: boolean;
  /** The `# cython:` comments at the top of the source. */
  readonly directives: Readonly<Record<string, string>>;
  /** Bytes of the source and the files it includes. */
  readonly size: number;
}

/** Python modules that mypyc compiles into one extension. Each is imported through a small extension of its own. */
export interface MypycGroup {
  /** That of the extension which holds the code. */
  readonly name: string;
  readonly modules: readonly { readonly name: string; readonly path: string }[];
  readonly mypyArgs: readonly string[];
  readonly stripAsserts: boolean;
}

/** An extension or a library, resolved for one target. */
export interface Unit {
  readonly kind: "extension" | LibraryKind;
  /** An extension's dotted name; `pkg.__init__` for a compiled package. */
  readonly name: string;
  readonly at: Location;
  /** Defaults, own keys, overrides and `# distutils:` comments combined; globs expanded; Cython-made C dropped. */
  readonly settings: Settings;
  /** Present where one of the sources is Cython. */
  readonly cython?: CythonFacts;
  /** Present for each extension of the group. */
  readonly mypyc?: MypycGroup;
}

/** A file for an archive. */
export type ArchiveFile =
  /** `source` is relative to the project root, or absolute. */
  | { readonly path: string; readonly source: string }
  | { readonly path: string; readonly content: string | Uint8Array; readonly executable?: boolean };

export type WheelScheme = "lib" | "scripts" | "headers" | "data" | "dist-info";

/** `path` is relative to the scheme's folder. */
export type WheelFile = ArchiveFile & { readonly scheme: WheelScheme };

/** One step that added or removed a path. */
export interface ManifestStep {
  readonly effect: "added" | "removed";
  /** A rule's text, or a cause such as "extension geo.area". */
  readonly by: string;
  readonly at?: Location;
}

export interface ManifestEntry {
  readonly path: string;
  readonly size: number;
  readonly included: boolean;
  /** The step that decided; none for a file that nothing selects. */
  readonly step?: ManifestStep;
}

export interface Manifest {
  /** Sorted; without what packing generates. */
  readonly files: readonly string[];
  /** Sorted, each starting with `../`: what `manifest.root` brings in. */
  readonly above: readonly string[];
  /** What the build is known to need. Any of it that does not ship has had its warning. */
  readonly foreseen: ReadonlySet<string>;
  /** Every step that added or removed a file, in order. */
  history(path: string): ManifestStep[];
  /** Sorted. Listing what is left out reads every folder that is not always pruned. */
  entries(withLeftOut: boolean): ManifestEntry[];
}

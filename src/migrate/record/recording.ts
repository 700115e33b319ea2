// What src/python/record_setup.py saw a project's set-up do. Paths are as the script gave them.

import type { Location } from "../../base/diagnostics.ts";
import { CYTHON_SOURCE_SUFFIXES } from "../../model/file-kinds.ts";
import { KEYS, type KeyOfType } from "../../model/keys.ts";
import { LANGUAGES } from "../../model/languages.ts";
import type { Scalar } from "../../model/scalars.ts";

export const RECORD_FORMAT = 2;

type ListType = "files" | "folders" | "arguments" | "names" | "words";
export type ListKey = KeyOfType<ListType>;

/** What the recorder must know of the keys and the kinds of file. */
export const RECORDER_BRIEF = {
  keys: KEYS.map(({ key, type, setuptools }) => ({
    key,
    type,
    ...(typeof setuptools === "object" && "argument" in setuptools && setuptools),
  })),
  suffixes: { c: LANGUAGES.c.suffixes, cxx: LANGUAGES["c++"].suffixes, cython: CYTHON_SOURCE_SUFFIXES },
};

export interface CythonCall {
  readonly directives: Readonly<Record<string, unknown>>;
  readonly includePath: readonly string[];
  readonly compileTimeEnv: Readonly<Record<string, unknown>>;
  readonly annotate: boolean;
  readonly sharedRuntime: string | null;
  readonly otherArguments: readonly string[];
}

export type RecordedMacro = readonly [name: string, value?: string];

/** An extension, or a static library of `setup(libraries=…)`. */
export interface RecordedBinary {
  readonly name: string;
  /** Empty for a key that setuptools lacks. */
  readonly lists: Readonly<Record<ListKey, readonly string[]>>;
  readonly macros: Readonly<Record<KeyOfType<"macros">, readonly RecordedMacro[]>>;
  readonly singles: Readonly<Partial<Record<KeyOfType<"single">, string | boolean | null>>>;
  readonly cython?: CythonCall | null;
}

type Lists = Readonly<Record<string, readonly string[]>>;

export interface RecordedMetadata {
  readonly name?: string;
  readonly version?: string;
  readonly description?: string;
  readonly long_description?: string;
  readonly long_description_content_type?: string;
  readonly license?: string;
  readonly license_expression?: string;
  readonly author?: string;
  readonly author_email?: string;
  readonly maintainer?: string;
  readonly maintainer_email?: string;
  readonly url?: string;
  readonly download_url?: string;
  readonly python_requires?: string;
  readonly keywords: readonly string[];
  readonly classifiers: readonly string[];
  readonly project_urls: Readonly<Record<string, string>>;
  readonly license_files: readonly string[];
  readonly install_requires: readonly string[];
  readonly extras_require: Lists;
  readonly entry_points: Lists;
  /** Fields in use that `[project]` has no key for. */
  readonly unsupported: readonly string[];
}

interface Act {
  /** The project's innermost line at the time. */
  readonly at: Location | null;
  /** Whether that line acted itself, rather than through setuptools or another package. */
  readonly direct: boolean;
}

export type MentionKind =
  "platform" | "python" | "compiler" | "environment" | "arguments" | "probe" | "program" | "write";

export interface SetupRecord {
  readonly format: number;
  readonly failure?: { readonly message: string; readonly at: Location | null; readonly missingModule: string | null };
  /** The arguments that `setup()` was given. */
  readonly keywords: readonly string[];
  readonly setupRequires: readonly string[];
  /** The interpreter's own header and library folders. */
  readonly pythonFolders: readonly string[];
  readonly metadata: RecordedMetadata;
  readonly commands: readonly { readonly name: string; readonly className: string }[];
  readonly extensions: readonly RecordedBinary[];
  /** Declared, but passed over by a custom build_ext. */
  readonly skippedExtensions: readonly string[];
  readonly libraries: readonly RecordedBinary[];
  readonly cythonOptions: Readonly<Record<string, Scalar>>;
  /** Such as `cp311`. */
  readonly limitedApiTag: string | null;
  /** Why build_ext stopped early. */
  readonly buildProblem: string | null;
  /** The modules and package data of setuptools' wheel. */
  readonly files: readonly { readonly source: string; readonly path: string }[];
  readonly packages: readonly string[];
  readonly pyModules: readonly string[];
  readonly packageDir: Readonly<Record<string, string>>;
  readonly packageData: Lists;
  readonly excludePackageData: Lists;
  readonly includePackageData: boolean;
  readonly scripts: readonly string[];
  readonly headers: readonly string[];
  readonly dataFiles: Lists;
  readonly reads: readonly (Act & { readonly path: string })[];
  readonly writes: readonly (Act & { readonly path: string })[];
  readonly programs: readonly (Act & { readonly command: string })[];
  readonly mentions: readonly { readonly kind: MentionKind; readonly at: Location }[];
  /** Where each keyword argument, and each `class NAME`, is first written. */
  readonly definitions: Readonly<Record<string, Location>>;
  readonly catchesErrors: boolean;
}

export interface Recording extends SetupRecord {
  /** The scratch copy that absolute paths in the record refer to. It is gone by now. */
  readonly scratchRoot: string;
  /** Whether the script ends well when no extension compiles. */
  readonly survivesFailedCompilation: boolean;
  /** Modules that the script imports and `[build-system]` does not ask for, as requirements. */
  readonly undeclaredRequires: readonly string[];
}

// What src/python/record_setup.py saw a project's set-up do. Paths are as the script gave them.

import { dirname, isAbsolute, relative, resolve } from "node:path";
import type { Location } from "../../base/diagnostics.ts";
import { isInside, toPosix } from "../../base/paths.ts";
import { CYTHON_SOURCE_SUFFIXES } from "../../model/file-kinds.ts";
import { KEYS, type KeyOfType } from "../../model/keys.ts";
import { LANGUAGES } from "../../model/languages.ts";
import type { Scalar } from "../../model/scalars.ts";
import type { Situation } from "./situations.ts";

export const RECORD_FORMAT = 3;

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
  readonly madeBy?:
    | { readonly cffi: string; readonly package: string | null }
    | {
        readonly mypyc: readonly string[];
        readonly "mypy-args": readonly string[];
        readonly "mypyc-options": Readonly<Record<string, unknown>>;
      }
    | null;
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

export interface Failure {
  readonly message: string;
  readonly at: Location | null;
  readonly missingModule: string | null;
}

export interface Program extends Act {
  readonly command: string;
  /** Null for a line of the shell's. */
  readonly words: readonly string[] | null;
  /** Where it ran; null outside the project. */
  readonly folder: string | null;
  /** The variables that the set-up gave it. */
  readonly env: Readonly<Record<string, string>>;
  /** Whether it is a build tool, such as make. Those are not run. */
  readonly heldBack: boolean;
}

export interface RecordedProbe {
  readonly id: string;
  /** The keys of a table of `probes`. */
  readonly question: Readonly<Record<string, string | readonly string[]>>;
  readonly answer: boolean;
  readonly at: Location | null;
}

/** A file that the set-up writes. */
export interface MadeFile {
  readonly path: string;
  /** Its place in the wheel, if it has one. */
  readonly installed: string | null;
}

export interface SetupRecord {
  readonly format: number;
  readonly failure?: Failure;
  /** Why build_ext stopped early. */
  readonly buildProblem?: Failure;
  /** The arguments that `setup()` was given. */
  readonly keywords: readonly string[];
  readonly setupRequires: readonly string[];
  /** The interpreter's own header and library folders. */
  readonly pythonFolders: readonly string[];
  /** The distribution that installed each package whose headers are used. */
  readonly owners: Readonly<Record<string, string>>;
  readonly metadata: RecordedMetadata;
  readonly commands: readonly { readonly name: string; readonly className: string }[];
  readonly extensions: readonly RecordedBinary[];
  /** Every `Extension` that was made, built or not. */
  readonly declared: readonly {
    readonly name: string;
    readonly sources: readonly string[];
    readonly at: Location | null;
  }[];
  readonly libraries: readonly RecordedBinary[];
  readonly cythonOptions: Readonly<Record<string, Scalar>>;
  /** Such as `cp311`. */
  readonly limitedApiTag: string | null;
  /** The modules and package data of the project's own wheel. */
  readonly files: readonly { readonly source: string; readonly path: string }[];
  /** Files of that wheel that come from no file of the project. */
  readonly unsourced: readonly string[];
  /** The files of another backend's sdist. */
  readonly sdist?: readonly string[];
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
  /** What it wrote and left. `text` is null for what is long, or no text. */
  readonly made: readonly (Act & MadeFile & { readonly text: string | null })[];
  /** Commands that a build tool would run in its own folder, `build`. */
  readonly steps: readonly {
    readonly words: readonly string[];
    readonly inputs: readonly string[];
    readonly outputs: readonly MadeFile[];
  }[];
  /** By the path of the copy. */
  readonly copies: Readonly<Record<string, { readonly source: string; readonly isFolder: boolean }>>;
  readonly templates: readonly {
    readonly source: string;
    readonly output: string;
    /** Null where TOML cannot hold them. */
    readonly variables: Readonly<Record<string, unknown>> | null;
    readonly at: Location | null;
  }[];
  readonly programs: readonly Program[];
  /** The parts of the machine that it asked about: keys of `Machine`, and `compiler`. */
  readonly asked: readonly string[];
  /** The environment variables that it read. */
  readonly switches: readonly {
    readonly name: string;
    readonly at: Location | null;
    readonly comparedWith: readonly string[];
  }[];
  readonly probes: readonly RecordedProbe[];
  /** Both ways of each condition that was reached. `sets` is null for one that was taken, or changes no setting. */
  readonly arms: readonly {
    readonly id: string;
    readonly taken: boolean;
    readonly at: Location;
    readonly sets: readonly string[] | null;
  }[];
  /** Where each keyword argument, and each `class NAME`, is first written. */
  readonly definitions: Readonly<Record<string, Location>>;
  readonly catchesErrors: boolean;
}

export interface Recording extends SetupRecord {
  /** The scratch copy that absolute paths in the record refer to. */
  readonly scratchRoot: string;
  /** Whether the script ends well when no extension compiles. */
  readonly survivesFailedCompilation: boolean;
}

/** Situations that the set-up cannot tell apart share one recording. */
export interface Sample {
  readonly situation: Situation;
  readonly recording: Recording;
}

/** Relative to the project; undefined for a place that only this machine has. */
export function portablePath(path: string, { scratchRoot }: Recording): string | undefined {
  const absolute = resolve(scratchRoot, path.replaceAll("\\", "/"));
  if (isAbsolute(path) && !isInside(dirname(scratchRoot), absolute)) return undefined;
  return toPosix(relative(scratchRoot, absolute)) || ".";
}

// pyproject.toml after validation. Paths are relative to the project root and use `/`.

import type { Location } from "../base/diagnostics.ts";
import type { Scalar } from "./scalars.ts";
import type { Settings } from "./settings.ts";

/** A string that the user wrote, and where. */
export interface Entry {
  readonly text: string;
  readonly at: Location;
  /** A path that was written from the project through `..`, and has been made absolute. */
  readonly above?: true;
}

/** Without a value, it is defined as by `-DNAME`. */
export interface Macro {
  readonly name: string;
  readonly value?: string;
}

/** Settings that apply where a marker holds. */
export interface Override {
  readonly when: Entry;
  readonly settings: Settings;
}

interface BinarySpec {
  readonly at: Location;
  readonly when?: Entry;
  /** Globs taken away from what `each` and `sources` match. */
  readonly exclude: readonly Entry[];
  readonly settings: Settings;
  readonly overrides: readonly Override[];
}

export interface ExtensionSpec extends BinarySpec {
  readonly name?: string;
  readonly each: readonly Entry[];
}

export interface CffiSpec extends BinarySpec {
  readonly name?: string;
  readonly builder: Entry;
  /** The builder's global that holds the `FFI`. */
  readonly variable: string;
}

export interface MypycSpec extends BinarySpec {
  readonly modules: readonly Entry[];
  readonly mypyArgs: readonly string[];
  readonly stripAsserts: boolean;
}

export type LibraryKind = "static" | "shared" | "executable";

export interface LibrarySpec extends BinarySpec {
  readonly name: string;
  readonly kind: LibraryKind;
}

export interface ProbeSpec {
  readonly at: Location;
  readonly when?: Entry;
  /** Defined as 1 where the probe succeeds; markers test it with `'NAME' in probes`. */
  readonly define: string;
  /** A package's name, perhaps with bounds on its version. */
  readonly pkgConfig?: Entry;
  /** With `function`, `header` declares it. */
  readonly function?: string;
  readonly header?: string;
  readonly compiles?: string;
  readonly language: "c" | "c++";
  readonly libraries: readonly string[];
  readonly args: readonly string[];
}

export type TemplateValue = Scalar | readonly TemplateValue[];

/** Variables for the templates that `source` matches, or for all. */
export interface TemplateSpec {
  readonly when?: Entry;
  readonly source?: Entry;
  readonly variables: Readonly<Record<string, TemplateValue>>;
  readonly variablesFile?: Entry;
}

export interface GenerateSpec {
  readonly at: Location;
  readonly when?: Entry;
  /** Commands, run in order; `run` in the file is one command or a list of them. */
  readonly commands: readonly (readonly string[])[];
  /** Where they run, at or below `{out}`; by default in the project. */
  readonly cwd?: string;
  /** Paths or globs. */
  readonly inputs: readonly Entry[];
  /** Each starts with `{out}/`. */
  readonly outputs: readonly Entry[];
  readonly env: Readonly<Record<string, string>>;
  /** For a table of `templates` with an `output`: it is rendered, and there are no commands. */
  readonly template?: TemplateSpec & { readonly source: Entry };
  /** For what a cffi builder has made of its `inputs`: the text of the one output. There are no commands. */
  readonly text?: string;
}

export interface TargetSpec {
  readonly at: Location;
  readonly triple?: string;
  readonly pythonRoot?: string;
  readonly compiler?: string;
  readonly sysroot?: string;
  readonly runner?: readonly string[];
}

/** From `[tool.pyxbuild.modules]`, else from `[tool.setuptools]`. What is undefined gets discovered. */
export interface ModulesSpec {
  readonly at: Location;
  readonly where?: readonly string[];
  /** Package names, or patterns with `*`. */
  readonly packages?: readonly Entry[];
  readonly exclude: readonly Entry[];
  readonly pyModules?: readonly Entry[];
  /** Package name to folder; `""` is the root package. */
  readonly packageDir: Readonly<Record<string, string>>;
  readonly namespaces: boolean;
  /** Package name, or `*`, to globs inside that package. */
  readonly data: Readonly<Record<string, readonly Entry[]>>;
  readonly excludeData: Readonly<Record<string, readonly Entry[]>>;
  /** Whether files that manifest rules add inside a package are also its data. */
  readonly includeManifestData: boolean;
}

export interface CythonSpec {
  readonly at: Location;
  readonly directives: Readonly<Record<string, Scalar>>;
  readonly includePath: readonly Entry[];
  /** Globals of `Cython.Compiler.Options`, such as `docstrings`. */
  readonly options: Readonly<Record<string, Scalar>>;
  readonly compileTimeEnv: Readonly<Record<string, Scalar>>;
  readonly annotate: boolean;
  readonly stubs: boolean;
  /** `"auto"`, on, off, or the module's name. */
  readonly sharedRuntime: boolean | string;
}

export interface ManifestSpec {
  /** A line as in MANIFEST.in, or its words. */
  readonly rules: readonly { readonly rule: string | readonly string[]; readonly at: Location }[];
  readonly git: boolean;
  readonly generatedC: boolean;
  /** Such as `..`: the folder above the project where the sdist starts. */
  readonly root?: Entry;
}

/** `[tool.pyxbuild.wheel]`: what a wheel holds beside packages. All are globs. */
export interface WheelSpec {
  readonly scripts: readonly Entry[];
  readonly headers: readonly Entry[];
  /** Folder below the installation prefix to files. */
  readonly data: Readonly<Record<string, readonly Entry[]>>;
  readonly distInfo: readonly Entry[];
  readonly sbom: boolean;
}

/** A file that holds the version, as `[tool.setuptools_scm]` asks. */
export interface VersionFile {
  readonly path: string;
  readonly content: string;
  /** Whether it is written into the project, beside going in the archives. */
  readonly inSource: boolean;
  readonly at: Location;
}

/** What installers build with. */
export interface BackendSpec {
  readonly at: Location;
  readonly name?: string;
  /** `backend-path`. */
  readonly folders: readonly Entry[];
}

export interface Person {
  readonly name?: string;
  readonly email?: string;
}

/** `[project]` with dynamic fields filled in. */
export interface Metadata {
  /** As written. */
  readonly name: string;
  /** Normalised. */
  readonly version: string;
  readonly description?: string;
  readonly readme?: { readonly text: string; readonly contentType: string };
  readonly requiresPython?: string;
  readonly licenseExpression?: string;
  readonly licenseText?: string;
  /** The licence files, as paths. */
  readonly licenseFiles: readonly string[];
  readonly authors: readonly Person[];
  readonly maintainers: readonly Person[];
  readonly keywords: readonly string[];
  readonly classifiers: readonly string[];
  readonly urls: Readonly<Record<string, string>>;
  readonly dependencies: readonly string[];
  readonly optionalDependencies: Readonly<Record<string, readonly string[]>>;
  /** Group to name to object reference, `console_scripts` and `gui_scripts` included. */
  readonly entryPoints: Readonly<Record<string, Readonly<Record<string, string>>>>;
  readonly importNames?: readonly string[];
  readonly importNamespaces?: readonly string[];
}

/** The stable ABI that free-threaded Python shares (PEP 803) begins with 3.15. */
export const FIRST_ABI3T_MINOR = 15;

export interface Project {
  /** Absolute. */
  readonly root: string;
  readonly metadata: Metadata;
  /** The files that the metadata was read from, licence files aside: readme, version file, requirements. */
  readonly metadataFiles: readonly Entry[];
  readonly versionFiles: readonly VersionFile[];
  readonly buildRequires: readonly Entry[];
  readonly backend: BackendSpec;
  readonly modules: ModulesSpec;
  readonly cython: CythonSpec;
  readonly defaults: Settings;
  /** Undefined where none are declared: then each `.pyx` in the packages is one. */
  readonly extensions?: readonly ExtensionSpec[];
  /** Extensions of `[tool.setuptools] ext-modules` are built beside the discovered ones. */
  readonly setuptoolsExtensions: readonly ExtensionSpec[];
  readonly cffi: readonly CffiSpec[];
  /** What the builders of `cffi` ask for, once they have run. */
  readonly cffiExtensions?: readonly ExtensionSpec[];
  readonly mypyc: readonly MypycSpec[];
  readonly libraries: readonly LibrarySpec[];
  readonly overrides: readonly Override[];
  readonly probes: readonly ProbeSpec[];
  readonly generate: readonly GenerateSpec[];
  /** The tables without an `output`. Those with one are in `generate`. */
  readonly templates: readonly TemplateSpec[];
  readonly manifest: ManifestSpec;
  readonly wheel: WheelSpec;
  readonly targets: Readonly<Record<string, TargetSpec>>;
  /** The oldest Python, such as `3.11`. */
  readonly limitedApi?: Entry;
  /** The last that holds takes its place; one without a version turns it off. */
  readonly limitedApiOverrides: readonly { readonly when: Entry; readonly version?: Entry }[];
  readonly abi3t?: boolean;
  readonly launcher?: readonly string[];
}

// The extension keys, which defaults, overrides, extensions and libraries share: one row for each key of
// schema/source/extension-keys.json. `Settings`, and all that reads, combines and writes it, derives from these rows.
import type { Pyxbuild } from "../../schema/generated/types.ts";

/** Leads an entry of `uses` that names one of the project's libraries. */
export const LIB = "lib:";

/** How the values of each type combine when tables do, and whether `{out}` expands in them. */
export const VALUE_TYPES = {
  /** Paths or globs. They must exist, and ship in the sdist. */
  files: { merge: "append", expandsOut: true },
  folders: { merge: "append", expandsOut: true },
  /** Words of a command line, where neighbours may belong together. */
  arguments: { merge: "append", expandsOut: true },
  /** Each remembers where it was written. */
  names: { merge: "append", expandsOut: false },
  words: { merge: "append", expandsOut: false },
  macros: { merge: "append", expandsOut: false },
  directives: { merge: "by name", expandsOut: false },
  /** A string or a boolean, as the schema has it. */
  single: { merge: "last", expandsOut: false },
} as const;

export type ValueType = keyof typeof VALUE_TYPES;

type InSetuptools =
  /** An argument of `Extension`, which init records and export writes. */
  | {
      readonly argument: string;
      /** The attribute of build_ext's compiler that adds to it. */
      readonly onCompiler?: string;
      /** Its key in a library of `setup(libraries=…)`. */
      readonly inLibrary?: string;
    }
  /** Setuptools lacks it, and the exported setup.py's own `extension()` takes it under this name. */
  | { readonly emulatedAs: string }
  /** Export writes other keys in its place. */
  | "expanded"
  /** It changes no binary that export accepts, so export leaves it out. */
  | "needless"
  /** Export refuses a project that sets it. */
  | "refused";

export interface KeyRow {
  readonly type: ValueType;
  /** Whether a library takes it from the project's `defaults` and `overrides`; or which of its names. */
  readonly reachesLibraries: boolean | ((name: string, ownLibraries: readonly string[]) => boolean);
  /** Its name in a `# distutils:` comment. */
  readonly comment: string | false;
  /**
   * What a module takes from such comments in the `.pxd` files that it cimports: every value, each item once, or each
   * file's list once. Of single values, the nearest file's wins.
   */
  readonly fromPxd: false | "all" | "each item once" | "each list once";
  readonly setuptools: InSetuptools;
}

/** The keys as the schema has them. */
export type WrittenKeys = Required<NonNullable<Pyxbuild["defaults"]>>;

export type CamelCase<Name> = Name extends `${infer Head}-${infer Tail}`
  ? `${Head}${Capitalize<CamelCase<Tail>>}`
  : Name;

/** What suits a value of the schema's. Comments hold only lists, and the language. */
type Suiting<Value> = [Value] extends [string | boolean]
  ? { readonly type: "single"; readonly comment: false | "language" }
  : [Value] extends [readonly string[]]
    ? { readonly type: "files" | "folders" | "arguments" | "names" | "words" }
    : { readonly type: "macros" } | { readonly type: "directives"; readonly comment: false };

/** In the order that init and export write them. */
const TABLE = {
  sources: {
    type: "files",
    reachesLibraries: false,
    comment: "sources",
    fromPxd: false,
    setuptools: { argument: "sources", inLibrary: "sources" },
  },
  language: {
    type: "single",
    reachesLibraries: false,
    comment: "language",
    fromPxd: "all",
    setuptools: { argument: "language" },
  },
  uses: {
    type: "names",
    reachesLibraries: (name: string) => !name.startsWith(LIB),
    comment: false,
    fromPxd: false,
    setuptools: "expanded",
  },
  includeDirs: {
    type: "folders",
    reachesLibraries: true,
    comment: "include_dirs",
    fromPxd: "all",
    setuptools: { argument: "include_dirs", onCompiler: "include_dirs", inLibrary: "include_dirs" },
  },
  defineMacros: {
    type: "macros",
    reachesLibraries: true,
    comment: "define_macros",
    fromPxd: false,
    setuptools: { argument: "define_macros", onCompiler: "macros", inLibrary: "macros" },
  },
  undefMacros: {
    type: "words",
    reachesLibraries: true,
    comment: "undef_macros",
    fromPxd: false,
    setuptools: { argument: "undef_macros" },
  },
  extraCompileArgs: {
    type: "arguments",
    reachesLibraries: true,
    comment: "extra_compile_args",
    fromPxd: "each list once",
    setuptools: { argument: "extra_compile_args", inLibrary: "cflags" },
  },
  cArgs: {
    type: "arguments",
    reachesLibraries: true,
    comment: false,
    fromPxd: false,
    setuptools: { emulatedAs: "c_args" },
  },
  cxxArgs: {
    type: "arguments",
    reachesLibraries: true,
    comment: false,
    fromPxd: false,
    setuptools: { emulatedAs: "cxx_args" },
  },
  fortranArgs: {
    type: "arguments",
    reachesLibraries: true,
    comment: false,
    fromPxd: false,
    setuptools: "needless",
  },
  cudaArgs: {
    type: "arguments",
    reachesLibraries: true,
    comment: false,
    fromPxd: false,
    setuptools: "needless",
  },
  cudaArchitectures: {
    type: "words",
    reachesLibraries: true,
    comment: false,
    fromPxd: false,
    setuptools: "needless",
  },
  libraries: {
    type: "names",
    reachesLibraries: (name: string, ownLibraries: readonly string[]) => !ownLibraries.includes(name),
    comment: "libraries",
    fromPxd: "each item once",
    setuptools: { argument: "libraries", onCompiler: "libraries" },
  },
  libraryDirs: {
    type: "folders",
    reachesLibraries: true,
    comment: "library_dirs",
    fromPxd: "all",
    setuptools: { argument: "library_dirs", onCompiler: "library_dirs" },
  },
  runtimeLibraryDirs: {
    type: "words",
    reachesLibraries: true,
    comment: "runtime_library_dirs",
    fromPxd: "each item once",
    setuptools: { argument: "runtime_library_dirs", onCompiler: "runtime_library_dirs" },
  },
  extraObjects: {
    type: "files",
    reachesLibraries: false,
    comment: "extra_objects",
    fromPxd: false,
    setuptools: { argument: "extra_objects", onCompiler: "objects" },
  },
  extraLinkArgs: {
    type: "arguments",
    reachesLibraries: true,
    comment: "extra_link_args",
    fromPxd: "each list once",
    setuptools: { argument: "extra_link_args" },
  },
  swigOpts: {
    type: "arguments",
    reachesLibraries: true,
    comment: false,
    fromPxd: false,
    setuptools: { argument: "swig_opts" },
  },
  f2pyOpts: {
    type: "arguments",
    reachesLibraries: false,
    comment: false,
    fromPxd: false,
    setuptools: "needless",
  },
  exportSymbols: {
    type: "names",
    reachesLibraries: false,
    comment: "export_symbols",
    fromPxd: false,
    setuptools: { argument: "export_symbols" },
  },
  runtimeSymbols: {
    type: "words",
    reachesLibraries: true,
    comment: false,
    fromPxd: false,
    setuptools: "needless",
  },
  depends: {
    type: "files",
    reachesLibraries: true,
    comment: "depends",
    fromPxd: "all",
    setuptools: { argument: "depends" },
  },
  directives: {
    type: "directives",
    reachesLibraries: true,
    comment: false,
    fromPxd: false,
    setuptools: { emulatedAs: "directives" },
  },
  optional: {
    type: "single",
    reachesLibraries: false,
    comment: false,
    fromPxd: false,
    setuptools: { argument: "optional" },
  },
  visibility: {
    type: "single",
    reachesLibraries: false,
    comment: false,
    fromPxd: false,
    setuptools: { emulatedAs: "hidden" },
  },
} as const satisfies { [Name in keyof WrittenKeys as CamelCase<Name>]: KeyRow & Suiting<WrittenKeys[Name]> };

export type Key = keyof typeof TABLE;
export type KeyOfType<Type extends ValueType> = { [K in Key]: TypeOfKey<K> extends Type ? K : never }[Key];
export type TypeOfKey<K extends Key> = (typeof TABLE)[K]["type"];

export interface KeyFacts extends KeyRow {
  /** In `Settings`. */
  readonly key: Key;
  /** In pyproject.toml. */
  readonly name: keyof WrittenKeys;
}

export const KEYS: readonly KeyFacts[] = Object.entries(TABLE).map(([key, row]) => ({
  ...row,
  key: key as Key,
  name: key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`) as keyof WrittenKeys,
}));

export function keysOfType<Type extends ValueType>(wanted: Type): KeyOfType<Type>[] {
  return KEYS.filter(({ type }) => type === wanted).map(({ key }) => key as KeyOfType<Type>);
}

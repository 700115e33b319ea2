// The tools of one build, and what is asked of a compiler dialect.

import type { Diagnostic } from "../base/diagnostics.ts";
import type { Digest } from "../base/digest.ts";
import type { SourceLanguage } from "./languages.ts";
import type { Profile } from "./options.ts";
import type { LibraryKind, Macro } from "./project.ts";

/** A Python to compile against; it need not run here. */
export interface TargetPython {
  /** `sys.implementation.name`. */
  readonly implementation: string;
  readonly version: readonly [major: number, minor: number, micro: number];
  /** Such as `.cpython-311-x86_64-linux-gnu.so`. */
  readonly extensionSuffix: string;
  readonly includeDirs: readonly string[];
  readonly freeThreaded: boolean;
  readonly debug: boolean;
  readonly pointerSize: number;
  /** `sysconfig.get_platform()`. */
  readonly platform: string;
  readonly basePrefix: string;
  /** `sysconfig.get_config_vars()`, as far as builds use them. */
  readonly config: Readonly<Record<string, string>>;
  /** The PEP 508 environment. */
  readonly markers: Readonly<Record<string, string>>;
}

/** A Python that runs on this machine. */
export interface Interpreter extends TargetPython {
  readonly executable: string;
  readonly sysPath: readonly string[];
  /** Installed distributions: normalised name to version. */
  readonly packages: Readonly<Record<string, string>>;
  /** Such as `glibc 2.36` or `musl`; empty off Linux. */
  readonly libc: string;
}

export type BinaryFormat = "elf" | "macho" | "pe";

export interface Target {
  /** `native`, or as given to `--target`. */
  readonly name: string;
  readonly format: BinaryFormat;
  readonly os: "linux" | "darwin" | "windows" | "other";
  /** As in wheel tags: `x86_64`, `aarch64`, `i686`, `universal2`. */
  readonly arch: string;
  readonly native: boolean;
  readonly triple?: string;
  readonly sysroot?: string;
  /** Runs this target's programs here. */
  readonly runner?: readonly string[];
  /** The wheel's platform tag before its binaries are read. */
  readonly platformTag: string;
  /** On Linux and Windows, the C library's family. */
  readonly libc?: "glibc" | "musl" | "msvc" | "mingw";
  /** The oldest system to run on, where one is set: a version of glibc, musl or macOS. */
  readonly oldest?: string;
}

export interface Compiler {
  /** The value of `compiler` in markers. */
  readonly name: "gcc" | "clang" | "zig" | "mingw" | "msvc" | "clang-cl";
  readonly version: string;
  /** Program and leading arguments. */
  readonly c: readonly string[];
  readonly cxx: readonly string[];
  readonly archiver: readonly string[];
  /** Set where the compiler does not link by itself. */
  readonly linker?: readonly string[];
  readonly resourceCompiler?: readonly string[];
  /** For MASM sources. */
  readonly assembler?: readonly string[];
  /** What is not installed. The dialect throws it when a command needs that program. */
  readonly missing?: Readonly<Partial<Record<"c" | "cxx", Diagnostic>>>;
  /** Added to the environment of every command. */
  readonly env: Readonly<Record<string, string>>;
  /** Changes with the compiler's programs and the environment variables that they read. */
  readonly identity: Digest;
  /** Where `#include <…>` looks after the command's own folders, in order. */
  readonly systemIncludeDirs: readonly string[];
  readonly systemLibraryDirs: readonly string[];
}

/** A compiler beside the cell's own. It links nothing: the cell's does, with its runtime. */
interface OtherCompiler {
  readonly name: string;
  readonly version: string;
  /** Program and leading arguments. */
  readonly command: readonly string[];
  readonly identity: Digest;
  /** What every compile may read, though nothing reports it. */
  readonly ownFiles: readonly string[];
  /** Its variable of flags, split. */
  readonly userFlags: readonly string[];
  /** Where its runtime is, if the cell's linker would not look there. */
  readonly libraryDirs: readonly string[];
}

export interface FortranCompiler extends OtherCompiler {
  readonly name: "gfortran" | "flang";
  /** Its runtime. */
  readonly libraries: readonly string[];
}

export interface CudaCompiler extends OtherCompiler {
  readonly includeDirs: readonly string[];
  /** `CUDAARCHS`, which takes the place of the project's. */
  readonly architectures?: readonly string[];
}

/** One combination of Python, target and compiler: it yields one wheel. */
export interface Cell {
  /** Unique in a build, and safe as a folder name: `cp311-gcc`, `cp311-zig-manylinux_2_17_x86_64`. */
  readonly label: string;
  /** Runs Cython and generators; it has the build requirements. */
  readonly buildPython: Interpreter;
  readonly python: TargetPython;
  readonly target: Target;
  readonly compiler: Compiler;
  /** Each is set once a unit is known to need it. */
  readonly fortran?: FortranCompiler;
  readonly cuda?: CudaCompiler;
  readonly profile: Profile;
  /** Set where the Limited API applies to this Python. */
  readonly limitedApi?: readonly [major: number, minor: number];
  /** With `limitedApi`: the modules serve free-threaded Python too. */
  readonly abi3t?: boolean;
  /** The `lib` of the conda environment that the Python belongs to. */
  readonly prefixLibraries?: string;
  /** Ends an extension's file name, the Limited API considered. */
  readonly suffix: string;
  /** The target's PEP 508 environment, with `compiler` and `profile`. */
  readonly markers: Readonly<Record<string, string>>;
  /** `CFLAGS`, `CXXFLAGS`, `CPPFLAGS` and `LDFLAGS`, split. */
  readonly userFlags: Readonly<Record<"c" | "cxx" | "cpp" | "link", readonly string[]>>;
  /** Set where the Python has no headers. The dialect throws it at the first compile: pure Python needs none. */
  readonly missingHeaders?: Diagnostic;
  /** For universal2, which is compiled once for each processor. */
  readonly halves?: readonly Pick<Cell, "target" | "compiler">[];
}

export type ArgumentDialect = "gnu" | "cl" | "link" | "archiver" | "nvcc";

/** What a dialect's command runs, so that its arguments can be understood. */
export interface Tool {
  readonly job: "compile" | "link" | "archive";
  readonly dialect: ArgumentDialect;
  /** The words that lead the command. */
  readonly program: readonly string[];
  readonly cxx?: boolean;
  /** Set for a program other than the cell's compiler. */
  readonly identity?: Digest;
}

/** How a tool tells what it read: in a file, or in lines of its output. */
export type ReadsReport =
  | { readonly format: "make" | "msvc-json" | "linker-rule" | "ld64"; readonly file: string }
  | { readonly format: "show-includes" | "ld-trace" | "link-verbose" };

/** Runs in the project root. */
export interface Command {
  readonly argv: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** Absolute, and created if need be; by default the project's folder. */
  readonly cwd?: string;
  /** Path to text, written before it runs: response files and the like. */
  readonly files?: Readonly<Record<string, string>>;
  readonly reads?: ReadsReport;
  /** Absent for a program whose reading cannot be followed. */
  readonly tool?: Tool;
}

export interface CompileRequest {
  readonly source: string;
  readonly object: string;
  readonly language: SourceLanguage;
  /** Searched first for `#include "…"`, as the source's own folder is. */
  readonly quoteDirs?: readonly string[];
  /** Searched in this order, before the Python's own. */
  readonly includeDirs: readonly string[];
  readonly macros: readonly Macro[];
  readonly undefMacros: readonly string[];
  /** Last on the line, so that they win. */
  readonly args: readonly string[];
  /** Unmarked symbols stay inside the binary. */
  readonly hideSymbols: boolean;
  /** Folders whose names must not reach the object, each with its stand-in. */
  readonly pathMaps: readonly (readonly [folder: string, standIn: string])[];
}

export interface LinkRequest {
  readonly kind: "extension" | LibraryKind;
  readonly output: string;
  /** Objects, then static libraries and the project's shared libraries (their `linkInput`), in link order. */
  readonly inputs: readonly string[];
  readonly cxx: boolean;
  readonly libraries: readonly string[];
  readonly libraryDirs: readonly string[];
  readonly runtimeLibraryDirs: readonly string[];
  /** Where shared libraries are at run time, relative to the output's installed folder. */
  readonly relativeRuntimeDirs: readonly string[];
  /** A file holding `Dialect.exportList`; without one, what the objects mark is exported. */
  readonly exportFile?: string;
  /** Export every global symbol. */
  readonly exportAll: boolean;
  /** An executable that runs a Python interpreter. */
  readonly embedsPython: boolean;
  readonly args: readonly string[];
}

/** Pure functions from requests to commands, for one cell. */
export interface Dialect {
  readonly objectSuffix: string;
  libraryFileName(kind: LibraryKind, name: string): string;
  /** What others link against to use a shared library: itself, or the import library that `link` writes beside it. */
  linkInput(sharedLibrary: string): string;
  compile(request: CompileRequest): Command;
  link(request: LinkRequest): Command;
  /** A version script, symbol list or `.def` file that exports exactly these C-level names. */
  exportList(symbols: readonly string[]): { readonly extension: string; readonly text: string };
  /** The linker cannot export everything unasked: `exportAll` needs an `exportFile` of all that the objects define. */
  readonly exportsAllByList: boolean;
  /** The file names that `libraries = [name]` may resolve to, in the linker's order. */
  libraryCandidates(name: string): readonly string[];
  /** Ways to ask for OpenMP, to be tried in order. */
  readonly openmp: readonly { readonly compile: readonly string[]; readonly link: readonly string[] }[];
}

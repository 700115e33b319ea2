// Symbols that nothing will provide when a binary is loaded. Unix linkers allow them, since Python's must be left open.
// Wherever a library cannot be read, what it might provide goes unreported.
import { basename, dirname, resolve } from "node:path";
import { type Diagnostic, nearMiss, warning } from "../../../base/diagnostics.ts";
import { compileGlob } from "../../../base/glob.ts";
import { tryStat } from "../../../base/snapshot.ts";
import { plainCxxName } from "../../../binary/demangle.ts";
import type { Checked } from "../../../model/task.ts";
import type { Scope } from "../../scope.ts";
import { type Library, Loader, newSearch, type Search } from "./loader.ts";
import { type PythonBinaries, pythonFiles, readPython } from "./python-binaries.ts";

const PYTHON_NAME = /^_*(H?Py|PY|pypy)/;
/** A sanitizer's or a fuzzer's runtime is loaded ahead of the interpreter. */
const PRELOADED = /^__([a-z]{1,3}san_|sanitizer_|sancov|interceptor_|cfi_|safestack_|afl_|st(art|op)___)/;
/** Every process on macOS has Core Foundation and the Objective-C runtime. */
const APPLE_RUNTIME = /^(_*k?CF|_*objc_|OBJC_|dyld_stub_binder$)/;
/** Apple's own libraries are in no file. The linker has tied each symbol of theirs to its library. */
const APPLE_LIBRARY = /^\/(usr\/lib|System)\//;
const C_LIBRARY = /^(lib(c|m|dl|pthread|rt|util|resolv)\.(so|musl)|ld(64|-linux|-musl)?[-.])/;
/** A module may rely on these without linking them, even if this Python happens not to load one. */
const ALWAYS_LOADED = ["libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0", "libgcc_s.so.1"];
const MOST_NAMED = 12;

export interface Loaded {
  readonly name: string;
  readonly output: string;
  /** Its `runtime-symbols`. */
  readonly declared: readonly string[];
}

function isDeclared(symbol: string, patterns: readonly string[]): boolean {
  const names = [symbol, plainCxxName(symbol) ?? symbol];
  return patterns.some((pattern) => names.some((name) => name === pattern || compileGlob(pattern).matches(name)));
}

function describeSymbol(symbol: string): string {
  const plain = plainCxxName(symbol);
  return plain ? `${plain} (${symbol})` : symbol;
}

export class UndefinedSymbols {
  readonly #scope: Scope;
  readonly #loader: Loader;
  #python?: PythonBinaries;
  /** For a link's key. Sizes tell two builds of one version apart, without hashing either at every fresh checkout. */
  readonly recipe: unknown;

  constructor(scope: Scope) {
    const { python } = scope.cell;
    this.#scope = scope;
    this.#loader = new Loader(scope);
    this.recipe = [python.implementation, python.version, pythonFiles(python).map((path) => `${tryStat(path)?.size}`)];
  }

  /**
   * `libraries` are the project's own that `root` loads. They are judged here, since `root` and its other libraries may
   * provide what they lack. `linkFiles` are those that the linker read.
   */
  check(root: Loaded, libraries: readonly Loaded[], linkFiles: readonly string[]): Checked {
    const { target, python, compiler } = this.#scope.cell;
    const knowable = target.format !== "pe" && ["cpython", "pypy"].includes(python.implementation);
    const binary = knowable && this.#loader.open(root.output);
    if (!binary) return { diagnostics: [] };
    const isShared = (path: string) =>
      /\.(so[.\d]*|dylib)$/.test(path) && tryStat(resolve(this.#scope.project.root, path));
    const search = newSearch(linkFiles.filter(isShared).map((path) => dirname(path)));
    // zig may link against a stub of Apple's C library, whose symbols then stay open like any other.
    const stubbed = target.format === "macho" && compiler.name === "zig";
    const needs = [root, ...libraries].map(({ name, output, declared }) => {
      const unbound = this.#loader.open(output)?.unbound.filter((one) => !stubbed || PYTHON_NAME.test(one)) ?? [];
      return { name, symbols: unbound.filter((symbol) => !isDeclared(symbol, [...declared, ...root.declared])) };
    });
    const missing = this.#unprovided(
      binary,
      needs.flatMap(({ symbols }) => symbols),
      search,
    );
    const diagnostics = needs.flatMap(({ name, symbols }) =>
      this.#warn(
        name,
        symbols.filter((one) => missing.has(one)),
      ),
    );
    return { diagnostics, reads: search.reads, looks: search.looks, variables: search.variables };
  }

  #unprovided(binary: Library, symbols: readonly string[], search: Search): Set<string> {
    const { target, compiler, python } = this.#scope.cell;
    const apple = target.format === "macho";
    const missing = new Set(symbols);
    /** Says whether none is left. */
    const strike = (provided: (name: string) => boolean) => {
      for (const name of missing) if (provided(name)) missing.delete(name);
      return missing.size === 0;
    };
    const strikeFrom = ({ offers }: Library) => strike((name) => offers.has(name));
    if (strike((name) => PRELOADED.test(name) || (apple && APPLE_RUNTIME.test(name))) || strikeFrom(binary))
      return missing;
    this.#python ??= readPython(python, this.#loader);
    const { binaries, complete } = this.#python;
    if (binaries.some(strikeFrom) || (!complete && strike((name) => PYTHON_NAME.test(name)))) return missing;

    // zig links every part of its glibc, so the version on a symbol already shows that one of them has it.
    const libcIsBound = apple || (compiler.name === "zig" && target.libc === "glibc");
    const onlyPython = () => !libcIsBound && strike((name) => !PYTHON_NAME.test(name));
    const isReadable = (name: string) => !(apple && APPLE_LIBRARY.test(name));
    for (const library of this.#loader.dependencies(binary, search, isReadable)) {
      if (typeof library !== "string") strikeFrom(library);
      else if (C_LIBRARY.test(basename(library))) onlyPython();
      else missing.clear();
      if (missing.size === 0) return missing;
    }
    for (const name of target.libc === "glibc" ? ALWAYS_LOADED : []) {
      const library = this.#loader.find(name, binary, search);
      if (library ? strikeFrom(library) : /^lib[cm]\./.test(name) && onlyPython()) return missing;
    }
    for (const own of binaries)
      for (const library of this.#loader.dependencies(own, search, isReadable))
        if (typeof library !== "string" && strikeFrom(library)) return missing;
    // A binary that names no C library gets the process's, which was not read unless Python's led to it.
    const namesLibc = binary.needed.some((name) => C_LIBRARY.test(name));
    if (target.libc !== "glibc" && !namesLibc && !(target.native && complete)) onlyPython();
    return missing;
  }

  #warn(name: string, symbols: readonly string[]): Diagnostic[] {
    if (symbols.length === 0) return [];
    const described = symbols.map(describeSymbol);
    const more = symbols.length > MOST_NAMED ? ` and ${symbols.length - MOST_NAMED} more` : "";
    const python = `Python ${this.#scope.cell.python.version.slice(0, 2).join(".")}`;
    const message = `${name} needs ${described.slice(0, MOST_NAMED).join(", ")}${more}, which neither ${python} nor a linked library provides`;
    const ofPython = symbols.find((symbol) => PYTHON_NAME.test(symbol));
    const guess = ofPython && nearMiss(ofPython, this.#python?.binaries.flatMap(({ exports }) => exports) ?? []);
    const remedy = ofPython
      ? `${guess ? `Did you mean ${guess}? ` : ""}Check that this version of Python has ${ofPython}.`
      : "Loading it will fail: add the source or the library that defines it.";
    const hint = `${remedy} If something loaded earlier with RTLD_GLOBAL provides it, name it in runtime-symbols.`;
    return [{ ...warning(message, undefined, hint), ...(more && { detail: described.join("\n") }) }];
  }
}

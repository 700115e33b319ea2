import type { BinaryFormat } from "../model/toolchain.ts";

/** What a linked binary offers and needs. Names are as in C, without the underscore that some formats add. */
export interface BinaryInfo {
  readonly format: BinaryFormat;
  /** As in wheel tags: `x86_64`, `i686`, `aarch64`, `ppc64le`; for Mach-O also `arm64` and `universal2`. */
  readonly arch: string;
  /** Sorted. */
  readonly exports: readonly string[];
  /** Undefined symbols that something else must provide, sorted; weak ones are left out. */
  readonly imports: readonly string[];
  /** Those of the imports that the linker tied to no library, by a symbol version or a two-level name. */
  readonly unbound: readonly string[];
  /** Shared libraries, in load order. */
  readonly needed: readonly string[];
  /** ELF: each library to the versions asked of it, such as `GLIBC_2.17`. */
  readonly symbolVersions: Readonly<Record<string, readonly string[]>>;
  readonly runpaths: readonly string[];
  /** ELF: the program loader of an executable. */
  readonly interpreter?: string;
  /** Mach-O: the deployment target as `major.minor`; the lowest of a fat file's. */
  readonly minimumOs?: string;
}

/** A global that an object file defines. `marked` is protected (ELF) or used (Mach-O): a sign that survives compiling. */
export interface ObjectSymbol {
  readonly name: string;
  readonly visibility: "hidden" | "default" | "marked";
}

export function sortedSet(names: Iterable<string>): string[] {
  return [...new Set(names)].sort();
}

export function exportableNames(symbols: readonly ObjectSymbol[]): string[] {
  return sortedSet(symbols.filter(({ visibility }) => visibility !== "hidden").map(({ name }) => name));
}

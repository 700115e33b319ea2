// Which files exist, answered from folder listings: most names sought are absent, and one listing vouches for them all.
import { readdirSync } from "node:fs";
import { posix, resolve, sep } from "node:path";
import type { Observer } from "../base/observer.ts";
import { INCIDENTAL_NAME, tryStat } from "../base/snapshot.ts";

export class Listings {
  readonly #observer: Observer;
  readonly #buildFolder: string;
  readonly #observed = new Map<string, ReadonlySet<string>>();
  /** The build directory changes as tasks run, and is decided by them, so it is not observed. */
  readonly #built = new Map<string, ReadonlySet<string>>();

  constructor(observer: Observer, buildFolder: string) {
    this.#observer = observer;
    this.#buildFolder = resolve(observer.root, buildFolder) + sep;
  }

  /** In lower case, for file systems that ignore it. */
  names(folder: string): ReadonlySet<string> {
    let names = this.#observed.get(folder) ?? this.#built.get(folder);
    if (!names) {
      const isBuilt = this.#isBuilt(folder);
      names = new Set(this.#read(folder, isBuilt).map((name) => name.toLowerCase()));
      (isBuilt ? this.#built : this.#observed).set(folder, names);
    }
    return names;
  }

  exists(path: string): boolean {
    const name = posix.basename(path);
    // A snapshot's listings leave these out.
    const isListed = INCIDENTAL_NAME.test(name) || this.names(posix.dirname(path)).has(name.toLowerCase());
    return isListed && this.#isThere(path);
  }

  /** The names that a path means. Cython looks for versioned `name.cython-*.pxd` files with a wildcard, and
   * `*.py` or `*` stands for what a script learnt by listing a folder. */
  matches(path: string): string[] {
    const name = posix.basename(path).toLowerCase();
    if (!name.includes(".cython-*") && !name.startsWith("*")) return this.exists(path) ? [name] : [];
    const [prefix = "", suffix = ""] = name.split("*");
    return [...this.names(posix.dirname(path))]
      .filter((other) => other.startsWith(prefix) && other.endsWith(suffix))
      .sort();
  }

  /** As `exists`, for a few names in large folders. */
  stats(path: string): boolean {
    return this.#isThere(posix.dirname(path)) && this.#isThere(path);
  }

  #isThere(path: string): boolean {
    const { root } = this.#observer;
    return this.#isBuilt(path) ? tryStat(resolve(root, path)) !== undefined : this.#observer.kind(path) !== "missing";
  }

  /** A task has just written or removed files in the build directory. */
  noteOutputs(): void {
    this.#built.clear();
  }

  #isBuilt(path: string): boolean {
    return (resolve(this.#observer.root, path) + sep).startsWith(this.#buildFolder);
  }

  #read(folder: string, isBuilt: boolean): string[] {
    try {
      return isBuilt
        ? readdirSync(resolve(this.#observer.root, folder))
        : this.#observer.list(folder).map((entry) => entry.name);
    } catch {
      return [];
    }
  }
}

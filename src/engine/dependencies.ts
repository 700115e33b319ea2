// The files that a tool turned out to depend on, and their state now.
import { readdirSync } from "node:fs";
import { basename, dirname, isAbsolute, posix, resolve } from "node:path";
import { type Digest, hashValue } from "../base/digest.ts";
import type { Observer } from "../base/observer.ts";
import { isInside, projectPath } from "../base/paths.ts";
import { pathKind, tryStat } from "../base/snapshot.ts";
import type { Outcome } from "../model/task.ts";
import { PACKAGES, type PortableNames } from "./portable.ts";

/**
 * Portable name to state. A plain name is a file that was read, `?name` one that was only looked for, and `?$NAME` an
 * environment variable. Tasks share equal groups, so the hundreds of system headers are stored and measured once.
 */
export type Group = Readonly<Record<string, string>>;

export interface Measured {
  readonly id: Digest;
  readonly group: Group;
}

const LOOK = "?";
const VARIABLE = "?$";
const PRESENT = "present";

const isOutside = (name: string) => /^\??(?:\/|[A-Za-z]:|<packages>)/.test(name);

export class Dependencies {
  readonly #observer: Observer;
  readonly #names: PortableNames;
  readonly #buildFolder: string;
  readonly #listings = new Map<string, ReadonlySet<string>>();
  readonly #buildListings = new Map<string, ReadonlySet<string>>();
  readonly #outsideGroups = new Map<string, Measured>();
  readonly #outsideShadows = new Map<string, string[]>();

  constructor(observer: Observer, names: PortableNames, buildFolder: string) {
    this.#observer = observer;
    this.#names = names;
    this.#buildFolder = resolve(observer.root, buildFolder);
  }

  /** The project's own files, and those outside it, as two lists of portable names. */
  namesOf({ reads = [], looks = [], variables = [] }: Outcome): string[][] {
    const names = [
      ...reads.map((path) => this.#names.path(path)),
      ...looks.map((path) => LOOK + this.#names.path(path)),
      ...variables.map((name) => VARIABLE + name),
    ];
    const unique = [...new Set(names)].sort();
    return [unique.filter((name) => !isOutside(name)), unique.filter(isOutside)];
  }

  /** The two lists' states now, then a third group: the files that would be found before them on `searchPath`. */
  measure([own = [], outside = []]: readonly (readonly string[])[], searchPath: readonly string[] = []): Measured[] {
    const outsideKey = outside.join("\n");
    const outsideGroup = this.#outsideGroups.get(outsideKey) ?? this.#group(outside);
    this.#outsideGroups.set(outsideKey, outsideGroup);

    const ownFiles = this.#filesOf(own);
    // A quoted include is first sought beside the file that names it.
    const beside = [...new Set(ownFiles.map((file) => posix.dirname(file)))];
    const shadowsKey = [outsideGroup.id, ...beside, "", ...searchPath].join("\n");
    const outsideShadows =
      this.#outsideShadows.get(shadowsKey) ?? this.#shadows(this.#filesOf(outside), beside, searchPath);
    this.#outsideShadows.set(shadowsKey, outsideShadows);
    const shadows = [...this.#shadows(ownFiles, beside, searchPath), ...outsideShadows].sort();
    return [
      this.#group(own),
      outsideGroup,
      measured(Object.fromEntries(shadows.map((name) => [LOOK + name, PRESENT]))),
    ];
  }

  /** The files that were only looked for, and are there. */
  foundIn(groups: readonly Measured[]): string[] {
    const looks = groups.flatMap(({ group }) =>
      Object.keys(group).filter((name) => name.startsWith(LOOK) && group[name] === PRESENT),
    );
    return looks
      .flatMap((name) => this.#locate(name.slice(LOOK.length)) ?? [])
      .filter((path) => pathKind(tryStat(resolve(this.#observer.root, path))) === "file");
  }

  #filesOf(names: readonly string[]): string[] {
    return names.flatMap((name) => {
      const file = name.startsWith(LOOK) ? undefined : this.#locate(name);
      return file === name ? name : file ? projectPath(this.#observer.root, file) : [];
    });
  }

  #locate(name: string): string | undefined {
    const candidates = this.#names.candidates(name);
    return name.startsWith(PACKAGES) ? candidates.find((path) => this.#exists(path)) : candidates[0];
  }

  #group(names: readonly string[]): Measured {
    return measured(Object.fromEntries(names.map((name) => [name, this.#stateOf(name)])));
  }

  #stateOf(name: string): string {
    if (name.startsWith(VARIABLE)) return this.#observer.env(name.slice(VARIABLE.length)) ?? "";
    if (name.startsWith(LOOK))
      return this.#names.candidates(name.slice(1)).flatMap((path) => this.#matches(path))[0] ?? "";
    const path = this.#locate(name);
    return (path && this.#observer.digest(path)) ?? "";
  }

  #shadows(files: readonly string[], beside: readonly string[], searchPath: readonly string[]): string[] {
    const order = [...beside, ...searchPath.map((folder) => projectPath(this.#observer.root, folder))];
    const listings = order.map((folder) => this.#listing(folder));
    const found = new Set<string>();
    for (const [index, folder] of order.entries()) {
      const prefix = folder === "." ? "" : `${folder}/`;
      const below =
        index < beside.length ? [] : files.filter((file) => (prefix ? file.startsWith(prefix) : !isAbsolute(file)));
      for (const file of below) {
        const included = file.slice(prefix.length);
        const top = (included.split("/", 1)[0] as string).toLowerCase();
        for (let earlier = 0; earlier < index; earlier++) {
          const rival = listings[earlier]?.has(top) && posix.join(order[earlier] as string, included);
          if (rival && rival !== file && this.#exists(rival)) found.add(this.#names.path(rival));
        }
      }
    }
    return [...found];
  }

  /** Cython looks for versioned `name.cython-*.pxd` files with a wildcard. */
  #matches(path: string): string[] {
    if (!path.includes(".cython-*")) return this.#exists(path) ? [PRESENT] : [];
    const [prefix = "", suffix = ""] = posix.basename(path).toLowerCase().split("*");
    const versions = [...this.#listing(posix.dirname(path))].filter(
      (name) => name.startsWith(prefix) && name.endsWith(suffix),
    );
    return versions.length > 0 ? [versions.sort().join()] : [];
  }

  /** Answered from folder listings: most names sought are absent, and one listing vouches for all of them. */
  #exists(path: string): boolean {
    const folder = dirname(path);
    if (!this.#listing(folder).has(basename(path).toLowerCase())) return false;
    return this.#buildListings.has(folder) || this.#observer.kind(path) !== "missing";
  }

  /** In lower case, for file systems that ignore it. */
  #listing(folder: string): ReadonlySet<string> {
    let names = this.#listings.get(folder) ?? this.#buildListings.get(folder);
    if (!names) {
      const absolute = resolve(this.#observer.root, folder);
      const inBuild = isInside(this.#buildFolder, absolute);
      names = new Set((inBuild ? namesIn(absolute) : this.#observedNames(absolute)).map((name) => name.toLowerCase()));
      (inBuild ? this.#buildListings : this.#listings).set(folder, names);
    }
    return names;
  }

  #observedNames(folder: string): string[] {
    try {
      return this.#observer.list(folder).map((entry) => entry.name);
    } catch {
      return [];
    }
  }

  /** A task has just written or removed files in the build directory. */
  noteOutputs(): void {
    this.#buildListings.clear();
  }
}

function measured(group: Group): Measured {
  return { id: hashValue(group), group };
}

/** The build directory changes as tasks run, and is decided by them, so it is not observed. */
function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

// The files that a tool turned out to depend on, and their state now.
import { isAbsolute, posix } from "node:path";
import { type Digest, hashValue } from "../base/digest.ts";
import type { Observer } from "../base/observer.ts";
import { plainSpelling, systemPath } from "../base/paths.ts";
import { tryStat } from "../base/snapshot.ts";
import type { Attempt, Discovered } from "../model/task.ts";
import { type PortableNames, ROOT } from "./portable.ts";
import { findShadows } from "./shadows.ts";

/**
 * Portable name to state. A plain name is a file that was read, `?name` one that was only looked for, `?$NAME` an
 * environment variable, and `?@folder` a local folder that the result is bound to. Tasks share equal groups, so the
 * hundreds of system headers are stored and measured once.
 */
export type Group = Readonly<Record<string, string>>;

export interface Measured {
  readonly id: Digest;
  readonly group: Group;
}

interface Outside extends Measured {
  /** Those that were read, and their folders. */
  readonly files: readonly string[];
  readonly folders: readonly string[];
}

type Search = Pick<Attempt, "searchPath" | "anchors">;

const LOOK = "?";
const VARIABLE = "?$";
const FOLDER = "?@";
const PRESENT = "present";

const isOutside = (name: string) => /^\??(?:\/|[A-Za-z]:|<packages>|<standard>)/.test(name);

/** A file's own name must not pass for one of the marks. */
const unmarked = (name: string) => (/^[?$@]/.test(name) ? `./${name}` : name);

export class Dependencies {
  readonly #observer: Observer;
  readonly #names: PortableNames;
  readonly #outside = new Map<string | Group, Outside>();
  readonly #filesRead = new Map<Group, string[]>();
  readonly #outsideShadows = new Map<string, string[]>();

  constructor(observer: Observer, names: PortableNames) {
    this.#observer = observer;
    this.#names = names;
  }

  /** `bound` are the local folders whose names are in the outputs. */
  record(discovered: Discovered, search: Search, bound: readonly string[] = []): Measured[] {
    const { reads = [], looks = [], variables = [], local } = discovered;
    const named = this.#namer(search);
    const root = this.#names.localFolders.filter(({ token }) => local && token === ROOT).map(({ path }) => path);
    const names = [
      ...reads.flatMap(named),
      ...looks.flatMap(named).map((name) => LOOK + name),
      ...variables.map((name) => VARIABLE + name),
      ...[...bound, ...root].map((folder) => FOLDER + folder),
    ];
    const unique = [...new Set(names)].sort();
    return this.#measure(
      unique.filter((name) => !isOutside(name)),
      this.#measureOutside(unique.filter(isOutside)),
      search,
    );
  }

  /** What an earlier `record` would give now. */
  remeasure([own = {}, outside = {}]: readonly (Group | undefined)[], search: Search): Measured[] {
    const now = this.#outside.get(outside) ?? this.#measureOutside(Object.keys(outside));
    this.#outside.set(outside, now);
    return this.#measure(Object.keys(own), now, search);
  }

  /** Those of a group that were read. */
  filesIn(group: Group): readonly string[] {
    const files = this.#filesRead.get(group) ?? this.#readFiles(Object.keys(group));
    this.#filesRead.set(group, files);
    return files;
  }

  /** Whether all that a tool started at `timeMs` may have met has stayed as this build knows it. */
  steadySince(reads: readonly string[], groups: readonly Measured[], timeMs: number): boolean {
    const found = groups
      .flatMap(({ group }) => Object.keys(group).filter((name) => name.startsWith(LOOK) && group[name] === PRESENT))
      .flatMap((name) => this.#names.locate(name.slice(LOOK.length)) ?? []);
    // Those were not read, so only their arrival counts, and a large library need not be hashed.
    const isNew = (path: string) => {
      const stat = tryStat(systemPath(this.#observer.root, path));
      return stat?.isFile() === true && Number(stat.ctimeMs) > timeMs - 2000;
    };
    return [...reads, ...found.filter(isNew)].every((path) => this.#observer.steadySince(path, timeMs));
  }

  #namer({ anchors = [] }: Search): (path: string) => string[] {
    const plain = anchors.map(plainSpelling);
    return (path) => this.#names.discovered(path, plain).map(unmarked);
  }

  #measureOutside(names: readonly string[]): Outside {
    const key = names.join("\n");
    let outside = this.#outside.get(key);
    if (!outside) {
      const files = this.#readFiles(names);
      outside = { ...this.#group(names), files, folders: parentFolders(files) };
      this.#outside.set(key, outside);
    }
    return outside;
  }

  /** The project's own files, those outside it, and the files that would be found before either. */
  #measure(own: readonly string[], outside: Outside, search: Search): Measured[] {
    const groups = [this.#group(own), { id: outside.id, group: outside.group }];
    if (!search.searchPath) return [...groups, measured({})];

    // A file found through an absolute folder of the project may be on record by its place in the project.
    const folders = search.searchPath.folders.flatMap((folder) => [
      ...new Set([plainSpelling(folder), this.#names.inProject(folder)]),
    ]);
    const searchPath = { ...search.searchPath, folders };
    const ownFiles = this.#readFiles(own);
    const beside = [...parentFolders(ownFiles), ...outside.folders];
    const shadowNames = (files: readonly string[]) =>
      findShadows(files, beside, searchPath, this.#names).flatMap(this.#namer(search));
    const shadowsKey = JSON.stringify([outside.id, parentFolders(ownFiles), searchPath, search.anchors]);
    const outsideShadows = this.#outsideShadows.get(shadowsKey) ?? shadowNames(outside.files);
    this.#outsideShadows.set(shadowsKey, outsideShadows);
    const names = [...shadowNames(ownFiles), ...outsideShadows].sort();
    return [...groups, measured(Object.fromEntries(names.map((name) => [LOOK + name, PRESENT])))];
  }

  #readFiles(names: readonly string[]): string[] {
    return names.flatMap((name) => (name.startsWith(LOOK) ? [] : (this.#names.locate(name) ?? [])));
  }

  #group(names: readonly string[]): Measured {
    return measured(Object.fromEntries(names.map((name) => [name, this.#state(name)])));
  }

  #state(marked: string): string {
    if (marked.startsWith(VARIABLE)) {
      const value = this.#observer.env(marked.slice(VARIABLE.length));
      // A script may tell an empty variable from one that is not set, and may read one that holds a secret.
      return value === undefined ? "" : hashValue(value);
    }
    const { localFolders, listings } = this.#names;
    if (marked.startsWith(FOLDER)) return localFolders.find(({ path }) => FOLDER + path === marked)?.token ?? "";
    const name = marked.startsWith(LOOK) ? marked.slice(LOOK.length) : marked;
    if (this.#names.isAmbiguous(name)) return `in ${this.#names.holders(name).join(", ")}`;
    const path = this.#names.locate(name);
    if (!path) return "";
    if (name === marked) return this.#observer.digest(path) ?? "";
    if (path.includes("*")) return listings.matches(path).join();
    // The system's folders are large, and few names are sought in each.
    const isPresent = isAbsolute(name) ? listings.stats(path) : listings.exists(path);
    return isPresent ? PRESENT : "";
  }
}

const parentFolders = (files: readonly string[]) => [...new Set(files.map((file) => posix.dirname(file)))];

function measured(group: Group): Measured {
  return { id: hashValue(group), group };
}

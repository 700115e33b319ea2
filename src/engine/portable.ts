// Keys and records never hold the folders that differ between checkouts, build directories and environments.
import { isAbsolute, resolve } from "node:path";
import type { Observer } from "../base/observer.ts";
import { ignoresCase, plainSpelling, toPosix } from "../base/paths.ts";
import type { LocalFolders } from "../model/task.ts";
import { Listings } from "./listings.ts";

export const BUILD = "<build>";
const PACKAGES = "<packages>";
const STANDARD = "<standard>";
export const ROOT = "<root>";

interface LocalFolder {
  readonly path: string;
  readonly token: string;
}

/** A file is named as it was reached, so that the name leads to the same file as the tool would find in any checkout. */
export class PortableNames {
  readonly listings: Listings;
  /** Absolute. */
  readonly localFolders: readonly LocalFolder[];
  /** Makes paths that the file system takes for the same compare as equal. */
  readonly fold: (path: string) => string;
  readonly #folders: LocalFolders;
  readonly #nearestFirst: readonly LocalFolder[];
  readonly #spellings = new Map<string, string>();
  readonly #holders = new Map<string, string[]>();

  constructor(observer: Observer, folders: LocalFolders) {
    const { root } = observer;
    this.#folders = folders;
    this.listings = new Listings(observer, folders.build);
    this.fold = ignoresCase(root) ? (path) => path.toLowerCase() : (path) => path;
    this.localFolders = [
      { path: toPosix(resolve(root, folders.build)), token: BUILD },
      { path: toPosix(root), token: ROOT },
      ...folders.packages.map((folder) => ({ path: plainSpelling(folder), token: PACKAGES })),
      ...(folders.standard ? [{ path: plainSpelling(folders.standard), token: STANDARD }] : []),
    ];
    const nearestFirst = this.localFolders.toSorted((a, b) => b.path.length - a.path.length);
    this.#nearestFirst = [{ path: folders.build, token: BUILD }, ...nearestFirst];
  }

  /** The rest of `path` after `folder`: empty, or led by `/`. */
  below(folder: string, path: string): string | undefined {
    if (path.length !== folder.length && path[folder.length] !== "/") return undefined;
    return this.fold(path).startsWith(this.fold(folder)) ? path.slice(folder.length) : undefined;
  }

  /** For a recipe. A path that holds no local folder stays as it was written. */
  readonly spell = (path: string): string => {
    let spelling = this.#spellings.get(path);
    if (spelling === undefined) {
      const name = this.#tokenised(plainSpelling(path));
      spelling = name === undefined || this.isAmbiguous(name) ? path : name;
      this.#spellings.set(path, spelling);
    }
    return spelling;
  };

  /** For a file that a task declares. */
  name(path: string): string {
    return plainSpelling(this.spell(path).replace(`${ROOT}/`, ""));
  }

  /** The path that its name leads back to: relative to the project, where it lies there. */
  inProject(path: string): string {
    const name = this.name(path);
    if (name === ROOT || name === BUILD) return name === ROOT ? "." : this.#folders.build;
    return name.startsWith(`${BUILD}/`)
      ? (this.locate(name) as string)
      : name.startsWith("<")
        ? plainSpelling(path)
        : name;
  }

  /** For a file that a tool reported. One among packages of the same name also depends on which those are. */
  discovered(path: string, anchors: readonly string[]): string[] {
    const plain = plainSpelling(path);
    const name = this.#tokenised(plain);
    if (name === undefined) return [plain];
    const moves = name.startsWith(BUILD) || anchors.some((anchor) => this.below(anchor, plain) !== undefined);
    if (!moves) return [plain];
    return this.isAmbiguous(name) ? [plain, name] : [name.replace(`${ROOT}/`, "")];
  }

  /** Undefined for a file of a package that is not installed. */
  locate(name: string): string | undefined {
    if (name.startsWith(`${BUILD}/`)) return this.#folders.build + name.slice(BUILD.length);
    if (name.startsWith(`${STANDARD}/`)) return this.#folders.standard + name.slice(STANDARD.length);
    if (!name.startsWith(`${PACKAGES}/`)) return name;
    const [holder] = this.holders(name);
    return holder && holder + name.slice(PACKAGES.length);
  }

  /** The folders of installed packages that have this name's top-level entry. */
  holders(name: string): readonly string[] {
    const [, top = ""] = name.split("/", 2);
    let holders = this.#holders.get(top);
    if (!holders) {
      const folders = [...new Set(this.#folders.packages.map(plainSpelling))];
      holders = folders.filter((folder) => this.listings.matches(`${folder}/${top}`).length > 0);
      this.#holders.set(top, holders);
    }
    return holders;
  }

  isAmbiguous(name: string): boolean {
    return name.startsWith(`${PACKAGES}/`) && (name.includes("/../") || this.holders(name).length > 1);
  }

  #tokenised(path: string): string | undefined {
    for (const { path: folder, token } of this.#nearestFirst) {
      const rest = isAbsolute(folder) === isAbsolute(path) ? this.below(folder, path) : undefined;
      if (rest !== undefined) return token + rest;
    }
    return undefined;
  }
}

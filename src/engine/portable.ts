// Keys and records never hold the folders that differ between checkouts, build directories and environments.
import { resolve } from "node:path";
import { projectPath, toPosix } from "../base/paths.ts";
import type { LocalFolders } from "../model/task.ts";

export const BUILD = "<build>";
export const PACKAGES = "<packages>";
const ROOT = "<root>";

/** Arguments that put their text into the output, where another folder's name would be wrong. */
const VERBATIM = /^[-/]D|rpath/;

const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

export class PortableNames {
  readonly #root: string;
  readonly #folders: LocalFolders;
  readonly #tokens = new Map<string, string>();
  readonly #pattern: RegExp;
  readonly #paths = new Map<string, string>();

  constructor(root: string, folders: LocalFolders) {
    this.#root = root;
    this.#folders = folders;
    const add = (folder: string, token: string) => {
      const absolute = resolve(root, folder);
      for (const spelling of [absolute, toPosix(absolute), projectPath(root, folder)]) {
        if (spelling !== ".") this.#tokens.set(spelling, token);
      }
    };
    add(root, ROOT);
    for (const folder of folders.packages) add(folder, PACKAGES);
    add(folders.build, BUILD);
    const longestFirst = [...this.#tokens.keys()].sort((a, b) => b.length - a.length).map(escaped);
    this.#pattern = new RegExp(
      String.raw`(?<=^|[=,:"\s]|^[-/@][A-Za-z]{0,8}(?:\./)?)(?:${longestFirst.join("|")})(?=$|[\\/=,"\s])`,
      "g",
    );
  }

  text(text: string): string {
    return VERBATIM.test(text) && !text.includes("\n")
      ? text
      : text.replace(this.#pattern, (folder) => this.#tokens.get(folder) ?? folder);
  }

  /** JSON in which every string, and every key, is portable. */
  json(value: unknown): string {
    return JSON.stringify(value, (_, item) => {
      if (typeof item === "string") return this.text(item);
      if (!item || typeof item !== "object" || Array.isArray(item)) return item;
      return Object.fromEntries(Object.entries(item).map(([key, inner]) => [this.text(key), inner]));
    });
  }

  path(path: string): string {
    let name = this.#paths.get(path);
    if (name === undefined) {
      name = projectPath(this.#root, path);
      const folders = [...this.#tokens.keys()].filter((folder) => name?.startsWith(`${folder}/`));
      const nearest = folders.sort((a, b) => b.length - a.length)[0];
      if (nearest) name = this.#tokens.get(nearest) + name.slice(nearest.length);
      this.#paths.set(path, name);
    }
    return name;
  }

  /** The paths that a portable name may stand for here, in search order. */
  candidates(name: string): string[] {
    if (name.startsWith(`${BUILD}/`)) return [this.#folders.build + name.slice(BUILD.length)];
    if (name.startsWith(`${PACKAGES}/`))
      return this.#folders.packages.map((folder) => folder + name.slice(PACKAGES.length));
    return [name];
  }
}

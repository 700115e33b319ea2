// The shared libraries that a binary brings into a process, as far as they can be found from here.
import { readFileSync, realpathSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { DiagnosticError, errorCode } from "../../../base/diagnostics.ts";
import { projectPath } from "../../../base/paths.ts";
import { tryStat } from "../../../base/snapshot.ts";
import type { BinaryInfo } from "../../../binary/info.ts";
import { readBinary } from "../../../binary/read.ts";
import type { Scope } from "../../scope.ts";

export interface Library extends BinaryInfo {
  /** Absolute. */
  readonly path: string;
  readonly offers: ReadonlySet<string>;
}

/** One search, and what its answer came to depend on. */
export interface Search {
  /** Where the link found its libraries. */
  readonly folders: readonly string[];
  readonly reads: string[];
  readonly looks: string[];
  readonly variables: string[];
}

export const newSearch = (folders: readonly string[]): Search => ({ folders, reads: [], looks: [], variables: [] });

/** Reads each file once, however many modules of the cell need it. */
export class Loader {
  readonly #scope: Scope;
  readonly #libraries = new Map<string, Library | undefined>();

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  /** Undefined for what is no readable binary, such as a linker script. */
  open(given: string): Library | undefined {
    const path = resolve(this.#scope.project.root, given);
    if (!this.#libraries.has(path)) {
      try {
        const info = readBinary(path, readFileSync(path));
        this.#libraries.set(path, { ...info, path, offers: new Set(info.exports) });
      } catch (thrown) {
        if (!(thrown instanceof DiagnosticError || errorCode(thrown))) throw thrown;
        this.#libraries.set(path, undefined);
      }
    }
    return this.#libraries.get(path);
  }

  find(name: string, user: Library, search: Search): Library | undefined {
    for (const candidate of this.#candidates(name, user, search)) {
      const path = projectPath(this.#scope.project.root, candidate);
      const present = tryStat(resolve(this.#scope.project.root, path))?.isFile();
      const library = present ? this.open(path) : undefined;
      (library ? search.reads : search.looks).push(path);
      if (library?.format === user.format && (library.arch === user.arch || user.format === "macho")) return library;
    }
    return undefined;
  }

  /** Nearest first, and only as far as the caller reads. A name stands for a library that was not found. */
  *dependencies(root: Library, search: Search, wanted = (_name: string) => true): Generator<Library | string> {
    const seen = new Set<string>();
    const users = [root];
    for (const user of users) {
      for (const name of user.needed.filter((one) => !seen.has(one) && wanted(one))) {
        seen.add(name);
        const library = this.find(name, user, search);
        if (library) users.push(library);
        yield library ?? name;
      }
    }
  }

  *#candidates(name: string, user: Library, search: Search): Generator<string> {
    const { cell, context } = this.#scope;
    if (/^[^@].*\//.test(name)) yield name;
    const within = (folders: readonly string[]) => [...new Set(folders)].map((folder) => join(folder, basename(name)));
    yield* within(search.folders);
    const origin = () => dirname(realpathSync(user.path));
    yield* within(user.runpaths.map((folder) => folder.replace(/\$ORIGIN|\$\{ORIGIN\}|@loader_path/, origin)));
    const multiarch = cell.python.config.MULTIARCH ?? "";
    const usual = [`/usr/lib/${multiarch}`, `/lib/${multiarch}`, "/usr/lib64", "/lib64", "/usr/lib", "/lib"];
    yield* within([...cell.compiler.systemLibraryDirs, ...usual.map((folder) => (cell.target.sysroot ?? "") + folder)]);
    search.variables.push("LD_LIBRARY_PATH");
    yield* within((context.observer.env("LD_LIBRARY_PATH") ?? "").split(delimiter).filter(Boolean));
  }
}

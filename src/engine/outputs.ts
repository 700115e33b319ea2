// A task's files in the build directory.

import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { replaceFile } from "../base/atomic.ts";
import type { Digest } from "../base/digest.ts";
import { remove } from "../base/in-use.ts";
import type { Observer } from "../base/observer.ts";
import type { Work } from "../model/task.ts";
import { BUILD, type PortableNames } from "./portable.ts";

/** By portable name. */
export type OutputDigests = Readonly<Record<string, Digest>>;

export class Outputs {
  readonly #work: Work;
  readonly #names: PortableNames;
  readonly #observer: Observer;

  constructor(work: Work, names: PortableNames, observer: Observer) {
    this.#work = work;
    this.#names = names;
    this.#observer = observer;
  }

  readonly path = (name: string): string => resolve(this.#observer.root, this.#names.locate(name) ?? name);

  get #declared(): string[] {
    return [...this.#work.outputs, ...(this.#work.optionalOutputs ?? [])];
  }

  /** How the files differ from those recorded, if they do. */
  describeDamage(recorded: OutputDigests): string | undefined {
    const optional = this.#work.optionalOutputs?.map((path) => this.#names.name(path)) ?? [];
    for (const name of new Set([...Object.keys(recorded), ...optional])) {
      const digest = this.#observer.digest(this.path(name));
      if (digest !== recorded[name]) return `${name.replace(`${BUILD}/`, "")} was ${digest ? "altered" : "deleted"}`;
    }
    return undefined;
  }

  /** A tool must not see its last output, and a process that has that one loaded must keep it. */
  clear(): void {
    if (this.#work.published) return;
    for (const output of this.#declared) {
      const path = resolve(this.#observer.root, output);
      remove(path);
      mkdirSync(dirname(path), { recursive: true });
      this.#observer.forget(path);
    }
    this.#names.listings.noteOutputs();
  }

  /** Of those of these files that have just been written. */
  digest(paths: readonly string[]): OutputDigests {
    this.#names.listings.noteOutputs();
    const digests = paths.map((path) => {
      this.#observer.forget(path);
      return [this.#names.name(path), this.#observer.digest(path)];
    });
    return Object.fromEntries(digests.filter(([, digest]) => digest));
  }

  /** For files that the store has just restored, and has checked. */
  adopt(restored: OutputDigests): void {
    this.#names.listings.noteOutputs();
    for (const [name, digest] of Object.entries(restored)) this.#observer.wrote(this.path(name), digest);
  }

  /** The local folders whose names are in their bytes. */
  boundFolders(written: OutputDigests): string[] {
    if (this.#work.published || this.#work.varies) return [];
    const { fold, localFolders } = this.#names;
    const texts = Object.keys(written).map((name) => fold(readFileSync(this.path(name), "latin1")));
    const spellings = (path: string) =>
      (sep === "/" ? [path] : [path, path.replaceAll("/", "\\"), path.replaceAll("/", "\\\\")])
        .flatMap((spelling) => [Buffer.from(spelling), Buffer.from(spelling, "utf16le")])
        .map((bytes) => fold(bytes.toString("latin1")));
    return localFolders
      .map(({ path }) => path)
      .filter((path) => spellings(path).some((spelling) => texts.some((text) => text.includes(spelling))));
  }

  /** Gives another cell's folder the same files. Says whether that changed anything. */
  mirror(written: OutputDigests, folder: string): boolean {
    const { root } = this.#observer;
    const stale = this.#declared
      .map((output) => ({ output, name: this.#names.name(output) }))
      .map(({ output, name }) => ({
        output,
        digest: written[name],
        copy: resolve(root, folder + name.slice(BUILD.length)),
      }))
      .filter(({ copy, digest }) => this.#observer.digest(copy) !== digest);
    for (const { output, digest, copy } of stale) {
      if (digest) replaceFile(copy, (partial) => copyFileSync(resolve(root, output), partial));
      else remove(copy);
      this.#observer.forget(copy);
    }
    return stale.length > 0;
  }
}

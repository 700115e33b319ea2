// The per-user store: key → the results seen under it → content by digest. Whatever is wrong with it is a miss.
import { appendFileSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { replaceFile, writeAtomically } from "../base/atomic.ts";
import type { Diagnostic } from "../base/diagnostics.ts";
import { type Digest, hashContent } from "../base/digest.ts";
import type { Group, Measured } from "./dependencies.ts";
import { WRITTEN_LOG } from "./usage.ts";

const FORMAT = "v2";

/** One source can have several results, for different contents of its headers. */
const RESULTS_PER_KEY = 12;

export interface Result {
  /** The ids of its dependency groups. */
  readonly groups: readonly Digest[];
  /** By portable name. */
  readonly outputs: Readonly<Record<string, Digest>>;
  readonly log: string;
  readonly diagnostics: readonly Diagnostic[];
  readonly ms: number;
}

export interface StoredResult extends Result {
  readonly executable: readonly string[];
}

export class Store {
  readonly #folder: string;
  readonly #groups = new Map<Digest, Group | undefined>();
  /** Why something could not be stored. */
  failure: unknown;

  constructor(folder: string) {
    this.#folder = folder;
  }

  results(key: Digest): StoredResult[] {
    const entry = this.#read(this.#path("keys", key))?.toString() ?? "";
    const [checksum, body] = [entry.slice(0, key.length), entry.slice(key.length)];
    return checksum === hashContent(key + body) ? JSON.parse(body) : [];
  }

  group(id: Digest): Group | undefined {
    if (!this.#groups.has(id)) this.#groups.set(id, JSON.parse(this.#content(id)?.toString() ?? "null") ?? undefined);
    return this.#groups.get(id);
  }

  /** Writes the outputs, if the store has all of them whole. */
  restore(result: StoredResult, pathOf: (name: string) => string): boolean {
    const contents = Object.entries(result.outputs).map(([name, digest]) => ({ name, content: this.#content(digest) }));
    if (contents.some(({ content }) => !content)) return false;
    for (const { name, content = "" } of contents) {
      const mode = result.executable.includes(name) ? 0o777 : 0o666;
      replaceFile(pathOf(name), (partial) => writeFileSync(partial, content, { mode }));
    }
    return true;
  }

  save(key: Digest, result: Result, groups: readonly Measured[], pathOf: (name: string) => string): void {
    try {
      for (const { id, group } of groups) {
        if (!this.group(id)) this.#write(this.#path("content", id), JSON.stringify(group));
        this.#groups.set(id, group);
      }
      for (const [name, digest] of Object.entries(result.outputs))
        this.#write(this.#path("content", digest), readFileSync(pathOf(name)));
      const executable = Object.keys(result.outputs).filter((name) => statSync(pathOf(name)).mode & 0o100);
      const others = this.results(key).filter((other) => other.groups.join() !== result.groups.join());
      const body = JSON.stringify([{ ...result, executable }, ...others].slice(0, RESULTS_PER_KEY));
      this.#write(this.#path("keys", key), hashContent(key + body) + body);
    } catch (thrown) {
      this.failure ??= thrown;
    }
  }

  #path(section: "keys" | "content", digest: Digest): string {
    return join(this.#folder, FORMAT, section, digest.slice(0, 2), digest);
  }

  #content(digest: Digest): Buffer | undefined {
    const path = this.#path("content", digest);
    const content = this.#read(path);
    if (!content || hashContent(content) === digest) return content;
    attempt(() => rmSync(path));
    return undefined;
  }

  /** Marks the file as used, since the least recently used are the first to go. */
  #read(path: string): Buffer | undefined {
    const content = attempt(() => readFileSync(path));
    if (content) attempt(() => utimesSync(path, new Date(), new Date()));
    return content;
  }

  #write(path: string, content: string | Buffer): void {
    writeAtomically(path, content);
    appendFileSync(join(this.#folder, WRITTEN_LOG), `${content.length}\n`);
  }
}

function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

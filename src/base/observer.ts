import { accessSync, constants, type Dirent, readdirSync, readFileSync } from "node:fs";
import { basename, delimiter, dirname, resolve } from "node:path";
import { type Digest, hashContent, hashFile } from "./digest.ts";
import { systemPath } from "./paths.ts";
import {
  listingDigest,
  type PathKind,
  pathKind,
  type Sighting,
  type Snapshot,
  statSignature,
  trustedSignature,
  tryStat,
} from "./snapshot.ts";

/**
 * Every look at the machine that decides what gets built goes through one Observer, which remembers the first answer.
 * While all those answers hold, the next build has nothing to do. Relative paths start at `root`.
 */
export class Observer {
  readonly root: string;
  readonly #files = new Map<string, Sighting>();
  readonly #directories = new Map<string, { signature: string; entries: Dirent[] }>();
  readonly #kinds = new Map<string, PathKind>();
  readonly #env: Snapshot["env"] = {};
  readonly #written = new Set<string>();
  readonly #ownEntries = new Map<string, Map<string, boolean>>();
  #known = new Map<string, Sighting>();
  #complete = true;

  constructor(root: string) {
    this.root = root;
  }

  /** Digests from an earlier build, each reused while its signature holds. */
  remember(sightings: readonly Sighting[]): void {
    this.#known = new Map(sightings.map((sighting) => [sighting[0], sighting]));
  }

  /** Follows symbolic links. */
  kind(path: string): PathKind {
    const absolute = systemPath(this.root, path);
    let kind = this.#kinds.get(absolute);
    if (!kind) {
      kind = pathKind(tryStat(absolute));
      this.#kinds.set(absolute, kind);
    }
    return kind;
  }

  /** Undefined if there is no such file. */
  read(path: string): Buffer | undefined {
    const absolute = systemPath(this.root, path);
    const stat = tryStat(absolute);
    if (!stat?.isFile()) return this.#absent(absolute, pathKind(stat));
    const signature = trustedSignature(stat);
    const content = readFileSync(absolute);
    const seen = this.#files.get(absolute);
    if (!seen?.[2]) this.#files.set(absolute, [absolute, signature, hashContent(content)]);
    return content;
  }

  /** Undefined if there is no such file. */
  digest(path: string): Digest | undefined {
    const absolute = systemPath(this.root, path);
    const seen = this.#files.get(absolute);
    if (seen?.[2]) return seen[2] as Digest;
    const stat = tryStat(absolute);
    if (!stat?.isFile()) return this.#absent(absolute, pathKind(stat));
    const known = this.#known.get(absolute);
    const sighting: Sighting =
      known?.[2] && known[1] === statSignature(stat) ? known : [absolute, trustedSignature(stat), hashFile(absolute)];
    this.#files.set(absolute, sighting);
    return sighting[2] as Digest;
  }

  /** Size and time of a program too large to hash, or of a folder; any change to it ends the no-op. */
  fingerprint(path: string): string | undefined {
    const absolute = systemPath(this.root, path);
    const stat = tryStat(absolute);
    if (!stat) return this.#absent(absolute, "missing");
    if (!this.#files.has(absolute)) this.#files.set(absolute, [absolute, statSignature(stat), ""]);
    return `${stat.size}:${stat.mtimeNs}`;
  }

  /** In no set order; empty if there is no such folder. Each folder is read once. */
  list(path: string): readonly Dirent[] {
    const absolute = systemPath(this.root, path);
    const seen = this.#directories.get(absolute);
    if (seen) return seen.entries;
    const stat = tryStat(absolute);
    if (!stat?.isDirectory()) return this.#absent(absolute, pathKind(stat)) ?? [];
    const signature = trustedSignature(stat);
    const entries = readdirSync(absolute, { withFileTypes: true });
    this.#directories.set(absolute, { signature, entries });
    return entries;
  }

  env(name: string): string | undefined {
    this.#env[name] = process.env[name] ?? null;
    return process.env[name];
  }

  /** The absolute path of a program: on PATH, or as given if it has a folder part. */
  which(program: string): string | undefined {
    const folders = /[\\/]/.test(program) ? [this.root] : (this.env("PATH") ?? "").split(delimiter).filter(Boolean);
    const endings = process.platform === "win32" ? [...(this.env("PATHEXT") ?? ".EXE").split(";"), ""] : [""];
    return folders
      .flatMap((folder) => endings.map((ending) => resolve(folder, program + ending)))
      .find((candidate) => this.kind(candidate) === "file" && isExecutable(candidate));
  }

  /** For a file that this build has just written or removed. */
  forget(path: string): void {
    const absolute = systemPath(this.root, path);
    this.#files.delete(absolute);
    this.#kinds.delete(absolute);
    this.#known.delete(absolute);
    this.#written.add(absolute);
  }

  /** For a file that this build has just written, whose content it knows. Too new to have a signature. */
  wrote(path: string, digest: Digest): void {
    const absolute = systemPath(this.root, path);
    this.forget(absolute);
    this.#files.set(absolute, [absolute, "", digest]);
  }

  /** For a file that this build has added to a folder or removed from it, and that no build takes for a source. */
  changedEntry(path: string, present: boolean): void {
    const absolute = systemPath(this.root, path);
    const folder = dirname(absolute);
    this.#ownEntries.set(folder, (this.#ownEntries.get(folder) ?? new Map()).set(basename(absolute), present));
  }

  /** Whether a file has kept, since before `timeMs`, the content that this build knows it by. */
  steadySince(path: string, timeMs: number): boolean {
    const absolute = systemPath(this.root, path);
    const stat = tryStat(absolute);
    const digest = this.digest(absolute);
    if (!stat || !digest) return false;
    // A change time in the future comes from another machine's clock, and says nothing.
    const changedMs = Number(stat.ctimeMs);
    const coarse = stat.ctimeNs % 1_000_000_000n === 0n && !this.#written.has(absolute);
    if (changedMs > timeMs - (coarse ? 2000 : 0) && changedMs <= Date.now() + 1000) return false;
    return this.#files.get(absolute)?.[1] === statSignature(stat) || hashFile(absolute) === digest;
  }

  /** The build depends on something that no snapshot can hold, so the next one must look again. */
  distrust(): void {
    this.#complete = false;
  }

  get complete(): boolean {
    return this.#complete;
  }

  get sightings(): Sighting[] {
    return [...this.#files.values()];
  }

  snapshot(): Snapshot {
    return {
      files: this.sightings,
      directories: [...this.#directories].map(([path, { signature, entries }]) => {
        const own = this.#ownEntries.get(path);
        const names = entries.map((entry) => entry.name);
        if (!own) return [path, signature, listingDigest(names)];
        return [
          path,
          "",
          listingDigest([...new Set([...names, ...own.keys()])].filter((name) => own.get(name) ?? true)),
        ];
      }),
      kinds: [...this.#kinds].filter(([path, kind]) => kind !== "file" || !this.#files.has(path)),
      env: { ...this.#env },
    };
  }

  #absent(absolute: string, kind: PathKind): undefined {
    if (!this.#kinds.has(absolute)) this.#kinds.set(absolute, kind);
    return undefined;
  }
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

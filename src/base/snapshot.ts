// What a build saw of the machine, and the check that all of it is still so.
// The editable import hook reads the same format in Python.
import { type BigIntStats, readdirSync, statSync } from "node:fs";
import { digestOf, digestOfFile } from "./digest.ts";

/** Absolute path, signature, digest. An empty signature is never trusted; with an empty digest only the signature counts. */
export type Sighting = [path: string, signature: string, digest: string];

export type PathKind = "file" | "directory" | "missing";

export interface Snapshot {
  files: Sighting[];
  /** The digest is that of `listingDigest`. */
  directories: Sighting[];
  kinds: [path: string, kind: PathKind][];
  env: Record<string, string | null>;
}

export function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function kindOf(stat: BigIntStats | undefined): PathKind {
  if (stat?.isDirectory()) return "directory";
  return stat?.isFile() ? "file" : "missing";
}

export function signatureOf(stat: BigIntStats): string {
  return `${stat.size}:${stat.mtimeNs}:${stat.ctimeNs}:${stat.ino}`;
}

/** Empty while a second write could still land on the same timestamp. */
export function trustedSignatureOf(stat: BigIntStats): string {
  const wholeSeconds = stat.ctimeNs % 1_000_000_000n === 0n;
  return Date.now() - Number(stat.ctimeMs) > (wholeSeconds ? 2500 : 40) ? signatureOf(stat) : "";
}

/** Names that come and go without changing any build: bytecode, binaries built in place, editors' scratch files. */
export const INCIDENTAL_NAME = /^__pycache__$|^\.pyxbuild-|^\.#|\.(so|pyd|sw[a-p])$|~$/;

/** SHA-256 of the names that matter, sorted by their UTF-8 bytes and joined with `/`. */
export function listingDigest(names: readonly string[]): string {
  const kept = names.filter((name) => !INCIDENTAL_NAME.test(name)).map((name) => Buffer.from(name));
  return digestOf(kept.sort(Buffer.compare).join("/"));
}

/** Compares a snapshot with the machine. `resigned` means equal in content, with newer signatures written into it. */
export function compareSnapshot(snapshot: Snapshot): "same" | "resigned" | "changed" {
  let resigned = false;
  const holds = (sighting: Sighting, digestNow: (path: string) => string): boolean => {
    const [path, signature, digest] = sighting;
    const stat = statOf(path);
    if (!stat) return false;
    if (signature === signatureOf(stat)) return true;
    const trusted = trustedSignatureOf(stat);
    if (!digest || digestNow(path) !== digest) return false;
    sighting[1] = trusted;
    resigned = true;
    return true;
  };
  try {
    const same =
      Object.entries(snapshot.env).every(([name, value]) => (process.env[name] ?? null) === value) &&
      snapshot.files.every((file) => holds(file, digestOfFile)) &&
      snapshot.directories.every((folder) => holds(folder, (path) => listingDigest(readdirSync(path)))) &&
      snapshot.kinds.every(([path, kind]) => kindOf(statOf(path)) === kind);
    if (!same) return "changed";
    return resigned ? "resigned" : "same";
  } catch {
    return "changed";
  }
}

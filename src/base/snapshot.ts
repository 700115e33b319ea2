// What a build saw of the machine, and the check that all of it is still so.
// The editable import hook reads the same format in Python.
import { type BigIntStats, lstatSync, readdirSync, statSync } from "node:fs";
import { hashContent, hashFile } from "./digest.ts";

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

/** Windows' app execution aliases, such as the Store's python.exe, can be run but refuse `stat`. */
function aliasStat(path: string): BigIntStats | undefined {
  try {
    return Object.assign(lstatSync(path, { bigint: true }), { isFile: () => true });
  } catch {
    return undefined;
  }
}

export function tryStat(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch {
    return process.platform === "win32" && /\.exe$/i.test(path) ? aliasStat(path) : undefined;
  }
}

export function pathKind(stat: BigIntStats | undefined): PathKind {
  if (stat?.isDirectory()) return "directory";
  return stat?.isFile() ? "file" : "missing";
}

export function statSignature(stat: BigIntStats): string {
  return `${stat.size}:${stat.mtimeNs}:${stat.ctimeNs}:${stat.ino}`;
}

/** Empty while a second write could still land on the same timestamp. */
export function trustedSignature(stat: BigIntStats): string {
  const wholeSeconds = stat.ctimeNs % 1_000_000_000n === 0n;
  return Date.now() - Number(stat.ctimeMs) > (wholeSeconds ? 2500 : 40) ? statSignature(stat) : "";
}

/** Names that come and go without changing any build: bytecode, binaries built in place, editors' scratch files. */
export const INCIDENTAL_NAME = /^__pycache__$|^\.pyxbuild-|^\.#|\.(so|pyd|sw[a-p])$|~$/;

/** SHA-256 of the names that matter, sorted by their UTF-8 bytes and joined with `/`. */
export function listingDigest(names: readonly string[]): string {
  const kept = names.filter((name) => !INCIDENTAL_NAME.test(name)).map((name) => Buffer.from(name));
  return hashContent(kept.sort(Buffer.compare).join("/"));
}

/** Compares a snapshot with the machine. `touched` means equal in content, with newer signatures written into it. */
export function compareSnapshot(snapshot: Snapshot): "same" | "touched" | "changed" {
  let touched = false;
  const holds = (sighting: Sighting, digestNow: (path: string) => string): boolean => {
    const [path, signature, digest] = sighting;
    const stat = tryStat(path);
    if (!stat) return false;
    if (signature === statSignature(stat)) return true;
    const trusted = trustedSignature(stat);
    if (!digest || digestNow(path) !== digest) return false;
    sighting[1] = trusted;
    touched = true;
    return true;
  };
  try {
    const same =
      Object.entries(snapshot.env).every(([name, value]) => (process.env[name] ?? null) === value) &&
      snapshot.files.every((file) => holds(file, hashFile)) &&
      snapshot.directories.every((folder) => holds(folder, (path) => listingDigest(readdirSync(path)))) &&
      snapshot.kinds.every(([path, kind]) => pathKind(tryStat(path)) === kind);
    if (!same) return "changed";
    return touched ? "touched" : "same";
  } catch {
    return "changed";
  }
}

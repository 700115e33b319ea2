import { closeSync, openSync, readSync } from "node:fs";

/** SHA-256, in hexadecimal. */
export type Digest = string & { readonly brand: "digest" };

// Loaded on first use: a build with nothing to do hashes nothing.
const sha256 = () => process.getBuiltinModule("node:crypto").createHash("sha256");

export function hashContent(content: string | Uint8Array): Digest {
  return sha256().update(content).digest("hex") as Digest;
}

export function hashValue(value: unknown): Digest {
  return hashContent(JSON.stringify(value));
}

let chunk: Buffer | undefined;

export function hashFile(path: string): Digest {
  chunk ??= Buffer.allocUnsafe(1 << 18);
  const hash = sha256();
  const file = openSync(path, "r");
  try {
    for (let size = readSync(file, chunk); size > 0; size = readSync(file, chunk)) hash.update(chunk.subarray(0, size));
  } finally {
    closeSync(file);
  }
  return hash.digest("hex") as Digest;
}

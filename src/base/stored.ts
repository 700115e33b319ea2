// JSON that pyxbuild keeps for itself and can always work out again.
import { readFileSync } from "node:fs";
import { writeAtomically } from "./atomic.ts";

/** Undefined if the file is missing, cut short or of another format version. */
export function readStored<T>(path: string, version: number): T | undefined {
  try {
    const stored = JSON.parse(readFileSync(path, "utf8"));
    return stored.version === version ? stored.content : undefined;
  } catch {
    return undefined;
  }
}

/** Says whether it could be written; failing to costs only time. */
export function writeStored(path: string, version: number, content: unknown): boolean {
  try {
    writeAtomically(path, JSON.stringify({ version, content }));
    return true;
  } catch {
    return false;
  }
}

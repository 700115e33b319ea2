import { readFileSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "../../base/atomic.ts";
import { digestOfValue } from "../../base/digest.ts";
import type { Observer } from "../../base/observer.ts";
import { userCacheFolder } from "../../base/paths.ts";

const FORMAT = 1;

/**
 * What `learn` finds out by starting programs, kept in the user's cache. It is asked again when `key` changes, or
 * one of the files that it names as `witnesses`.
 */
export async function remembered<T>(
  key: unknown,
  observer: Observer,
  learn: () => Promise<{ value: T; witnesses: readonly string[] }>,
): Promise<T> {
  const file = join(userCacheFolder(), "compilers", `${digestOfValue(key).slice(0, 32)}.json`);
  const sealOf = (value: T, witnesses: readonly string[]) =>
    digestOfValue([value, witnesses.map((path) => [path, observer.fingerprint(path)])]);
  try {
    const { format, value, witnesses, seal } = JSON.parse(readFileSync(file, "utf8"));
    if (format === FORMAT && seal === sealOf(value, witnesses)) return value;
  } catch {
    // Absent or damaged: learn it again.
  }
  const { value, witnesses } = await learn();
  const text = JSON.stringify({ format: FORMAT, value, witnesses, seal: sealOf(value, witnesses) });
  try {
    writeAtomically(file, text);
  } catch {
    // An unwritable cache only costs time.
  }
  return value;
}

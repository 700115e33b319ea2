import { join } from "node:path";
import { hashValue } from "../base/digest.ts";
import type { Observer } from "../base/observer.ts";
import { cacheSection } from "../base/paths.ts";
import { readStored, writeStored } from "../base/stored.ts";

const FORMAT = 1;

interface Learnt<T> {
  readonly value: T;
  readonly witnesses: readonly string[];
}

/**
 * What `learn` finds out by starting programs, kept in the user's cache. It is asked again when `key` changes, or
 * one of the files that it names as `witnesses`. Finding nothing is not remembered.
 */
export function remembered<T>(key: unknown, observer: Observer, learn: () => Promise<Learnt<T>>): Promise<T>;
export function remembered<T>(
  key: unknown,
  observer: Observer,
  learn: () => Promise<Learnt<T> | undefined>,
): Promise<T | undefined>;
export async function remembered<T>(key: unknown, observer: Observer, learn: () => Promise<Learnt<T> | undefined>) {
  const file = join(cacheSection("compilers"), `${hashValue(key).slice(0, 32)}.json`);
  const computeSeal = (value: T, witnesses: readonly string[]) =>
    hashValue([value, witnesses.map((path) => [path, observer.fingerprint(path)])]);
  const known = readStored<{ value: T; witnesses: string[]; seal: string }>(file, FORMAT);
  if (Array.isArray(known?.witnesses) && known.seal === computeSeal(known.value, known.witnesses)) return known.value;
  const learnt = await learn();
  if (!learnt) return undefined;
  const { value, witnesses } = learnt;
  writeStored(file, FORMAT, { value, witnesses, seal: computeSeal(value, witnesses) });
  return value;
}

import { join } from "node:path";
import { hashValue } from "../base/digest.ts";
import type { Observer } from "../base/observer.ts";
import { cacheSection } from "../base/paths.ts";
import { listingDigest } from "../base/snapshot.ts";
import { readStored, writeStored } from "../base/stored.ts";
import type { Context } from "../model/events.ts";

const FORMAT = 2;

/** What an answer rests on. */
interface Grounds {
  /** Programs and folders, known by size and time. */
  readonly witnesses?: readonly string[];
  /** Files, known by content. */
  readonly reads?: readonly string[];
  /** Paths, known by their kind; `folder/*` by the names in it. */
  readonly looks?: readonly string[];
  readonly variables?: readonly string[];
}

interface Learnt<T> extends Grounds {
  readonly value: T;
  /** It rests on more than can be named, so every build asks. */
  readonly fleeting?: boolean;
}

export interface Memory<T> {
  /** Undefined under `--force`. */
  recall(): T | undefined;
  keep(content: T): void;
}

/** One entry of the user's cache. */
export function memory<T>(key: unknown, { askAgain }: Context): Memory<T> {
  const file = join(cacheSection("compilers"), `${hashValue(key).slice(0, 32)}.json`);
  return {
    recall: () => (askAgain ? undefined : readStored<T>(file, FORMAT)),
    keep: (content) => void writeStored(file, FORMAT, content),
  };
}

const answers = new WeakMap<Observer, Map<string, Promise<unknown>>>();

export function oncePerBuild<T>(key: unknown, { observer }: Context, ask: () => Promise<T>): Promise<T> {
  const known = answers.get(observer) ?? new Map<string, Promise<unknown>>();
  const name = JSON.stringify(key);
  const answer = known.get(name) ?? ask();
  answers.set(observer, known.set(name, answer));
  return answer as Promise<T>;
}

function computeSeal(value: unknown, grounds: Grounds, observer: Observer): string {
  const { witnesses = [], reads = [], looks = [], variables = [] } = grounds;
  const names = (folder: string) => listingDigest(observer.list(folder).map(({ name }) => name));
  const prints = witnesses.map((path) => [path, observer.fingerprint(path)]);
  return hashValue([
    value,
    prints,
    reads.map((path) => [path, observer.digest(path)]),
    ...looks.map((path) => [path, path.endsWith("/*") ? names(path.slice(0, -1)) : observer.kind(path)]),
    ...variables.map((name) => [name, observer.env(name) ?? null]),
  ]);
}

/**
 * What `learn` finds out by starting programs, kept in the user's cache. It is asked again when `key` changes, or
 * its grounds. Finding nothing is not remembered.
 */
export function remembered<T>(key: unknown, context: Context, learn: () => Promise<Learnt<T>>): Promise<T>;
export function remembered<T>(
  key: unknown,
  context: Context,
  learn: () => Promise<Learnt<T> | undefined>,
): Promise<T | undefined>;
export function remembered<T>(key: unknown, context: Context, learn: () => Promise<Learnt<T> | undefined>) {
  const { observer } = context;
  return oncePerBuild(key, context, async () => {
    const entry = memory<Learnt<T> & { seal: string }>(key, context);
    const known = entry.recall();
    if (known && known.seal === computeSeal(known.value, known, observer)) return known.value;
    const learnt = await learn();
    if (!learnt) return undefined;
    const seal = computeSeal(learnt.value, learnt, observer);
    if (learnt.fleeting) observer.distrust();
    else entry.keep({ ...learnt, seal });
    return learnt.value;
  });
}

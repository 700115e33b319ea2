import { type Digest, hashValue } from "../base/digest.ts";
import type { Observer } from "../base/observer.ts";
import type { Attempt, Work } from "../model/task.ts";
import type { PortableNames } from "./portable.ts";

/** All that is known to decide a task before it runs. Its digest finds cached results; its parts say what changed. */
export interface Key {
  readonly digest: Digest;
  readonly recipe: Digest;
  /** The command's words, or the Cython job's settings, to show a difference in. */
  readonly words: readonly string[];
  /** Tool or input to identity; an input that does not exist has the empty string. */
  readonly parts: Readonly<Record<string, string>>;
}

export function computeKey(work: Work, attempt: Attempt, names: PortableNames, observer: Observer): Key {
  const { outputs, optionalOutputs = [], check } = work;
  const recipe = hashValue([attempt.recipe, outputs.map(names.spell), optionalOutputs.map(names.spell), check?.recipe]);
  const parts: Record<string, string> = Object.assign(Object.create(null), work.keyParts, attempt.keyParts);
  if (attempt.caution?.serves === "this checkout")
    parts["the project's folder"] = names.localFolders.map(({ path }) => path).join(" ");
  for (const input of declaredInputs(work, attempt)) parts[names.name(input)] = observer.digest(input) ?? "";
  return { digest: hashValue([recipe, parts]), recipe, words: attempt.words ?? [], parts };
}

export const declaredInputs = (work: Work, attempt: Attempt) => [...work.inputs, ...(attempt.inputs ?? [])];

/** What differs between two maps of file or tool to identity, for `--explain`. */
export function describeChange(
  before: Readonly<Record<string, string>>,
  now: Readonly<Record<string, string>>,
): string | undefined {
  const changed = [...new Set([...Object.keys(before), ...Object.keys(now)])].filter(
    (name) => before[name] !== now[name],
  );
  const [first] = changed;
  if (first === undefined) return undefined;
  if (first.startsWith("?@")) return `it was made in ${first.slice(2)}`;
  const verb = before[first] && now[first] ? "changed" : before[first] ? "is gone" : "appeared";
  return `${first.replace(/^\?|^<\w+>\//g, "")} ${verb}${changed.length > 1 ? `, and ${changed.length - 1} more` : ""}`;
}

export function describeKeyChange(before: Key, now: Key): string | undefined {
  if (before.digest === now.digest) return undefined;
  const part = describeChange(before.parts, now.parts);
  if (before.recipe === now.recipe) return part ?? "the order of its inputs changed";
  const only = (words: readonly string[], others: readonly string[]) => {
    const known = new Set(others);
    return words
      .filter((word) => !known.has(word))
      .slice(0, 3)
      .join(" ");
  };
  const [added, removed] = [only(now.words, before.words), only(before.words, now.words)];
  const difference = [added && `added ${added}`, removed && `removed ${removed}`].filter(Boolean).join("; ");
  return difference ? `its settings changed (${difference})` : (part ?? "its settings changed");
}

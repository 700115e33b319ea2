// A step that adds or removes files. It answers for a folder at a time, so that a walk does little for each file.
import { posix } from "node:path";
import { compileGlob, compileName, isGlob } from "../../base/glob.ts";
import type { ManifestStep } from "../../model/sources.ts";

/** Folders and names are in NFC; the root is `.`. */
export interface Rule {
  readonly effect: ManifestStep["effect"];
  stepFor(path: string): ManifestStep;
  /** False only if it matches nothing in or below the folder. */
  reaches(folder: string): boolean;
  /** True only if it matches everything in and below the folder. */
  covers(folder: string): boolean;
  /** Its test for the files directly in the folder, if it may match any. */
  testFor(folder: string): ((name: string) => boolean) | undefined;
  /** Whether it names this file or folder outright, rather than finding it. */
  spellsOut(path: string): boolean;
}

export function escapeGlob(path: string): string {
  return path.replace(/[*?[]/g, "[$&]");
}

export function globRule(pattern: string, step: ManifestStep): Rule {
  const segments = pattern
    .normalize("NFC")
    .split("/")
    .filter((segment) => segment !== "" && segment !== ".");
  const name = segments.at(-1) === "**" ? "*" : (segments.pop() ?? "");
  // Any one name stands in for the files of a folder.
  const folders = compileGlob([...segments, "*"].join("/"));
  const test = compileName(name);
  const coversTrees = name === "*" && segments.at(-1) === "**";
  const whole = [...segments, name].map((segment) => segment.replace(/\[([*?[])\]/g, "\0$1"));
  const firstWild = whole.findIndex((segment) => isGlob(segment.replace(/\0./g, "")));
  const literal = `${(firstWild < 0 ? whole : whole.slice(0, firstWild)).join("/").replaceAll("\0", "")}/`;
  return {
    effect: step.effect,
    stepFor: () => step,
    reaches: folders.mayMatchBelow,
    covers: (folder) => coversTrees && folders.matches(`${folder}/x`),
    testFor: (folder) => (folders.matches(`${folder}/x`) ? test : undefined),
    spellsOut: (path) => literal.startsWith(`${path}/`),
  };
}

/** Adds the given files. */
export function listRule(steps: Iterable<readonly [path: string, step: ManifestStep]>): Rule {
  const byFolder = new Map<string, Map<string, ManifestStep>>();
  const namesIn = (folder: string): Map<string, ManifestStep> => {
    let names = byFolder.get(folder);
    if (!names) {
      names = new Map();
      byFolder.set(folder, names);
      namesIn(posix.dirname(folder));
    }
    return names;
  };
  for (const [written, step] of steps) {
    const path = written.normalize("NFC");
    const names = namesIn(posix.dirname(path));
    if (!names.has(posix.basename(path))) names.set(posix.basename(path), step);
  }
  return {
    effect: "added",
    stepFor: (path) => byFolder.get(posix.dirname(path))?.get(posix.basename(path)) as ManifestStep,
    reaches: (folder) => byFolder.has(folder),
    covers: () => false,
    testFor(folder) {
      const names = byFolder.get(folder);
      return names && ((name) => names.has(name));
    },
    spellsOut: () => true,
  };
}

/** Most names are ASCII, which is quicker to see than to normalise. */
export const nfc = (text: string) => (/[^ -~]/.test(text) ? text.normalize("NFC") : text);

/** The rules that may match files directly in a folder, each with its test. */
export function testsIn(folder: string, rules: readonly Rule[]): { rule: Rule; test(name: string): boolean }[] {
  return rules.flatMap((rule) => {
    const test = rule.testFor(nfc(folder));
    return test ? { rule, test } : [];
  });
}

export function ruleMatches(rule: Rule, path: string): boolean {
  return rule.testFor(nfc(posix.dirname(path)))?.(nfc(posix.basename(path))) ?? false;
}

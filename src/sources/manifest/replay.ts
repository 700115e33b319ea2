// Works out afterwards what the rules did to a file, so that the walk need not record anything.
import { posix } from "node:path";
import type { ManifestStep } from "../../model/sources.ts";
import type { Prunes } from "../pruned.ts";
import { nfc, type Rule, testsIn } from "./rule.ts";
import type { Walk } from "./walk.ts";

/** The last removal, or else the first step to add the file after it. */
export function deciding(steps: readonly ManifestStep[]): ManifestStep | undefined {
  const removal = steps.findLastIndex(({ effect }) => effect === "removed");
  return steps[removal + 1] ?? steps[removal];
}

/** Gives the steps for a file of the project. */
export function replayer(rules: readonly Rule[], prunes: Prunes, { refused }: Walk): (path: string) => ManifestStep[] {
  const refusal = (path: string) => (refused.has(path) ? `left out because ${path} ${refused.get(path)}` : undefined);
  function barrierAt(folder: string): string | undefined {
    if (folder === ".") return undefined;
    const pruned = prunes.folder(folder) ? `in ${folder}/, which is always pruned` : undefined;
    return barrierAt(posix.dirname(folder)) ?? pruned ?? refusal(folder);
  }
  const folders = new Map<string, { tests: ReturnType<typeof testsIn>; barrier: string | undefined }>();

  return (path) => {
    const folder = posix.dirname(path);
    const name = posix.basename(path);
    const known = folders.get(folder) ?? { tests: testsIn(folder, rules), barrier: barrierAt(folder) };
    folders.set(folder, known);

    const steps: ManifestStep[] = [];
    const isListed = () => steps.at(-1)?.effect === "added";
    for (const { rule, test } of known.tests)
      if ((rule.effect === "added" || isListed()) && test(nfc(name))) steps.push(rule.stepFor(nfc(path)));
    const built = prunes.file(folder, name) ? "of a kind that is always pruned" : undefined;
    const cause = known.barrier ?? built ?? refusal(path);
    if (cause && isListed()) steps.push({ effect: "removed", by: cause });
    return steps;
  };
}

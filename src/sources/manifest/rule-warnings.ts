// Rules that do not do what their author meant.

import { posix } from "node:path";
import { type Diagnostic, warning } from "../../base/diagnostics.ts";
import { compileGlob } from "../../base/glob.ts";
import type { Observer } from "../../base/observer.ts";
import { isCythonSource, stripSuffix } from "../../model/file-kinds.ts";
import { childPath, listFolder, tidyPath } from "../folders.ts";
import { didYouMean, nearPath } from "../near-path.ts";
import type { Prunes } from "../pruned.ts";
import type { Line, Pattern } from "./commands.ts";
import { globRule, ruleMatches } from "./rule.ts";
import { type Walk, walk } from "./walk.ts";

/** Hints are looked for among this many names, so that idle rules do not slow a large project down. */
const HINT_BUDGET = 50_000;

function otherCase({ glob, rule }: Pattern, { visited }: Walk, observer: Observer, budget: { left: number }) {
  const folded = globRule(glob.toLowerCase(), rule.stepFor(""));
  for (const folder of visited) {
    if (budget.left-- < 0) break;
    const test = folded.testFor(folder.toLowerCase());
    if (!test || observer.kind(folder) !== "directory") continue;
    const { files } = listFolder(folder, observer);
    budget.left -= files.size;
    for (const name of files) {
      const path = childPath(folder, name);
      if (test(name.toLowerCase()) && !ruleMatches(rule, path)) return path;
    }
  }
  return undefined;
}

function hintFor(pattern: Pattern, result: Walk, observer: Observer, budget: { left: number }): string | undefined {
  const { glob, rule, line, written } = pattern;
  const [command] = line.words;
  const takesFolder = command === "graft" || command === "prune";
  const plain = tidyPath(takesFolder ? glob.slice(0, -3) : glob);
  const adds = rule.effect === "added";
  if (takesFolder && observer.kind(plain) === "file")
    return `${plain} is a file; use: ${adds ? "include" : "exclude"} ${written}`;
  if (!takesFolder) {
    const { matches } = compileGlob(glob);
    const name = compileGlob(posix.basename(glob));
    budget.left -= result.visited.length;
    const folder =
      observer.kind(plain) === "directory"
        ? plain
        : result.visited.find((path) => name.matches(posix.basename(path)) && matches(path));
    if (folder && posix.basename(plain) !== "*")
      return `${command} matches only files, and ${folder} is a folder; use: ${adds ? `graft ${folder}` : `prune ${plain}`}`;
  }
  const cased = otherCase(pattern, result, observer, budget);
  if (cased) return `Letter case counts on every system. Did you mean ${cased}?`;
  const start = plain.split("/**/")[0] as string;
  const near = start.startsWith("**") ? undefined : nearPath(start, observer);
  // Excluding what is made from a source, such as its C, is no slip for the source.
  const isItsSource = near !== undefined && isCythonSource(near) && stripSuffix(near) === stripSuffix(start);
  return !adds && isItsSource ? undefined : didYouMean(near);
}

/** An exclusion that stands above the rule that adds its files. */
function hintOfOrder({ rule }: Pattern, { files }: Walk, budget: { left: number }): string | undefined {
  const shipped = files.find((path) => budget.left-- > 0 && ruleMatches(rule, path));
  return (
    shipped && `It can remove only what is listed before it, and ${shipped} is added later. Move it down or remove it.`
  );
}

/**
 * One warning for each line with patterns that selected nothing. An exclusion is a guard against files that may come,
 * so it gets one only if it seems meant for a file that is there. `kept` holds the files that no rule removes.
 */
export function idleRuleWarnings(
  patterns: readonly Pattern[],
  result: Walk,
  kept: readonly string[],
  observer: Observer,
): Diagnostic[] {
  const idle = new Map<Line, Pattern[]>();
  for (const pattern of patterns)
    if (!result.used.has(pattern.rule)) idle.set(pattern.line, [...(idle.get(pattern.line) ?? []), pattern]);
  const [budget, orderBudget] = [{ left: HINT_BUDGET }, { left: HINT_BUDGET }];
  const findSlip = (pattern: Pattern) => (budget.left-- > 0 ? hintFor(pattern, result, observer, budget) : undefined);
  return [...idle].flatMap(([{ words, at }, own]) => {
    const head = words.slice(0, words[0]?.startsWith("recursive-") ? 2 : 1);
    const quote = (some: readonly Pattern[]) => `"${[...head, ...some.map(({ written }) => written)].join(" ")}"`;
    if (own[0]?.rule.effect === "added") {
      let hint: string | undefined;
      for (const pattern of own) hint ??= findSlip(pattern);
      hint ??= "Patterns start at the folder of pyproject.toml. Mend the rule or remove it.";
      return warning(`${quote(own)} matches no file`, at, hint);
    }
    const spared = kept.find((path) => own.some(({ rule }) => ruleMatches(rule, path)));
    if (spared) {
      const hint = "Licence files and the files that [project] names always ship; license-files chooses the former.";
      return warning(`${quote(own)} cannot remove ${spared}`, at, hint);
    }
    for (const pattern of own) {
      const hint = findSlip(pattern) ?? hintOfOrder(pattern, result, orderBudget);
      if (hint) return warning(`${quote([pattern])} matches no listed file`, at, hint);
    }
    return [];
  });
}

/** In `include` and `graft`, `**` is one level, as in setuptools. */
export function shallowStarWarnings(patterns: readonly Pattern[], prunes: Prunes, observer: Observer): Diagnostic[] {
  return patterns.flatMap(({ atAnyDepth, rule, line, written }) => {
    if (!atAnyDepth) return [];
    const { files } = walk([globRule(atAnyDepth, rule.stepFor(""))], prunes, observer);
    const missed = files.find((path) => !ruleMatches(rule, path));
    if (!missed) return [];
    const [, folder, rest] = /^(?:(.*?)\/)??\*\*(?:\/(.*))?$/.exec(atAnyDepth) ?? [];
    const hint = `For any depth, use: recursive-include ${folder ?? "."} ${rest ?? "*"}`;
    return warning(`in ${line.words[0]}, ** is one level only, so ${written} misses ${missed}`, line.at, hint);
  });
}

// Globs over `/`-separated paths. `*`, `?`, `[…]` and `[!…]` stay inside one segment and match dotfiles; `**` as a whole
// segment is any depth. No regular expression is built from a pattern, so matching is linear in the path.
import { realpathSync } from "node:fs";
import { isAbsolute, parse, resolve } from "node:path";
import { DiagnosticError, error } from "./diagnostics.ts";
import type { Observer } from "./observer.ts";
import { isInside, toPosix } from "./paths.ts";

export interface Glob {
  matches(path: string): boolean;
  /** False only if nothing below `folder` can match. The root is `""` or `"."`. */
  mayMatchBelow(folder: string): boolean;
}

type Test = (text: string) => boolean;

/** Any run of characters in a segment, or of segments in a path. */
const ANY_RUN = Symbol("any run");
type Step = Test | typeof ANY_RUN;

/** Links that fork and join again multiply the paths without forming a cycle. */
const MAX_LINKS = 10_000;

const anything: Test = () => true;

export function isGlob(text: string): boolean {
  return /[*?[]/.test(text);
}

/** Only the latest run ever needs to grow, so each item is tried at most once against each step. */
function matchesAll(steps: readonly Step[], items: readonly string[]): boolean {
  let step = 0;
  let item = 0;
  let run = -1;
  let runEnd = 0;
  while (item < items.length) {
    const test = steps[step];
    if (test === ANY_RUN) {
      run = step++;
      runEnd = item;
    } else if (test?.(items[item] as string)) {
      step++;
      item++;
    } else if (run >= 0) {
      step = run + 1;
      item = ++runEnd;
    } else {
      return false;
    }
  }
  while (steps[step] === ANY_RUN) step++;
  return step === steps.length;
}

function characterClass(body: readonly string[]): Test {
  const negated = body[0] === "!";
  const points = body.slice(negated ? 1 : 0).map((character) => character.codePointAt(0) as number);
  const ranges: [number, number][] = [];
  for (let index = 0; index < points.length; index++) {
    const low = points[index] as number;
    if (points[index + 1] === 0x2d && index + 2 < points.length) index += 2;
    ranges.push([low, points[index] as number]);
  }
  return (character) => {
    const point = character.codePointAt(0) as number;
    return ranges.some(([low, high]) => low <= point && point <= high) !== negated;
  };
}

function characterSteps(segment: string): Step[] {
  const characters = [...segment];
  const lastClose = characters.lastIndexOf("]");
  const steps: Step[] = [];
  for (let index = 0; index < characters.length; index++) {
    const character = characters[index];
    // A `]` that opens the class is one of its members; a `[` that nothing closes is itself.
    const firstClose = index + (characters[index + 1] === "!" ? 3 : 2);
    if (character === "[" && firstClose <= lastClose) {
      const close = characters.indexOf("]", firstClose);
      steps.push(characterClass(characters.slice(index + 1, close)));
      index = close;
    } else if (character === "*") {
      steps.push(ANY_RUN);
    } else {
      steps.push(character === "?" ? anything : (other) => other === character);
    }
  }
  return steps;
}

/** A test for one segment of a pattern. Both it and the names must be in NFC already. */
export function compileName(segment: string): Test {
  if (!isGlob(segment)) return (name) => name === segment;
  const ending = segment.slice(1);
  if (segment[0] === "*" && !isGlob(ending)) return (name) => name.endsWith(ending);
  const steps = characterSteps(segment);
  return (name) => matchesAll(steps, [...name]);
}

function splitPath(path: string): string[] {
  return path.split("/").filter((segment) => segment !== "" && segment !== ".");
}

/** A `**` at the end stands for every file below, but not for the folder itself. */
function patternSegments(pattern: string): string[] {
  const segments = splitPath(pattern).filter((segment, index, all) => segment !== "**" || all[index - 1] !== "**");
  return segments.at(-1) === "**" ? [...segments, "*"] : segments;
}

export function compileGlob(pattern: string): Glob {
  const steps = patternSegments(pattern.normalize("NFC")).map((segment) =>
    segment === "**" ? ANY_RUN : compileName(segment),
  );
  return {
    matches: (path) => matchesAll(steps, splitPath(path.normalize("NFC"))),
    mayMatchBelow(folder) {
      const names = splitPath(folder.normalize("NFC"));
      for (const [index, name] of names.entries()) {
        const test = steps[index];
        if (test === ANY_RUN) return true;
        if (!test?.(name)) return false;
      }
      return names.length < steps.length;
    },
  };
}

/**
 * The files that match, sorted and spelled as on disk. The pattern may be absolute or start with `..`.
 * `skipFolder` is asked only about folders that a wildcard finds.
 */
export function expandGlob(pattern: string, observer: Observer, skipFolder?: (path: string) => boolean): string[] {
  // On Windows the start may be a drive or a share.
  const start = isAbsolute(pattern) ? toPosix(parse(pattern).root) : "";
  const segments = patternSegments(start ? toPosix(pattern).slice(start.length) : pattern);
  const tests = segments.map((segment) => compileName(segment.normalize("NFC")));
  const found = new Set<string>();
  const visited = new Set<string>();
  let linksFollowed = 0;
  const realPath = (prefix: string) => realpathSync.native(resolve(observer.root, prefix));

  /** `prefix` is empty or ends in `/`; `above` holds the real paths of the folders that lead to it. */
  function visit(prefix: string, index: number, above: readonly string[]): void {
    const segment = segments[index];
    if (segment === undefined || visited.has(`${index}/${prefix}`)) return;
    visited.add(`${index}/${prefix}`);
    const last = index === segments.length - 1;
    const wild = isGlob(segment);
    if (!wild && !last && observer.kind(prefix + segment) === "directory") {
      visit(`${prefix}${segment}/`, index + 1, above);
      return;
    }
    const entries = observer.list(prefix || ".");
    if (entries.length === 0) return;
    const chain = [...above, realPath(prefix)];
    if (segment === "**") visit(prefix, index + 1, above);
    for (const entry of entries) {
      if (!tests[index]?.(entry.name.normalize("NFC"))) continue;
      const path = prefix + entry.name;
      const linked = entry.isSymbolicLink() ? observer.kind(path) : undefined;
      if (last) {
        if (entry.isFile() || linked === "file") found.add(path);
      } else if (entry.isDirectory() || linked === "directory") {
        if ((wild && skipFolder?.(path)) || (linked && leadsBack(realPath(path), chain))) continue;
        if (linked && ++linksFollowed > MAX_LINKS) throw tooManyLinks(pattern);
        visit(`${path}/`, segment === "**" ? index : index + 1, chain);
      }
    }
  }

  visit(start, 0, []);
  return [...found].sort();
}

function tooManyLinks(pattern: string): DiagnosticError {
  const message = `${pattern} leads through more than ${MAX_LINKS} links to folders`;
  return new DiagnosticError(error(message, undefined, "Start the pattern in a narrower folder."));
}

function leadsBack(target: string, chain: readonly string[]): boolean {
  return chain.some((folder) => isInside(target, folder));
}

// Finds a short marker that holds in some recorded situations and in none of the others.
import { markerHolds, markerVariables } from "../../config/markers.ts";
import type { Sample } from "../record/recording.ts";
import { ANY_VALUE, markersOf } from "../record/situations.ts";

/** Some of the samples, one bit for each. */
export type Where = bigint;

const only = (index: number): Where => 1n << BigInt(index);

const count = (where: Where) => where.toString(2).replaceAll("0", "").length;

interface Test {
  readonly text: string;
  /** Its variable, or its probe. */
  readonly subject: string;
  readonly where: Where;
}

/** Every spelling of each. A `platform_machine in` test is for a part of the text, so "x86" is among the second. */
const PROCESSORS = ["aarch64 arm64 ARM64", "x86_64 amd64 AMD64 i386 i686"];

const both = (variable: string, value: string) => [`${variable} == '${value}'`, `${variable} != '${value}'`];
const among = (word: string, variable: string) => [`'${word}' in ${variable}`, `'${word}' not in ${variable}`];
const distinct = <T>(values: readonly T[]) => [...new Set(values)];

/** Of two that do the same, the earlier is taken. */
function testsFor(samples: readonly Sample[], probes: readonly string[]): string[] {
  const situations = samples.map(({ situation }) => situation);
  const switches = situations.flatMap(({ env }) => Object.entries(env));
  const minors = distinct(situations.map(({ machine }) => machine.minor)).sort((a, b) => a - b);
  return distinct([
    ...probes.flatMap((name) => among(name, "probes")),
    ...switches.flatMap(([name, value]) =>
      value === ANY_VALUE || /['\n]/.test(value) ? [] : both(`env.${name}`, value),
    ),
    ...switches.flatMap(([name]) => both(`env.${name}`, "")),
    ...["win32", "darwin", "linux"].map((os) => `sys_platform == '${os}'`),
    "platform_system == 'FreeBSD'",
    ...["win32", "darwin", "linux"].map((os) => `sys_platform != '${os}'`),
    ...["linux darwin", "darwin win32"].map((systems) => `sys_platform in '${systems}'`),
    "platform_system != 'FreeBSD'",
    ...both("implementation_name", "pypy"),
    ...among("free-threading", "sys_abi_features"),
    ...["64-bit", "32-bit"].map((bits) => `'${bits}' in sys_abi_features`),
    ...PROCESSORS.flatMap((names) => [`platform_machine in '${names}'`, `platform_machine not in '${names}'`]),
    ...situations.flatMap(({ machine }) => both("platform_machine", machine.name)),
    ...minors.flatMap((minor) => [`python_version >= '3.${minor}'`, `python_version < '3.${minor}'`]),
  ]);
}

/** Which variables a marker may use: all, those of a requirement's marker, or all but `probes`. */
export type Reach = "any" | "standard" | "no probes";

const UNREACHED: Record<Reach, RegExp> = {
  any: /^$/,
  standard: / probes$|^env\.|sys_abi_features$/,
  "no probes": / probes$/,
};

function best<T>(choices: readonly T[], score: (choice: T) => number): T | undefined {
  const scores = choices.map(score);
  const top = Math.max(...scores);
  return top > 0 ? choices[scores.indexOf(top)] : undefined;
}

const meeting = (tests: readonly Test[], start: Where) => tests.reduce((where, test) => where & test.where, start);

/** Without the tests that shut out nothing that the others let in. */
function pruned(tests: readonly Test[], unwanted: Where): Test[] {
  return tests.reduceRight<Test[]>(
    (kept, test) => {
      const others = kept.filter((other) => other !== test);
      return meeting(others, unwanted) === 0n ? others : kept;
    },
    [...tests],
  );
}

/** Alternatives, each of tests that must all hold, which together cover `wanted` and none of `unwanted`. */
function cover(tests: readonly Test[], wanted: Where, unwanted: Where): Test[][] | undefined {
  const alternatives: Test[][] = [];
  for (let open = wanted; open !== 0n; ) {
    const seed = open & -open;
    const fitting = tests.filter(({ where }) => where & seed);
    const chosen: Test[] = [];
    for (let [good, bad] = [open, unwanted]; bad !== 0n; ) {
      const purity = (kept: Where, left: Where) => Math.log(count(kept) / (count(kept) + count(left)));
      const gain = ({ where }: Test) =>
        (bad & where) === bad ? 0 : 1e6 + count(good & where) * (purity(good & where, bad & where) - purity(good, bad));
      const next = best(fitting, gain);
      if (!next) return undefined;
      chosen.push(next);
      [good, bad] = [good & next.where, bad & next.where];
    }
    alternatives.push(pruned(chosen, unwanted));
    open &= ~meeting(alternatives.at(-1) ?? [], wanted);
  }
  return alternatives.reduceRight((kept, alternative) => {
    const others = kept.filter((other) => other !== alternative);
    return others.reduce((where, other) => where | meeting(other, wanted), 0n) === wanted ? others : kept;
  }, alternatives);
}

const joined = (tests: readonly Test[]) => tests.map(({ text }) => text).join(" and ");

function either(alternatives: readonly Test[][]): string {
  const parenthesised = (tests: Test[]) =>
    tests.length > 1 && alternatives.length > 1 ? `(${joined(tests)})` : joined(tests);
  return alternatives.map(parenthesised).sort().join(" or ");
}

/** The samples of `domain` that these tests cannot tell from one of `wanted`. */
function lookingLike(tests: readonly Test[], wanted: Where, domain: Where): Where {
  let alike = 0n;
  for (let open = wanted; open !== 0n; open &= ~alike) {
    const seed = open & -open;
    alike |=
      meeting(
        tests.filter(({ where }) => where & seed),
        domain,
      ) | seed;
  }
  return alike;
}

/** Without those about a variable that only happens to fit. The system always stays, as the plainest thing to say. */
function relevant(tests: readonly Test[], wanted: Where, unwanted: Where): readonly Test[] {
  const subjects = distinct(tests.map(({ subject }) => subject)).filter(
    (name) => name !== "sys_platform" && name !== "platform_system",
  );
  return subjects.reduceRight((kept, subject) => {
    const others = kept.filter((test) => test.subject !== subject);
    return (lookingLike(others, wanted, unwanted) & unwanted) === 0n ? others : kept;
  }, tests);
}

function shortestMarker(tests: readonly Test[], wanted: Where, unwanted: Where): string | undefined {
  const plain = cover(tests, wanted, unwanted);
  if (!plain) return undefined;
  // What holds in all of them is said once.
  const common: Test[] = [];
  const always = tests.filter(({ where }) => (where & wanted) === wanted);
  for (;;) {
    const next = best(always, ({ where }) => count(meeting(common, unwanted) & ~where));
    if (!next) break;
    common.push(next);
  }
  const left = meeting(common, unwanted);
  const rest = left === 0n ? [] : (cover(tests, wanted, left) ?? []);
  const letIn = left === 0n ? unwanted : rest.reduce((where, tests) => where | meeting(tests, unwanted), 0n);
  const needed = pruned(common, letIn);
  if (needed.length === 0 || needed.length + rest.flat().length > plain.flat().length) return either(plain);
  const inOrder = needed.sort((a, b) => tests.indexOf(a) - tests.indexOf(b));
  return rest.length > 0 ? `${joined(inOrder)} and (${either(rest)})` : joined(inOrder);
}

export class Conditions {
  readonly everywhere: Where;
  readonly #tests: readonly Test[];
  readonly #known = new Map<string, string | undefined>();

  /** `found` gives, for each sample, the names of the probes that succeed. */
  constructor(samples: readonly Sample[], probes: readonly string[], found: (sample: Sample) => string[]) {
    const environments = samples.map((sample) => markersOf(sample.situation, found(sample)));
    this.everywhere = only(samples.length) - 1n;
    this.#tests = testsFor(samples, probes).map((text) => ({
      text,
      subject: String(text.endsWith(" probes") ? text.split(" ")[0] : markerVariables(text)[0]),
      where: whereAmong(environments, (environment) => markerHolds(text, environment)),
    }));
  }

  /**
   * A marker for `wanted` among `domain`; undefined if none is needed. Where no marker can tell them apart, the
   * situations that look like a wanted one count as wanted, and the proof shows what that changes.
   */
  marker(wanted: Where, domain = this.everywhere, reach: Reach = "any"): string | undefined {
    const key = `${wanted} ${domain} ${reach}`;
    if (!this.#known.has(key)) {
      const tests = this.#tests.filter(({ text }) => !UNREACHED[reach].test(text));
      const unwanted = domain & ~lookingLike(tests, wanted, domain);
      this.#known.set(
        key,
        unwanted === 0n ? undefined : shortestMarker(relevant(tests, wanted, unwanted), wanted, unwanted),
      );
    }
    return this.#known.get(key);
  }
}

export function whereAmong<T>(values: readonly T[], holds: (value: T) => unknown): Where {
  return values.reduce<Where>((where, value, index) => (holds(value) ? where | only(index) : where), 0n);
}

/** Each distinct value of the samples' lists, in the order of first appearance, with the samples that have it. */
export function gather<T>(lists: readonly (readonly T[] | undefined)[]): { value: T; where: Where }[] {
  const found = new Map<string, { value: T; where: Where }>();
  for (const [index, list] of lists.entries())
    for (const value of list ?? []) {
      const key = JSON.stringify(value);
      found.set(key, { value, where: (found.get(key)?.where ?? 0n) | only(index) });
    }
  return [...found.values()];
}

const OPPOSITES: Readonly<Record<string, string>> = { "==": "!=", ">=": "<", in: "not in", and: "or" };

/** For a marker from `Conditions`, which never leaves `and` beside `or` without parentheses. */
export function opposite(marker: string): string {
  const pairs = Object.entries(OPPOSITES).flatMap(([one, other]) => [[one, other] as const, [other, one] as const]);
  return marker.replace(/'[^']*'|not in|[\w.]+|[=!<>]+/g, (word) => new Map(pairs).get(word) ?? word);
}

/** A flag follows the compiler rather than the system, so that MinGW gets gcc's. */
export const byCompiler = (marker: string) => marker.replace(/sys_platform ([=!]=) 'win32'/g, "compiler $1 'msvc'");

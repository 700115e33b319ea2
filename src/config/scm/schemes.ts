// From a revision to a version, by the schemes that setuptools-scm names.

import pep440 from "@renovatebot/pep440";
import { nearMiss } from "../../base/diagnostics.ts";
import type { Field } from "../field.ts";
import { refuse } from "./refuse.ts";
import { type Revision, versionInTag } from "./revision.ts";
import type { ScmSettings } from "./settings.ts";

interface Moment extends Revision {
  readonly now: Date;
  readonly settings: ScmSettings;
}

const isExact = ({ distance, dirty }: Revision) => distance === 0 && !dirty;
const digits = (time: Date, count: number) => time.toISOString().replace(/\D/g, "").slice(0, count);

/** A tag that ends in `.dev0` names the release that is being worked on. */
function awaitedRelease({ tag, settings }: Moment): string | undefined {
  const [release, number] = tag.split(".dev");
  if (number && number !== "0" && settings.table.written)
    throw refuse(`commits cannot be counted on from the tag's version ${tag}`, "Tag it as .dev0, or as a release.");
  return number && release;
}

/** 1.2.3 leads to 1.2.4, and 2.0rc1 to 2.0rc2. */
const nextRelease = (at: Moment) => awaitedRelease(at) ?? at.tag.replace(/\d+$/, (last) => `${BigInt(last) + 1n}`);

function nextSemantic({ tag }: Moment, kept: 2 | 3): string {
  const { epoch = 0, release = [] } = pep440.explain(tag) ?? {};
  const padded = (parts: number[], length: number) => [...parts, 0, 0, 0].slice(0, Math.max(length, parts.length));
  const raised = padded(release.slice(0, kept), kept).map((part, index) => part + Number(index === kept - 1));
  return `${epoch ? `${epoch}!` : ""}${padded(tag.endsWith(".dev0") ? release : raised, 3).join(".")}`;
}

function nextOnReleaseBranch(at: Moment): string {
  const series = (version = "") => version.split(".", 2).join(".");
  const named = at.branch && versionInTag(at.branch.split("/").at(-1)?.replace(/\.x$/, "") ?? "", at.settings);
  return named && series(named) === series(at.tag) ? nextRelease(at) : nextSemantic(at, 2);
}

const DATED = /^v?((\d{2}|\d{4})\.\d\d?\.\d\d?)(?:\.(\d*))?$/i;

function nextByDate(at: Moment): string {
  const planned = at.branch?.startsWith("release-") && at.branch.split("-").at(-1);
  if (planned && DATED.test(planned)) return planned;
  const [, day, year = "", patch] = DATED.exec(at.tag) ?? [];
  const date = at.date ?? at.now;
  const today = `${date.getUTCFullYear() % (year.length === 4 ? 10_000 : 100)}.${date.getUTCMonth() + 1}.${date.getUTCDate()}`;
  return `${today}.${day === today ? Number(patch ?? 0) + 1 : 0}.dev${at.distance}`;
}

function afterRelease(at: Moment): string {
  const awaited = awaitedRelease(at);
  if (!awaited && at.tag.includes("post"))
    throw refuse(`no-guess-dev cannot go on from the post-release ${at.tag}`, "Choose another version_scheme.");
  return awaited ?? `${at.tag}.post1`;
}

const leadingTo = (next: (at: Moment) => string) => (at: Moment) => `${next(at)}.dev${at.distance}`;
const semantic = leadingTo((at) => nextSemantic(at, at.branch?.includes("feature") ? 2 : 3));

/** For a revision that is not exactly a tag. */
const VERSION_SCHEMES: Record<string, (at: Moment) => string> = {
  "guess-next-dev": leadingTo(nextRelease),
  "no-guess-dev": leadingTo(afterRelease),
  "post-release": ({ tag, distance }) => `${tag}.post${distance}`,
  "only-version": ({ tag }) => tag,
  "calver-by-date": nextByDate,
  "semver-pep440": semantic,
  "python-simplified-semver": semantic,
  "semver-pep440-release-branch": leadingTo(nextOnReleaseBranch),
  "release-branch-semver": leadingTo(nextOnReleaseBranch),
};

const nodeAnd = (mark: (now: Date) => string) => (at: Moment) =>
  isExact(at) ? [] : [...(at.node ? [at.node] : []), ...(at.dirty ? [mark(at.now)] : [])];

function requireClean({ dirty }: Moment): undefined {
  if (dirty) throw refuse("there are uncommitted changes, which local_scheme forbids", "Commit or stash them.");
}

/** Undefined passes the choice to the next in the list. */
const LOCAL_SCHEMES: Record<string, (at: Moment) => string[] | undefined> = {
  "node-and-date": nodeAnd((now) => `d${digits(now, 8)}`),
  "node-and-timestamp": nodeAnd((now) => `d${digits(now, 14)}`),
  "dirty-tag": ({ dirty }) => (dirty ? ["dirty"] : []),
  "no-local-version": () => [],
  "no-local-version-strict": (at) => requireClean(at) ?? [],
  "fail-on-uncommitted-changes": requireClean,
};

/** For `git = true` alone: without the date, which no rebuild could repeat. */
const UNDATED = nodeAnd(() => "dirty");

function chosen<Scheme>(field: Field<string | string[] | undefined>, schemes: Record<string, Scheme>): Scheme[] {
  return field.strings().flatMap((item) => {
    if (Object.hasOwn(schemes, item.value)) return [schemes[item.value] as Scheme];
    const guess = nearMiss(item.value, Object.keys(schemes));
    const hint = guess ? `Did you mean "${guess}"?` : `There are ${Object.keys(schemes).join(", ")}.`;
    return item.fail(`pyxbuild has no ${field.key} ${JSON.stringify(item.value)}`, hint) ?? [];
  });
}

/** Checks the schemes' names at once, whether or not a revision follows. */
export function versionFormatter(settings: ScmSettings): (revision: Revision, now: Date) => string {
  const { table } = settings;
  const [main = leadingTo(nextRelease)] = chosen(table.get("version_scheme"), VERSION_SCHEMES);
  const named = chosen(table.get("local_scheme"), LOCAL_SCHEMES);
  const locals = named.length > 0 ? named : [table.written ? LOCAL_SCHEMES["node-and-date"] : UNDATED];
  return (revision, now) => {
    const [tag = "", label] = revision.tag.split("+");
    const at = { ...revision, tag, now, settings };
    const local = locals.reduce<string[] | undefined>((found, scheme) => found ?? scheme?.(at), undefined);
    const keepsLabel = table.written || isExact(at);
    const parts = new Set([...((keepsLabel && label?.split(".")) || []), ...(local ?? ["unknown"])]);
    return (isExact(at) ? tag : main(at)) + (parts.size > 0 ? `+${[...parts].join(".")}` : "");
  };
}

// What a set-up does that the new configuration does not, each with the key that does that job.
import type { Location } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";

export interface Leftover {
  readonly what: string;
  /** What `what` is about. Leftovers that differ only in these are joined. */
  readonly items?: readonly string[];
  /** The key that does the job, or what else to do. */
  readonly instead: string;
  readonly at?: Location;
  /** Whether a build is known to come out worse for it. */
  readonly lost?: boolean;
  /** Whether it comes last, as what seldom matters. */
  readonly slight?: boolean;
}

const MOST_ITEMS_NAMED = 6;

export function withSource(at: Location, observer: Observer): Location {
  const source =
    at.line &&
    observer
      .read(at.file)
      ?.toString()
      .split(/\r\n?|\n/)[at.line - 1];
  return source ? { ...at, source } : at;
}

/** One for each cause, with its items named in `what`. Losses come first, then the order is that of the lines. */
export function tidyLeftovers(leftovers: readonly Leftover[], observer: Observer): Leftover[] {
  const joined = new Map<string, Leftover>();
  for (const one of leftovers) {
    const key = JSON.stringify([one.what, one.at?.file, one.at?.line, one.lost]);
    joined.set(key, { ...one, items: [...new Set([...(joined.get(key)?.items ?? []), ...(one.items ?? [])])] });
  }
  const rank = ({ lost, slight, at }: Leftover) =>
    `${lost ? 0 : slight ? 2 : 1}${at?.file ?? ""}:${String(at?.line ?? 0).padStart(7)}`;
  return [...joined.values()]
    .sort((a, b) => Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)))
    .map(({ what, items = [], at, slight, ...rest }) => {
      const more = items.length > MOST_ITEMS_NAMED ? ` and ${items.length - MOST_ITEMS_NAMED} more` : "";
      const named = items.length > 0 ? `: ${items.slice(0, MOST_ITEMS_NAMED).join(", ")}${more}` : "";
      return { what: what + named, ...(named && { items }), ...rest, at: at && withSource(at, observer) };
    });
}

// Which extension keys pass from one table to another.
import { keysOfType } from "../../model/keys.ts";
import type { Entry } from "../../model/project.ts";
import { buildSettings, combineSettings, type Settings } from "../../model/settings.ts";

/** The keys whose files need only exist and ship. `sources` and `depends` are also searched for includes. */
export const OTHER_FILE_KEYS = keysOfType("files").filter((key) => key !== "sources" && key !== "depends");

function firstOfEach<Item>(items: readonly Item[], identify: (item: Item) => string): Item[] {
  const seen = new Set<string>();
  return items.filter((item) => !seen.has(identify(item)) && seen.add(identify(item)));
}

/** The first entry with each text. */
export function distinct(entries: readonly Entry[]): Entry[] {
  return firstOfEach(entries, ({ text }) => text);
}

const itemText = (item: unknown) => JSON.stringify((item as Partial<Entry>).text ?? item);

/**
 * What a library takes from the project's `defaults` and `overrides`: how to compile and link,
 * but not what goes into an extension or what it exports. `own` holds the names of the project's libraries.
 */
export function sharedWithLibraries(settings: Settings, own: readonly string[]): Settings {
  return buildSettings(({ key, reachesLibraries }) => {
    if (typeof reachesLibraries === "boolean") return reachesLibraries ? settings[key] : undefined;
    return (settings[key] as readonly Entry[]).filter(({ text }) => reachesLibraries(text, own));
  });
}

/** What a module takes from the comments of the `.pxd` files that it cimports, nearest first. */
export function inheritedFrom(pxds: readonly Settings[]): Settings {
  const nearestWins = combineSettings(pxds.toReversed());
  return buildSettings(({ key, fromPxd }) => {
    if (!fromPxd) return undefined;
    if (!Array.isArray(nearestWins[key])) return nearestWins[key];
    const lists = pxds.map((pxd) => pxd[key] as readonly unknown[]);
    if (fromPxd === "each list once") return firstOfEach(lists, (list) => list.map(itemText).join()).flat();
    return fromPxd === "each item once" ? firstOfEach(lists.flat(), itemText) : lists.flat();
  });
}

// How tables of extension keys combine.
import { type Entry, NO_SETTINGS, type Settings } from "../../model/project.ts";

/** Lists append, directives merge, and the last single value wins. */
export function combineSettings(layers: readonly Settings[]): Settings {
  const combined: Record<string, unknown> = { ...NO_SETTINGS };
  for (const layer of layers) {
    if (layer === NO_SETTINGS) continue;
    for (const [key, value] of Object.entries(layer)) {
      if (Array.isArray(value)) {
        if (value.length > 0) combined[key] = (combined[key] as unknown[]).concat(value);
      } else if (key === "directives") combined[key] = { ...(combined[key] as object), ...value };
      else if (value !== undefined) combined[key] = value;
    }
  }
  return combined as unknown as Settings;
}

/** The first entry with each text. */
export function distinct(entries: readonly Entry[]): Entry[] {
  const seen = new Set<string>();
  return entries.filter(({ text }) => !seen.has(text) && seen.add(text));
}

/**
 * What a library takes from the project's `defaults` and `overrides`: how to compile and link,
 * but not what goes into an extension or what it exports. `own` holds the names of the project's libraries.
 */
export function sharedWithLibraries(settings: Settings, own: readonly string[]): Settings {
  return {
    ...settings,
    sources: [],
    extraObjects: [],
    exportSymbols: [],
    uses: settings.uses.filter(({ text }) => !text.startsWith("lib:")),
    libraries: settings.libraries.filter(({ text }) => !own.includes(text)),
    language: undefined,
    visibility: undefined,
    optional: undefined,
  };
}

/** What a module takes from the comments of the `.pxd` files that it cimports. Each list of arguments counts once. */
export function inheritedFrom(pxds: readonly Settings[]): Settings {
  const all = combineSettings(pxds.toReversed());
  const once = (lists: (readonly string[])[]) => [...new Map(lists.map((list) => [list.join("\0"), list])).values()];
  return {
    ...NO_SETTINGS,
    libraries: distinct(pxds.flatMap((pxd) => pxd.libraries)),
    libraryDirs: pxds.flatMap((pxd) => pxd.libraryDirs),
    runtimeLibraryDirs: [...new Set(pxds.flatMap((pxd) => pxd.runtimeLibraryDirs))],
    includeDirs: pxds.flatMap((pxd) => pxd.includeDirs),
    extraCompileArgs: once(pxds.map((pxd) => pxd.extraCompileArgs)).flat(),
    extraLinkArgs: once(pxds.map((pxd) => pxd.extraLinkArgs)).flat(),
    depends: all.depends,
    language: all.language,
  };
}

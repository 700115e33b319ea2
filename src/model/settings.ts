// The values of the extension keys, and how tables of them combine.

import {
  type CamelCase,
  KEYS,
  type Key,
  type KeyFacts,
  type KeyOfType,
  type TypeOfKey,
  VALUE_TYPES,
  type WrittenKeys,
} from "./keys.ts";
import type { Entry, Macro } from "./project.ts";
import type { Scalar } from "./scalars.ts";

/** What a key of each type holds. A single value is the schema's. */
export interface Values {
  readonly files: readonly Entry[];
  readonly folders: readonly Entry[];
  readonly arguments: readonly string[];
  readonly names: readonly Entry[];
  readonly words: readonly string[];
  readonly macros: readonly Macro[];
  readonly directives: Readonly<Record<string, Scalar>>;
  readonly single: string | boolean | undefined;
}

/** The extension keys of one table. */
export type Settings = { readonly [K in Exclude<Key, KeyOfType<"single">>]: Values[TypeOfKey<K>] } & {
  readonly [Name in keyof WrittenKeys as CamelCase<Name> & KeyOfType<"single">]?: WrittenKeys[Name];
};

/** One function for each type of value, so that a new type is handled wherever values are. */
export type ForEachType<Result> = { readonly [Type in keyof Values]: (value: Values[Type]) => Result };

export function handleValue<Result>(
  handlers: ForEachType<Result>,
  { key, type }: KeyFacts,
  settings: Settings,
): Result {
  return (handlers[type] as (value: unknown) => Result)(settings[key]);
}

const NOTHING = { append: [], "by name": {}, last: undefined };

/** Settings with the value that `valueFor` gives for each key, which must be of the key's type or undefined. */
export function buildSettings(valueFor: (row: KeyFacts) => unknown): Settings {
  const settings: Record<string, unknown> = {};
  for (const row of KEYS) {
    const value = valueFor(row) ?? NOTHING[VALUE_TYPES[row.type].merge];
    if (value !== undefined) settings[row.key] = value;
  }
  return settings as Settings;
}

export const NO_SETTINGS: Settings = buildSettings(() => undefined);

/** Lists append, directives merge, and the last single value wins. */
export function combineSettings(layers: readonly Partial<Settings>[]): Settings {
  return buildSettings(({ key, type }) => {
    const { merge } = VALUE_TYPES[type];
    let combined: unknown;
    for (const { [key]: value } of layers) {
      if (value === undefined || value === NOTHING[merge]) continue;
      if (combined === undefined || merge === "last") combined = value;
      else if (merge === "append") combined = (combined as unknown[]).concat(value);
      else combined = { ...(combined as object), ...(value as object) };
    }
    return combined;
  });
}

/** With `expand` applied to each path and argument that may hold `{out}`. */
export function expandOut(settings: Settings, expand: (text: string) => string): Settings {
  const expandItem = (item: string | Entry) =>
    typeof item === "string" ? expand(item) : { ...item, text: expand(item.text) };
  return buildSettings(({ key, type }) =>
    VALUE_TYPES[type].expandsOut ? (settings[key] as readonly (string | Entry)[]).map(expandItem) : settings[key],
  );
}

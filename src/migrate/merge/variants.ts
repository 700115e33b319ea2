// One table with overrides, from the tables that an extension or a library has in each situation.
import { diffArrays } from "diff";
import { KEYS, type KeyFacts, LIB } from "../../model/keys.ts";
import { isTable, type TomlTable, type TomlValue } from "../write/toml-text.ts";
import { byCompiler, type Conditions, gather, opposite, type Where, whereAmong } from "./conditions.ts";

/** Options that take the next word, and so must stay beside it. */
const TAKES_A_WORD =
  /^-(X\w+|arch|framework|weak_framework|include|isystem|iquote|isysroot|mllvm|target|undefined|[zux])$/;

/** Adds to the first override for `when` that leaves the key's values in their order, or to a new one. */
export function addOverride(
  overrides: TomlTable[],
  when: string,
  key: string,
  value: TomlValue,
  mustFollow = (_: TomlTable) => true,
): void {
  const earliest = overrides.findLastIndex((table) => key in table && mustFollow(table));
  const table = overrides.find((other, index) => other.when === when && index >= earliest);
  if (table) addTo(table, key, value);
  else overrides.push({ when, [key]: value });
}

function addTo(table: TomlTable, key: string, value: TomlValue): void {
  const old = table[key];
  if (Array.isArray(old) && Array.isArray(value)) table[key] = [...old, ...value];
  else table[key] = isTable(old) && isTable(value) ? { ...old, ...value } : value;
}

function phrases(words: readonly string[]): string[] {
  const rest = [...words];
  const found: string[] = [];
  while (rest.length > 0) found.push(rest.splice(0, TAKES_A_WORD.test(rest[0] ?? "") ? 2 : 1).join("\0"));
  return found;
}

/** One sequence that holds each sample's list in its order. */
function interleave(lists: readonly (readonly string[] | undefined)[]): { value: string[]; where: Where }[] {
  let merged: { phrase: string; where: Where }[] = [];
  for (const { value: list, where } of gather(lists.map((words) => words && [phrases(words)]))) {
    const earlier = [...merged];
    merged = diffArrays(
      earlier.map(({ phrase }) => phrase),
      list,
    ).flatMap(({ added, removed, value }) => {
      if (added) return value.map((phrase) => ({ phrase, where }));
      return earlier.splice(0, value.length).map((item) => (removed ? item : { ...item, where: item.where | where }));
    });
  }
  const runs: { value: string[]; where: Where }[] = [];
  for (const { phrase, where } of merged) {
    if (runs.at(-1)?.where !== where) runs.push({ value: [], where });
    runs.at(-1)?.value.push(...phrase.split("\0"));
  }
  return runs;
}

/** The smallest parts of a key's values, each with the samples that have it. */
function partsOf({ key, type }: KeyFacts, values: readonly (TomlValue | undefined)[]) {
  const lists = values as readonly (readonly string[] | undefined)[];
  const isLinked = (use: string) => use.startsWith(LIB);
  const each = (keep = (_: string) => true) => gather(lists.map((list) => list?.filter(keep).map((item) => [item])));
  const free = (parts: { value: TomlValue; where: Where }[]) => parts.map((part) => ({ ...part, ordered: false }));
  const ordered = (all: typeof lists) => interleave(all).map((part) => ({ ...part, ordered: true }));
  if (type === "single") return free(gather(values.map((value) => (value === undefined ? [] : [value]))));
  if (type === "macros" || type === "directives")
    return free(gather(values.map((table) => Object.entries(table ?? {}).map((pair) => Object.fromEntries([pair])))));
  if (key === "uses")
    return [...free(each((use) => !isLinked(use))), ...ordered(lists.map((list) => list?.filter(isLinked)))];
  const hasOrder = type === "arguments" || type === "folders" || key === "libraries" || key === "extraObjects";
  return hasOrder ? ordered(lists) : free(each());
}

/** `tables` has one for each sample, or undefined where that builds no such thing. */
export function mergeVariants(tables: readonly (TomlTable | undefined)[], conditions: Conditions): TomlTable {
  const domain = whereAmong(tables, Boolean);
  const merged: TomlTable = { when: conditions.marker(domain) };
  const overrides: TomlTable[] = [];
  const reach = new Map<TomlValue | undefined, Where>();
  for (const row of KEYS) {
    let previous: { when: string; where: Where } | undefined;
    for (const { value, where, ordered } of partsOf(
      row,
      tables.map((table) => table?.[row.name]),
    )) {
      const add = (when: string, part: Where) => {
        reach.set(when, part);
        addOverride(
          overrides,
          when,
          row.name,
          value,
          (other) => ordered && ((reach.get(other.when) ?? 0n) & part) !== 0n,
        );
        if (ordered) previous = { when, where: part };
      };
      const marker = conditions.marker(where, domain);
      if (marker) add(row.type === "arguments" ? byCompiler(marker) : marker, where);
      else if (ordered && previous) {
        // What must follow an override's values goes into that override, and into its opposite.
        add(previous.when, previous.where);
        add(opposite(previous.when), domain & ~previous.where);
      } else addTo(merged, row.name, value);
    }
  }
  return { ...merged, overrides };
}

// Writes TOML as a person would: small tables inline, long arrays one item a line.

/** A number that is written just so, such as `2.0`. */
export class TomlNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type TomlValue = string | number | boolean | TomlNumber | readonly TomlValue[] | TomlTable;
export interface TomlTable {
  [key: string]: TomlValue | undefined;
}

const WIDTH = 100;

export function isTable(value: unknown): value is TomlTable {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof TomlNumber);
}

function definedEntries(table: TomlTable): [string, TomlValue][] {
  return Object.entries(table).filter((entry): entry is [string, TomlValue] => entry[1] !== undefined);
}

/** Without the keys that say nothing: undefined, and empty lists and tables. */
export function compact(table: TomlTable): TomlTable {
  return Object.fromEntries(
    definedEntries(table).filter(([, value]) => typeof value !== "object" || Object.keys(value).length > 0),
  );
}

function quoted(text: string): string {
  if (/["\\]/.test(text) && !/['\p{Cc}]/u.test(text)) return `'${text}'`;
  // JSON's escapes are TOML's too, but JSON lets the delete character stand.
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}

function keyText(key: string): string {
  return /^[\w-]+$/.test(key) ? key : quoted(key);
}

function inline(value: TomlValue): string {
  if (typeof value === "string") return quoted(value);
  if (value instanceof TomlNumber) return value.text;
  if (typeof value !== "object") return String(value);
  if (!isTable(value)) return `[${value.map(inline).join(", ")}]`;
  const pairs = definedEntries(value).map(([key, item]) => `${keyText(key)} = ${inline(item)}`);
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}

function pair(key: string, value: TomlValue): string {
  if (typeof value === "string" && value.includes("\n")) {
    const lines = value.split("\n").map((line) => JSON.stringify(line).slice(1, -1).replaceAll("\x7f", "\\u007f"));
    return `${key} = """\n${lines.join("\n")}"""`;
  }
  const line = `${key} = ${inline(value)}`;
  if (line.length <= WIDTH || typeof value !== "object" || value instanceof TomlNumber) return line;
  if (!isTable(value)) return `${key} = [\n${value.map((item) => `    ${inline(item)},\n`).join("")}]`;
  return definedEntries(value)
    .map(([name, item]) => pair(`${key}.${keyText(name)}`, item))
    .join("\n");
}

/** The table at `path` as sections, with a section of its own for each key named in `apart`. */
export function formatSections(path: string, table: TomlTable, apart: readonly string[] = []): string[] {
  const section = (header: string, entries: [string, TomlValue][]) =>
    `${[header, ...entries.map(([key, value]) => pair(keyText(key), value))].join("\n")}\n`;
  const below = (key: string, value: TomlValue): string[] => {
    if (!apart.includes(key) || typeof value !== "object" || value instanceof TomlNumber) return [];
    if (isTable(value)) return [section(`[${path}.${key}]`, definedEntries(value))];
    return value.filter(isTable).flatMap(({ overrides, ...item }) => [
      section(`[[${path}.${key}]]`, definedEntries(item)),
      ...[overrides ?? []]
        .flat()
        .filter(isTable)
        .map((one) => section(`[[${path}.${key}.overrides]]`, definedEntries(one))),
    ]);
  };
  const own = definedEntries(table).filter(([key, value]) => below(key, value).length === 0);
  const others = definedEntries(table).flatMap(([key, value]) => below(key, value));
  return own.length > 0 || others.length === 0 ? [section(`[${path}]`, own), ...others] : others;
}

// Where a source tree stands in its history, and what a tag says of the version.
import { searchWith } from "../metadata/pattern.ts";
import { normalizeVersion } from "../versions.ts";
import type { ScmSettings } from "./settings.ts";

export interface Revision {
  /** The version that the nearest tag names, normalised. */
  readonly tag: string;
  /** Commits since that tag. */
  readonly distance: number;
  /** `g` and the start of the commit's hash. */
  readonly node?: string;
  readonly dirty: boolean;
  readonly branch?: string;
  /** Of the commit. */
  readonly date?: Date;
}

const NODE_LENGTH = 10;

/** What `git describe` prints, in its parts. `label` is the tag's own name. */
export function splitDescription(text: string) {
  const clean = text.replace(/-dirty$/, "");
  const [, label = clean, distance = "0", node] = /^(.+)-(\d+)-(g[0-9a-f]+)$/.exec(clean) ?? [];
  return { label, distance: Number(distance), node: node?.slice(0, NODE_LENGTH), dirty: clean !== text };
}

export const nodeName = (hash: string) => `g${hash}`.slice(0, NODE_LENGTH);

/** Undefined if the tag names none. */
export function versionInTag(label: string, { tagPrefix, tagPattern, table }: ScmSettings): string | undefined {
  const text = label.startsWith(tagPrefix) ? label.slice(tagPrefix.length) : label;
  if (!table.written) return normalizeVersion(text) ?? normalizeVersion(text.replace(/^.*?[-_/](?=v?\d)/, ""));
  const match = tagPattern
    ? searchWith(tagPattern, text, `the tag ${label}`, "y")
    : /^(?:[\w-]+-)?(v?\d[^+]*)(?:\+.*)?$/i.exec(text);
  const version = match?.length === 2 ? match[1] : match?.groups?.version;
  if (!match || !version) return undefined;
  // What follows the group counts too, where it makes a longer version.
  const longer = match[0].slice(match[0].indexOf(version));
  return normalizeVersion(version) && (normalizeVersion(longer) ?? normalizeVersion(version));
}

import exceptions from "spdx-exceptions/index.json" with { type: "json" };
import parse from "spdx-expression-parse";
import deprecated from "spdx-license-ids/deprecated.json" with { type: "json" };
import current from "spdx-license-ids/index.json" with { type: "json" };

export const SPDX_NAMES: readonly string[] = current;

const SPELLINGS = new Map(
  [...current, ...deprecated, ...exceptions, "AND", "OR", "WITH"].map((name) => [name.toLowerCase(), name]),
);

/** The expression in official letter case and spacing; undefined if it is none that Python's metadata allows. */
export function normalizeSpdx(expression: string): string | undefined {
  const normal = expression
    .replace(/[\w.-]+/g, (word) => SPELLINGS.get(word.toLowerCase()) ?? word.replace(/^licenseref-/i, "LicenseRef-"))
    .replace(/[()]/g, " $& ")
    .replace(/\s+/g, " ")
    .replace(/(?<=\() | (?=\))/g, "")
    .trim();
  // The library reads `ORISC` as two words, and takes `+` after a name of one's own.
  const isWord = (word: string) =>
    /^LicenseRef-[A-Za-z0-9.-]+$/.test(word) || SPELLINGS.has(word.replace(/\+$/, "").toLowerCase());
  if (
    !normal
      .split(/[ ()]+/)
      .filter(Boolean)
      .every(isWord)
  )
    return undefined;
  try {
    parse(normal);
  } catch {
    return undefined;
  }
  return normal;
}

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The part of an MIT, ISC or Apache licence that names no holder. */
const TERMS = /^Permission (is hereby granted|to use).*|Apache License\s+Version 2.*END OF TERMS AND CONDITIONS/ms;

/** The licence of every package that has a file in the bundle. Terms that are the same word for word stand once. */
export function thirdPartyNotices(bundledFiles: string[]): string {
  const packages = new Set(bundledFiles.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const groups = new Map<string, { heads: string[]; terms: string }>();
  for (const folder of [...packages].sort()) {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? readFileSync(join(folder, file), "utf8") : "";
    const terms = TERMS.exec(text)?.[0].trim() ?? "";
    const words = terms.replace(/\s+/g, " ") || folder;
    const { heads } = groups.get(words) ?? { heads: [] };
    groups.set(words, {
      heads: [...heads, `${name} ${version} (${license})\n\n${text.replace(terms, "").trim()}`],
      terms,
    });
  }
  const sections = [...groups.values()].map(({ heads, terms }) =>
    [...heads, ...(heads.length > 1 ? ["These terms apply to each package of this section:"] : []), terms].join("\n\n"),
  );
  return `${sections.map((section) => section.trim()).join(`\n\n${"-".repeat(80)}\n\n`)}\n`;
}

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Where the terms of the MIT and ISC licences begin, after the copyright lines. */
const TERMS = /^Permission (is hereby granted|to use)/m;

/** The licence of every package that has a file in the bundle. Terms that are the same word for word stand once. */
export function thirdPartyNotices(bundledFiles: string[]): string {
  const packages = new Set(bundledFiles.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const groups = new Map<string, { heads: string[]; terms: string }>();
  for (const folder of [...packages].sort()) {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? readFileSync(join(folder, file), "utf8") : "";
    const start = TERMS.exec(text)?.index ?? text.length;
    const terms = text.slice(start).trim();
    const words = terms.replace(/\s+/g, " ") || folder;
    const { heads } = groups.get(words) ?? { heads: [] };
    groups.set(words, {
      heads: [...heads, `${name} ${version} (${license})\n\n${text.slice(0, start).trim()}`],
      terms,
    });
  }
  const sections = [...groups.values()].map(({ heads, terms }) =>
    [...heads, ...(heads.length > 1 ? ["These terms apply to each package of this section:"] : []), terms].join("\n\n"),
  );
  return `${sections.map((section) => section.trim()).join(`\n\n${"-".repeat(80)}\n\n`)}\n`;
}

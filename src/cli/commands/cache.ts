import { formatSize } from "../../../ui/format.ts";
import { remove } from "../../base/in-use.ts";
import { CACHE_SECTIONS, cacheSection, userCacheFolder } from "../../base/paths.ts";
import { filesBelow, sizeLimit } from "../../engine/usage.ts";
import type { Invocation } from "../invocation.ts";
import { printJson } from "../print.ts";

export async function run({ args: [action], json }: Invocation): Promise<number> {
  const folder = userCacheFolder();
  const limit = sizeLimit(process.env.PYXBUILD_CACHE_SIZE);
  const sections = CACHE_SECTIONS.map((name) => {
    const files = filesBelow(cacheSection(name));
    return { name, files: files.length, size: files.reduce((sum, { size }) => sum + size, 0) };
  });
  const size = sections.reduce((sum, section) => sum + section.size, 0);
  if (action === "clean") for (const name of CACHE_SECTIONS) remove(cacheSection(name), { recursive: true });

  if (json) {
    printJson({ folder, size, limit, sections });
  } else if (action === "clean") {
    process.stdout.write(`Removed ${formatSize(size)} from ${folder}\n`);
  } else {
    const rows = sections.map(
      ({ name, size }) =>
        `  ${name.padEnd(14)}${formatSize(size)}${name === "results" ? ` of at most ${formatSize(limit)}` : ""}`,
    );
    process.stdout.write(`${[folder, ...rows].join("\n")}\n`);
  }
  return 0;
}

import { existsSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "../base/atomic.ts";
import { hashValue } from "../base/digest.ts";
import { cacheSection } from "../base/paths.ts";

/** A folder in the user's cache that holds these few files, for a tool's search path. Its name follows its content. */
export function folderHolding(files: Readonly<Record<string, string>>): string {
  const folder = join(cacheSection("headers"), hashValue(files).slice(0, 24));
  for (const [name, text] of Object.entries(files))
    if (!existsSync(join(folder, name))) writeAtomically(join(folder, name), text);
  return folder;
}

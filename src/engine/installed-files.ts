// The digests of files outside any project, such as system headers, so that a fresh checkout need not hash them again.
import { join } from "node:path";
import type { Observer } from "../base/observer.ts";
import { cacheSection } from "../base/paths.ts";
import type { Sighting } from "../base/snapshot.ts";
import { readStored, writeStored } from "../base/stored.ts";

const FORMAT = 1;
const MOST_KEPT = 4000;

const file = () => join(cacheSection("compilers"), "installed-files.json");

/** Each counts only while its signature holds. */
export function recallInstalledFiles(): Sighting[] {
  return readStored<Sighting[]>(file(), FORMAT) ?? [];
}

export function keepInstalledFiles({ root, sightings }: Observer, recalled: readonly Sighting[]): void {
  const known = new Set(recalled.map(String));
  const seen = sightings.filter(([path, signature, digest]) => signature && digest && !path.startsWith(root));
  if (seen.every((sighting) => known.has(String(sighting)))) return;
  const paths = new Set(seen.map(([path]) => path));
  writeStored(file(), FORMAT, [...seen, ...recalled.filter(([path]) => !paths.has(path))].slice(0, MOST_KEPT));
}

// The files that a tool would now take in place of those that it read.
import { isAbsolute } from "node:path";
import type { SearchPath } from "../model/task.ts";
import type { PortableNames } from "./portable.ts";

const join = (folder: string, name: string) => (folder === "." ? name : `${folder}/${name}`);

/** `beside` are searched first: a quoted include is sought beside the file that names it. All are plainly spelled. */
export function findShadows(
  files: readonly string[],
  beside: readonly string[],
  { folders, standInSuffix }: SearchPath,
  names: PortableNames,
): string[] {
  const { listings, fold } = names;
  const order = [...beside, ...folders];
  const listed = order.map((folder) => listings.names(folder));
  const known = new Map<string, number[]>();
  /** The places in the order whose folder has this name. */
  const holders = (name: string) => {
    if (!known.has(name))
      known.set(
        name,
        [...listed.keys()].filter((at) => name === ".." || listed[at]?.has(name)),
      );
    return known.get(name) as number[];
  };
  const endings = standInSuffix ? ["", standInSuffix] : [""];
  const found = new Set<string>();
  for (const [index, folder] of order.entries()) {
    const prefix = fold(`${folder}/`);
    const isBelow = (read: string) => (folder === "." ? !isAbsolute(read) : fold(read).startsWith(prefix));
    for (const read of index < beside.length ? [] : files.filter(isBelow)) {
      const rest = folder === "." ? read : read.slice(prefix.length);
      const asked = standInSuffix && rest.endsWith(standInSuffix) ? rest.slice(0, -standInSuffix.length) : rest;
      for (const ending of endings) {
        const name = asked + ending;
        for (const earlier of holders((name.split("/", 1)[0] as string).toLowerCase())) {
          const rival = earlier <= index && join(order[earlier] as string, name);
          if (rival && fold(rival) !== fold(read) && listings.exists(rival)) found.add(rival);
        }
      }
    }
  }
  // Whatever was found beside its includer has no earlier place, but may still get a stand-in.
  const standIns = standInSuffix ? files.map((read) => read + standInSuffix) : [];
  return [...found, ...standIns.filter((path) => listings.exists(path))];
}

// The file that the import hook reads (src/python/editable/state.py). It is records of four fields, all joined by NUL,
// because importing Python's JSON parser would cost more than the whole freshness check.
import { dirname, join } from "node:path";
import { writeAtomically } from "../base/atomic.ts";
import { isInside } from "../base/paths.ts";
import { INCIDENTAL_NAME, type Snapshot, tryStat } from "../base/snapshot.ts";

const FORMAT = "1";

/**
 * Where a name is imported or run from. A package has its source folder, then its folder in the tree. `data` is that
 * folder again, for a package that the build put files in; `source` is a file as tracebacks name it. `runtime` is the
 * separate one that a module imports.
 */
export type ImportLocation =
  | [kind: "extension" | "module" | "program" | "data" | "source" | "runtime", name: string, file: string]
  | [kind: "package", name: string, source: string, built: string];

/** The outermost folder of `path` that is missing, or else `path`: nothing can appear there unless that does. */
function firstMissing(path: string): string {
  const parent = dirname(path);
  return parent === path || tryStat(parent) ? path : firstMissing(parent);
}

/** The snapshots as one, in as few entries as will do, since every import pays for each. The first sighting wins. */
export function condensed(snapshots: readonly Snapshot[], withoutFolders: readonly string[]): Snapshot {
  const kept = <T extends [string, ...string[]]>(all: T[]) =>
    [...new Map(all.reverse().map((entry) => [entry[0], entry])).values()].filter(
      ([path]) => !withoutFolders.some((folder) => isInside(folder, path)),
    );
  const kinds = kept(snapshots.flatMap((snapshot) => snapshot.kinds));
  return {
    files: kept(snapshots.flatMap((snapshot) => snapshot.files)),
    directories: kept(snapshots.flatMap((snapshot) => snapshot.directories)),
    kinds: kept(kinds.map(([path, kind]) => [kind === "missing" ? firstMissing(path) : path, kind])),
    env: {},
  };
}

/** Without a snapshot, every process builds again. */
export function writeState(folder: string, locations: readonly ImportLocation[], snapshot: Snapshot | undefined): void {
  const seen = snapshot
    ? [
        ["incidental", "", INCIDENTAL_NAME.source],
        ...snapshot.files.map((file) => ["file", ...file]),
        ...snapshot.directories.map((directory) => ["directory", ...directory]),
        ...snapshot.kinds.map((kind) => ["kind", ...kind]),
      ]
    : [["incomplete"]];
  const records = [["pyxbuild-editable", FORMAT], ...locations, ...seen, ["end"]];
  const fields = records.flatMap((record) => [0, 1, 2, 3].map((index) => record[index] ?? ""));
  writeAtomically(join(folder, "state"), fields.join("\0"));
}

// The file that the import hook reads (src/python/editable/state.py). It is records of four fields, all joined by NUL,
// because importing Python's JSON parser would cost more than the whole freshness check.
import { join } from "node:path";
import { writeAtomically } from "../base/atomic.ts";
import { INCIDENTAL_NAME, type Snapshot } from "../base/snapshot.ts";

const FORMAT = "1";

/** Where a name is imported or run from. A package has its source folder, then its folder in the tree. */
export type Place =
  | [kind: "extension" | "module" | "program", name: string, file: string]
  | [kind: "package", name: string, source: string, built: string];

/** Without a snapshot, every process builds again. */
export function writeState(folder: string, places: readonly Place[], snapshot: Snapshot | undefined): void {
  const seen = snapshot
    ? [
        ["incidental", "", INCIDENTAL_NAME.source],
        ...snapshot.files.map((file) => ["file", ...file]),
        ...snapshot.directories.map((directory) => ["directory", ...directory]),
        ...snapshot.kinds.map((kind) => ["kind", ...kind]),
      ]
    : [["incomplete"]];
  const records = [["pyxbuild-editable", FORMAT], ...places, ...seen, ["end"]];
  const fields = records.flatMap((record) => [0, 1, 2, 3].map((index) => record[index] ?? ""));
  writeAtomically(join(folder, "state"), fields.join("\0"));
}

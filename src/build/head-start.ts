// After an edit to a Cython source, Cython loads while the build is still reading the project.
import { join } from "node:path";
import { hashValue } from "../base/digest.ts";
import { cacheSection } from "../base/paths.ts";
import { type Sighting, statSignature, tryStat } from "../base/snapshot.ts";
import { readStored, writeStored } from "../base/stored.ts";
import { isCythonFile } from "../model/file-kinds.ts";
import type { CythonWorkers, WorkerStart } from "../toolchain/python/cython-workers.ts";

const FORMAT = 1;

/** In the user's own cache, since it names a program to run, and a build directory may come from anywhere. */
const fileFor = (stateFolder: string) =>
  join(cacheSection("interpreters"), `worker-${hashValue(stateFolder).slice(0, 24)}.json`);

export async function giveHeadStart(
  workers: CythonWorkers,
  stateFolder: string,
  seen: readonly Sighting[],
): Promise<void> {
  const isEdited = ([path, signature]: Sighting) => {
    const stat = signature && isCythonFile(path) && tryStat(path);
    return stat && statSignature(stat) !== signature;
  };
  const start = seen.some(isEdited) && readStored<WorkerStart>(fileFor(stateFolder), FORMAT);
  if (start) await workers.startEarly(start);
}

export function noteForHeadStart({ usualStart }: CythonWorkers, stateFolder: string): void {
  const file = fileFor(stateFolder);
  if (usualStart && JSON.stringify(readStored(file, FORMAT)) !== JSON.stringify(usualStart))
    writeStored(file, FORMAT, usualStart);
}

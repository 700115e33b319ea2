import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { printable } from "../../../ui/format.ts";
import { withLock } from "../../base/lock.ts";
import { projectPath, removeIfEmpty } from "../../base/paths.ts";
import { adoptInPlaceRecord, spareBuildDirectory } from "../../engine/build-directory.ts";
import { ownEntries, removeOwnEntries } from "../../engine/ownership/ledger.ts";
import { NOTICES } from "../../engine/ownership/recognise.ts";
import type { Context } from "../../model/events.ts";
import { BUILD_DIRECTORY } from "../../model/options.ts";
import { removeInPlaceFiles } from "../../outputs/in-place.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext } from "../output.ts";

/** Returns what went, in words. */
async function cleanFolder(folder: string, context: Context): Promise<string[]> {
  const { observer, signal, status } = context;
  const own = ownEntries(folder);
  if (own.size === 0) return [];
  const onWait = (holder: string) => status(`Waiting for a build of this project to finish (${holder})`);
  const placed = await withLock(join(folder, "build"), { signal, onWait }, async () => {
    adoptInPlaceRecord(observer.root, folder);
    const paths = await removeInPlaceFiles(context);
    removeOwnEntries(folder);
    return paths;
  });
  if (own.has(".")) removeIfEmpty(folder);
  return [...placed, `${existsSync(folder) ? "pyxbuild's files from " : ""}${projectPath(observer.root, folder)}/`];
}

export async function run(invocation: Invocation): Promise<number> {
  const context = commandContext(invocation);
  const { root } = context.observer;
  const { buildDir } = invocation.options;
  const usual = resolve(root, BUILD_DIRECTORY);
  const hadUsual = existsSync(usual);
  const removed: string[] = [];
  for (const folder of buildDir ? [resolve(buildDir)] : [usual, spareBuildDirectory(root)])
    removed.push(...(await cleanFolder(folder, context)));
  removed.push(...(await removeInPlaceFiles(context)));
  // Beside another build directory, the usual one may have been there only for the record of files in place.
  if ([...ownEntries(usual).keys()].every((entry) => entry in NOTICES || entry === "."))
    await cleanFolder(usual, context);
  if (!existsSync(usual) && (hadUsual || removed.length > 0)) removeIfEmpty(dirname(usual));
  process.stdout.write(removed.map((path) => `Removed ${printable(path)}\n`).join("") || "Nothing to remove\n");
  return 0;
}

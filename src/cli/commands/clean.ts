import { existsSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { printable } from "../../../ui/format.ts";
import { withLock } from "../../base/lock.ts";
import { projectPath } from "../../base/paths.ts";
import { MARKER, OWN_ENTRIES, spareBuildDirectory } from "../../engine/build-directory.ts";
import { BUILD_DIRECTORY } from "../../model/options.ts";
import { removeInPlaceFiles } from "../../outputs/in-place.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext } from "../output.ts";

function removeIfEmpty(folder: string): void {
  if (readdirSync(folder).length === 0) rmdirSync(folder);
}

export async function run(invocation: Invocation): Promise<number> {
  const { observer, signal, status } = commandContext(invocation);
  const { buildDir } = invocation.options;
  const usual = resolve(observer.root, BUILD_DIRECTORY);
  const folders = buildDir ? [resolve(buildDir)] : [usual, spareBuildDirectory(observer.root)];
  const removed: string[] = [];
  for (const folder of folders.filter((candidate) => existsSync(join(candidate, MARKER)))) {
    const onWait = () => status("Waiting for a build of this project to finish");
    await withLock(join(folder, "build"), { signal, onWait }, async () => {
      removed.push(...removeInPlaceFiles(observer, folder), `${projectPath(observer.root, folder)}/`);
      // A folder that the user named may hold more than pyxbuild put there.
      const entries = buildDir ? OWN_ENTRIES : readdirSync(folder).filter((name) => !name.startsWith("build."));
      for (const name of entries) rmSync(join(folder, name), { recursive: true, force: true });
    });
    removeIfEmpty(folder);
    if (folder === usual) removeIfEmpty(dirname(folder));
  }
  process.stdout.write(removed.map((path) => `Removed ${printable(path)}\n`).join("") || "Nothing to remove\n");
  return 0;
}

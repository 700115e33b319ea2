// Wakes the watch loop when anything happens in the folders that a build looked at.
import { dirname, resolve } from "node:path";
import { type FSWatcher, watch } from "chokidar";
import { isInside } from "../base/paths.ts";
import { type Snapshot, tryStat } from "../base/snapshot.ts";

/** Outside the project these change only by an installation, and they are large. */
const INSTALLED =
  /^\/(usr\/(local\/)?)?(s?bin|lib\w*)\/|^\/usr\/include\/|[\\/]((site|dist)-packages|node_modules)[\\/]/;

/** The folders to watch, and in them the files whose content matters. */
export function pathsToWatch(
  { root, outputFolders }: { root: string; outputFolders: readonly string[] },
  snapshot: Snapshot | undefined,
  more: readonly string[],
): Set<string> {
  const { files = [], directories = [], kinds = [] } = snapshot ?? {};
  const isOutput = (path: string) => outputFolders.some((folder) => isInside(folder, path));
  const own = (path: string) => isInside(root, path) && !isOutput(path);
  const read = files
    .filter(([path, , digest]) => own(path) || (digest && !isOutput(path) && !INSTALLED.test(path)))
    .map(([path]) => resolve(path));
  const paths = new Set([root, ...read, ...more]);
  const folders = [...read, ...kinds.map(([path]) => path).filter((path) => path !== root && own(path))].map((path) =>
    resolve(path, ".."),
  );
  for (let folder of new Set([...folders, ...more.map(dirname), ...directories.map(([path]) => path).filter(own)])) {
    // A missing folder's appearance shows in the nearest one that exists.
    while (folder !== dirname(folder) && !tryStat(folder)?.isDirectory()) folder = dirname(folder);
    paths.add(folder);
  }
  return paths;
}

export class FolderWatcher {
  readonly #onEvent: () => void;
  readonly #onError: (thrown: unknown) => void;
  #watcher: FSWatcher | undefined;
  /** Each watched folder's inode: one that was deleted and made again is a different folder to the system. */
  #folders = new Map<string, string>();
  #paths = new Set<string>();

  constructor(onEvent: () => void, onError: (thrown: unknown) => void) {
    this.#onEvent = onEvent;
    this.#onError = onError;
  }

  /** Resolves once events are certain to arrive. */
  async follow(paths: Set<string>): Promise<void> {
    const folders = new Map<string, string>();
    for (const path of paths) {
      const stat = tryStat(path);
      if (stat?.isDirectory()) folders.set(path, `${stat.ino}:${stat.birthtimeNs}`);
    }
    const same = [...paths].every((path) => this.#paths.has(path) && this.#folders.get(path) === folders.get(path));
    if (same) return;
    await this.close();
    [this.#paths, this.#folders] = [paths, folders];
    const ignored = (path: string) => !paths.has(resolve(path));
    const watcher = watch([...folders.keys()], { depth: 0, ignoreInitial: true, atomic: false, ignored });
    // `raw` comes at once and for every name; `all` is throttled, but it is all that there is when polling.
    this.#watcher = watcher.on("raw", this.#onEvent).on("all", this.#onEvent).on("error", this.#onError);
    await new Promise<void>((ready) => watcher.once("ready", ready));
    // Anything may have happened while these paths were not watched.
    this.#onEvent();
  }

  async close(): Promise<void> {
    await this.#watcher?.close();
  }
}

// Builds, waits until something that the build saw has changed, and builds again.
import { setTimeout as sleep } from "node:timers/promises";
import { compareSnapshot } from "../base/snapshot.ts";
import type { ObservedResult } from "../build/pipeline.ts";
import { FolderWatcher, pathsToWatch } from "./folders.ts";
import { type SourceScan, scanSources } from "./sources.ts";

/** Lets an editor finish a save that takes several steps. */
const DEBOUNCE_MS = 10;

export interface WatchRequest {
  readonly root: string;
  /** Absolute; nothing in them is a source. */
  readonly outputFolders: readonly string[];
  /** Also go round for a source that no build reads, such as a test. */
  readonly everySource: boolean;
  readonly signal: AbortSignal;
  build(): Promise<ObservedResult>;
  /** `news` is false where nothing was built and no source changed, as when only a log file has appeared. */
  afterBuild(result: ObservedResult, news: boolean): Promise<void>;
  onWatchError(thrown: unknown): void;
}

/** Runs until `signal` aborts. */
export async function watchProject(request: WatchRequest): Promise<void> {
  const { root, signal } = request;
  let stirred = false;
  let wake = () => {};
  const stir = () => {
    stirred = true;
    wake();
  };
  const nextEvent = async () => {
    if (!stirred && !signal.aborted) await new Promise<void>((woken) => (wake = woken));
    await sleep(DEBOUNCE_MS);
    stirred = false;
  };
  signal.addEventListener("abort", stir);
  const watcher = new FolderWatcher(stir, request.onWatchError);
  const scan = () => scanSources(root, request.outputFolders);

  let before: { ok: boolean; sources?: SourceScan } = { ok: false };
  let news = false;
  try {
    while (!signal.aborted) {
      const startedMs = Date.now();
      const result = await request.build();
      const { snapshot, settled } = result;
      if (signal.aborted) break;
      const ok = result.exitCode === 0;
      const sources = settled && !request.everySource ? undefined : scan();
      const edited = sources?.signature !== before.sources?.signature;
      const built = result.tasks.some(({ status }) => status !== "fresh");
      // A source saved during the build may have missed it: the news waits for the build that has it.
      const overtaken = edited && sources !== undefined && sources.newestMs >= startedMs;
      news ||= built || edited || ok !== before.ok;
      await request.afterBuild(result, news && !overtaken);
      before = { ok, sources };
      if (overtaken) continue;
      news = false;

      // The snapshot decides, not the event: so an edit made during the build counts, and the build's own writes do not.
      for (let now = sources; ; ) {
        await watcher.follow(pathsToWatch(request, snapshot, now?.paths ?? []));
        await nextEvent();
        now = sources && scan();
        if (signal.aborted || now?.signature !== sources?.signature) break;
        if (snapshot && compareSnapshot(snapshot) === "changed") break;
      }
    }
  } finally {
    await watcher.close();
  }
}

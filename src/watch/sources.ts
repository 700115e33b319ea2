// The project's source files, for changes that a build's snapshot cannot show: a test that the command would run,
// or a header that only a failed compile has read.

import { join } from "node:path";
import { Observer } from "../base/observer.ts";
import { statSignature, tryStat } from "../base/snapshot.ts";
import { isSourceText } from "../model/file-kinds.ts";

const NOT_SOURCES = /^(\.|__pycache__$|node_modules$)/;

export interface SourceScan {
  /** The files, and the folders that they could appear in. */
  readonly paths: readonly string[];
  /** Changes when any of the files does. */
  readonly signature: string;
  readonly newestMs: number;
}

export function scanSources(root: string, outputFolders: readonly string[]): SourceScan {
  const observer = new Observer(root);
  const paths: string[] = [];
  const signatures: string[] = [];
  let newestMs = 0;
  const pending = [root];
  for (let folder = pending.pop(); folder; folder = pending.pop()) {
    const entries = observer.list(folder);
    if (folder !== root && entries.some(({ name }) => name === "pyvenv.cfg" || name === "conda-meta")) continue;
    paths.push(folder);
    for (const entry of entries) {
      const path = join(folder, entry.name);
      if (NOT_SOURCES.test(entry.name) || outputFolders.includes(path)) continue;
      if (entry.isDirectory()) pending.push(path);
      const stat = isSourceText(entry.name) || entry.name.endsWith(".toml") ? tryStat(path) : undefined;
      if (!stat?.isFile()) continue;
      paths.push(path);
      signatures.push(`${path} ${statSignature(stat)}`);
      newestMs = Math.max(newestMs, Number(stat.ctimeMs));
    }
  }
  return { paths, signature: signatures.sort().join("\n"), newestMs };
}

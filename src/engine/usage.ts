// How large the cache is, and keeping it within its limit.
import { lstatSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";

/** The size found at the last count, then one line for each write since: the total is known without a walk. */
export const WRITTEN_LOG = "written";

const DEFAULT_LIMIT = "5G";

export function sizeLimit(text: string | undefined): number {
  const [, number, unit = ""] = /^(\d+(?:\.\d+)?) ?([KMGT]?)(?:i?B)?$/i.exec(text || DEFAULT_LIMIT) ?? [];
  if (!number)
    throw new DiagnosticError(
      error(`PYXBUILD_CACHE_SIZE is '${text}', which is not a size`, undefined, "Write it like 500M or 10G."),
    );
  return Number(number) * 1024 ** (unit ? "KMGT".indexOf(unit.toUpperCase()) + 1 : 0);
}

export function filesBelow(folder: string): { path: string; size: number; usedMs: number }[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return filesBelow(path);
      const stat = lstatSync(path, { throwIfNoEntry: false });
      return stat ? [{ path, size: stat.size, usedMs: stat.mtimeMs }] : [];
    });
  } catch {
    return [];
  }
}

/** Once the results pass the limit, removes the least recently used until a fifth of it is free. */
export function trimResults(folder: string, limit: number): void {
  const log = join(folder, WRITTEN_LOG);
  try {
    const sizes = readFileSync(log, "utf8").split("\n");
    const written = sizes.reduce((sum, line) => sum + (Number(line) || 0), 0);
    if (written <= limit) {
      if (sizes.length > 5000) writeFileSync(log, `${written}\n`);
      return;
    }
    const files = filesBelow(folder).sort((a, b) => a.usedMs - b.usedMs);
    let total = files.reduce((sum, file) => sum + file.size, 0);
    for (const { path, size } of files) {
      if (total <= limit * 0.8) break;
      rmSync(path, { force: true });
      total -= size;
    }
    writeFileSync(log, `${total}\n`);
  } catch {
    // Nothing has been stored yet, or the cache is not ours to change.
  }
}

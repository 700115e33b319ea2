// The record of what `--inplace` has put among the sources.
import { resolve } from "node:path";
import type { Observer } from "../base/observer.ts";
import { readStored, writeStored } from "../base/stored.ts";
import { BUILD_DIRECTORY } from "../model/options.ts";

const FORMAT = 1;

export const IN_PLACE_RECORD = "inplace.json";

export interface InPlaceFile {
  /** Each content that pyxbuild may have left there; a file with any other is the user's. */
  readonly digests: readonly string[];
  /** The extension suffix of the Python that it was built for. */
  readonly python: string;
  /** The name of a binary. */
  readonly module?: string;
}

export type InPlaceRecord = Record<string, InPlaceFile>;

export function readInPlaceRecord(root: string, buildDir: string): InPlaceRecord {
  return readStored<InPlaceRecord>(resolve(root, buildDir, IN_PLACE_RECORD), FORMAT) ?? {};
}

export function writeInPlaceRecord(root: string, buildDir: string, record: InPlaceRecord): void {
  writeStored(resolve(root, buildDir, IN_PLACE_RECORD), FORMAT, record);
}

/** Placed files that would pass for sources, such as SWIG's wrappers. */
export function generatedInPlace(observer: Observer): Set<string> {
  const records = Object.entries(readInPlaceRecord(observer.root, BUILD_DIRECTORY));
  const ours = records.filter(
    ([path, { module, digests }]) => !module && digests.includes(observer.digest(path) ?? ""),
  );
  return new Set(ours.map(([path]) => path));
}

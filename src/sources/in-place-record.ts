// The record of what `--inplace` has put among the sources. A project has one, whichever build directory is in use.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { writeAtomically } from "../base/atomic.ts";
import type { Observer } from "../base/observer.ts";
import { readStored } from "../base/stored.ts";
import { BUILD_DIRECTORY } from "../model/options.ts";

const FORMAT = 1;

export const IN_PLACE_RECORD = "inplace.json";

/** At the root of a project whose usual build directory cannot be made, as where `build` is a script. */
const SPARE_RECORD = ".pyxbuild-inplace.json";

export interface InPlaceFile {
  /** Each content that pyxbuild may have left there; a file with any other is the user's. */
  readonly digests: readonly string[];
  /** The extension suffix of the Python that it was built for. */
  readonly python: string;
  /** The name of a binary. */
  readonly module?: string;
  readonly stub?: boolean;
}

export type InPlaceRecord = Record<string, InPlaceFile>;

export function inPlaceRecordPaths(root: string): [usual: string, spare: string] {
  return [resolve(root, BUILD_DIRECTORY, IN_PLACE_RECORD), resolve(root, SPARE_RECORD)];
}

/** Undefined if the file is not such a record. */
export function readInPlaceFile(path: string): InPlaceRecord | undefined {
  const record = readStored<InPlaceRecord>(path, FORMAT);
  return record && Object.values(record).every((file) => Array.isArray(file?.digests)) ? record : undefined;
}

export function writeInPlaceFile(path: string, record: InPlaceRecord): void {
  writeAtomically(path, JSON.stringify({ version: FORMAT, content: record }));
}

export function readInPlaceRecord(root: string): InPlaceRecord {
  const [usual, spare] = inPlaceRecordPaths(root);
  return { ...readInPlaceFile(spare), ...readInPlaceFile(usual) };
}

/** Files of pyxbuild's that would pass for sources, such as SWIG's wrappers. */
export function generatedInPlace(observer: Observer): Set<string> {
  const ours = Object.entries(readInPlaceRecord(observer.root)).filter(
    ([path, { module, digests }]) => !module && digests.includes(observer.digest(path) ?? ""),
  );
  const spare = existsSync(resolve(observer.root, SPARE_RECORD)) ? [SPARE_RECORD] : [];
  return new Set([...ours.map(([path]) => path), ...spare]);
}

// The record of what `--inplace` has put among the sources.
import { resolve } from "node:path";
import type { Observer } from "../base/observer.ts";
import { readStored, writeStored } from "../base/stored.ts";
import { BUILD_DIRECTORY } from "../model/options.ts";

const FORMAT = 1;

export const PLACED_LIST = "inplace.json";

export interface PlacedFile {
  /** Each content that pyxbuild may have left there; a file with any other is the user's. */
  readonly digests: readonly string[];
  /** The extension suffix of the Python that it was built for. */
  readonly python: string;
  /** The name of a binary. */
  readonly module?: string;
}

export type PlacedFiles = Record<string, PlacedFile>;

export function readPlaced(root: string, buildDir: string): PlacedFiles {
  return readStored<PlacedFiles>(resolve(root, buildDir, PLACED_LIST), FORMAT) ?? {};
}

export function writePlaced(root: string, buildDir: string, placed: PlacedFiles): void {
  writeStored(resolve(root, buildDir, PLACED_LIST), FORMAT, placed);
}

/** Placed files that would pass for sources, such as SWIG's wrappers. */
export function generatedInPlace(observer: Observer): Set<string> {
  const records = Object.entries(readPlaced(observer.root, BUILD_DIRECTORY));
  const ours = records.filter(
    ([path, { module, digests }]) => !module && digests.includes(observer.digest(path) ?? ""),
  );
  return new Set(ours.map(([path]) => path));
}

// What an editable install remembers, in site-packages, about how to build itself again.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import type { BuildOptions } from "../model/options.ts";

const FORMAT = 1;
const FILE = "install.json";

export interface InstallRecord {
  readonly name: string;
  /** Absolute, and this install's own: the build directory, the tree that is imported, and the state. */
  readonly folder: string;
  /** `directory` is the project's root. */
  readonly options: BuildOptions;
  readonly python: string;
  /** Absolute, or relative to the record. */
  readonly node: string;
  /** The variables that the install's build looked at; null for one that was unset. */
  readonly env: Readonly<Record<string, string | null>>;
}

export function recordFile(record: InstallRecord): { path: string; content: string } {
  return { path: FILE, content: `${JSON.stringify({ format: FORMAT, ...record }, undefined, 2)}\n` };
}

export function readRecord(hookFolder: string): InstallRecord {
  const file = join(hookFolder, FILE);
  const { format, ...record } = JSON.parse(readFileSync(file, "utf8"));
  if (format === FORMAT) return record;
  throw new DiagnosticError(
    error("this editable install was made by another version of pyxbuild", { file }, "Install the project again."),
  );
}

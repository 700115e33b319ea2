// What pyxbuild has made in a build directory, which may also hold the user's files and other tools'.
// A line is added before the thing is made, so that a killed build has left nothing unrecorded.

import { appendFileSync, existsSync, lstatSync, mkdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { isPartialName, sweepPartials } from "../../base/atomic.ts";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { remove } from "../../base/in-use.ts";
import { isInside, removeIfEmpty } from "../../base/paths.ts";
import { tryStat } from "../../base/snapshot.ts";
import { isRecognised, namesIn, recognisedEntries } from "./recognise.ts";

export const LEDGER = ".pyxbuild-made";

/** A `tree` is removed with all that is in it, a `folder` only once it is empty. */
type Kind = "file" | "tree" | "folder";

function readLedger(folder: string): Map<string, Kind> {
  const path = join(folder, LEDGER);
  const lines = (existsSync(path) ? readFileSync(path, "utf8") : "").matchAll(/^(file|tree|folder) "(.+)"$/gm);
  const entries = [...lines].map(([, kind, entry = ""]) => [entry, kind as Kind] as const);
  const isBelow = (entry: string) => isInside(folder, entry) && !isInside(join(folder, entry), folder);
  return new Map(entries.filter(([entry, kind]) => isBelow(entry) || (entry === "." && kind === "folder")));
}

export function recordMade(folder: string, kind: Kind, entry: string): void {
  appendFileSync(join(folder, LEDGER), `${kind} "${entry}"\n`);
}

function isVacant(path: string, kind: Kind): boolean {
  const stat = lstatSync(path, { throwIfNoEntry: false });
  return !stat || (kind === "tree" && stat.isDirectory() && namesIn(path).every(isPartialName));
}

/** Makes `entry`, one folder deep in the build directory, pyxbuild's to write and remove. Throws if it is another's. */
export function claim(folder: string, kind: "file" | "tree", entry: string): void {
  if (readLedger(folder).get(entry) === kind) return;
  const parent = posix.dirname(entry);
  const refuse = (taken: string) => {
    const message = `${join(folder, taken)} is in the build's way, and pyxbuild has no record of making it`;
    return new DiagnosticError(error(message, undefined, "Move it, or name another folder with --build-dir."), 1);
  };
  const parentStat = tryStat(join(folder, parent));
  if (parentStat && !parentStat.isDirectory()) throw refuse(parent);
  const vacant = isVacant(join(folder, entry), kind);
  if (!vacant && !isRecognised(folder, entry)) throw refuse(entry);
  if (!parentStat || !vacant) recordMade(folder, "folder", parent);
  recordMade(folder, kind, entry);
  mkdirSync(join(folder, parent), { recursive: true });
}

/** All that is pyxbuild's, each thing before the folder that holds it. */
export function ownEntries(folder: string): Map<string, Kind> {
  const recorded = readLedger(folder);
  const found = recognisedEntries(folder).filter((entry) => !recorded.has(entry));
  // Without a ledger, nobody knows who made the folders around them.
  const around = found.map(posix.dirname).filter((parent) => parent !== "." || !existsSync(join(folder, LEDGER)));
  const entries = [
    ...found.map((entry) => [entry, "tree"] as const),
    ...around.map((entry) => [entry, "folder"] as const),
    ...recorded,
  ];
  return new Map(entries.sort(([, a], [, b]) => Number(a === "folder") - Number(b === "folder")));
}

/** The folder itself stays, since the caller's lock is in it. The ledger goes last, so that this can be resumed. */
export function removeOwnEntries(folder: string): void {
  for (const [entry, kind] of ownEntries(folder)) {
    const path = join(folder, entry);
    sweepPartials(join(folder, posix.dirname(entry)));
    if (kind === "tree" || (kind === "file" && tryStat(path)?.isFile())) remove(path, { recursive: true });
    else if (kind === "folder" && entry !== ".") removeIfEmpty(path);
  }
  remove(join(folder, LEDGER));
}

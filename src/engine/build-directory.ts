import { existsSync, mkdirSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { writeAtomically } from "../base/atomic.ts";
import { DiagnosticError, error, note } from "../base/diagnostics.ts";
import { hashContent, hashFile } from "../base/digest.ts";
import { remove } from "../base/in-use.ts";
import { canWrite, isInside, projectPath } from "../base/paths.ts";
import { tryStat } from "../base/snapshot.ts";
import { readStored, writeStored } from "../base/stored.ts";
import type { Context } from "../model/events.ts";
import { BUILD_DIRECTORY, type Profile } from "../model/options.ts";
import {
  IN_PLACE_RECORD,
  type InPlaceRecord,
  inPlaceRecordPaths,
  readInPlaceFile,
  readInPlaceRecord,
  writeInPlaceFile,
} from "../sources/in-place-record.ts";
import { claim, LEDGER, ownEntries, recordMade } from "./ownership/ledger.ts";
import { COMPILE_COMMANDS, mayWrite, NOTICES, namesIn, OUTPUT_LIST, STATE } from "./ownership/recognise.ts";

const OUTPUTS_FORMAT = 1;

/** Where a project whose own folder cannot be written is built. */
export function spareBuildDirectory(root: string): string {
  return join(tmpdir(), `pyxbuild-${hashContent(`${userInfo().username}:${root}`).slice(0, 16)}`);
}

/** Says whether the folder can be written. One that holds only pyxbuild's files hides itself from git and backups. */
function openFolder(folder: string): boolean {
  const existed = existsSync(folder);
  if (!canWrite(folder)) return false;
  if (!existed || (!existsSync(join(folder, LEDGER)) && ownEntries(folder).has("."))) recordMade(folder, "folder", ".");
  const lacking = Object.entries(NOTICES).filter(([name]) => !existsSync(join(folder, name)));
  if (lacking.length === 0) return true;
  const own = ownEntries(folder);
  const isOurs = (name: string) => name === LEDGER || own.has(name);
  if (namesIn(folder).every(isOurs)) for (const [name, text] of lacking) writeAtomically(join(folder, name), text);
  return true;
}

/** Creates the build directory, and returns it as plans spell it. */
export function openBuildDirectory(root: string, requested: string | undefined): string {
  let folder = resolve(root, requested ?? BUILD_DIRECTORY);
  if (isInside(folder, root)) {
    throw new DiagnosticError(
      error(`the build directory ${folder} holds the project itself`, undefined, "Name a folder of its own."),
    );
  }
  if (!openFolder(folder)) {
    const refusal = error(
      `the build directory ${folder} cannot be written`,
      undefined,
      "Name another with --build-dir.",
    );
    if (requested) throw new DiagnosticError(refusal, 1);
    folder = spareBuildDirectory(root);
    const created = mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (process.getuid && Number(tryStat(folder)?.uid) !== process.getuid()) throw new DiagnosticError(refusal, 1);
    if (created) recordMade(folder, "folder", ".");
    openFolder(folder);
  }
  adoptInPlaceRecord(root, folder);
  return projectPath(root, folder);
}

/** Returns the folder in which a profile's state may be written. */
export function claimStateFolder(folder: string, profile: Profile): string {
  claim(folder, "file", `${profile}/${STATE}`);
  return join(folder, profile);
}

/** Removes what earlier plans wrote in a cell's folder and this one does not: it could still be found on an include path. */
export function removeObsoleteOutputs(root: string, cellFolder: string, planned: readonly string[]): void {
  const folder = resolve(root, cellFolder);
  claim(resolve(folder, "../.."), "tree", `${basename(dirname(folder))}/${basename(folder)}`);
  const list = join(folder, OUTPUT_LIST);
  const current = new Set(planned.map((path) => projectPath(folder, resolve(root, path))));
  const before = readStored<string[]>(list, OUTPUTS_FORMAT);
  if (!before) remove(folder, { recursive: true });
  const obsolete = before?.filter((path) => !current.has(path) && isInside(folder, path));
  for (const path of obsolete ?? []) remove(join(folder, path));
  if (before?.length !== current.size || obsolete?.length) writeStored(list, OUTPUTS_FORMAT, [...current]);
}

/** For editors. CMake and Meson write a file of the same name, which stays. */
export function writeCompileCommands(buildDir: string, entries: readonly unknown[], context: Context): void {
  if (entries.length === 0) return;
  const folder = resolve(context.observer.root, buildDir);
  if (mayWrite(folder, COMPILE_COMMANDS)) {
    writeAtomically(join(folder, COMPILE_COMMANDS), JSON.stringify(entries, null, 1));
  } else {
    const message = `${buildDir}/${COMPILE_COMMANDS} is not pyxbuild's, so it is left as it is`;
    context.report(note(message, undefined, "Delete it to get this build's commands there."));
  }
}

/** Makes room for the project's record of files in place, and returns its path. */
export function openInPlaceRecord(root: string): string {
  const [usual, spare] = inPlaceRecordPaths(root);
  return openFolder(dirname(usual)) && mayWrite(dirname(usual), IN_PLACE_RECORD) ? usual : spare;
}

/** The build directory gets a copy, which outlives the removal of `build/`. */
export function keepInPlaceRecord(root: string, buildDir: string, record: InPlaceRecord): void {
  const [path, folder] = [openInPlaceRecord(root), resolve(root, buildDir)];
  writeInPlaceFile(path, record);
  if (folder !== dirname(path) && mayWrite(folder, IN_PLACE_RECORD))
    writeInPlaceFile(join(folder, IN_PLACE_RECORD), record);
}

/** Tells the project's record of the files in place that only this build directory knows, as an earlier release left it. */
export function adoptInPlaceRecord(root: string, folder: string): void {
  const copy = readInPlaceFile(join(folder, IN_PLACE_RECORD));
  if (!copy) return;
  const known = readInPlaceRecord(root);
  const unknown = Object.entries(copy).filter(([path, { digests }]) => {
    const news = digests.filter((digest) => !known[path]?.digests.includes(digest));
    const file = resolve(root, path);
    return news.length > 0 && tryStat(file)?.isFile() && news.includes(hashFile(file));
  });
  if (unknown.length > 0) writeInPlaceFile(openInPlaceRecord(root), { ...known, ...Object.fromEntries(unknown) });
}

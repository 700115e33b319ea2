import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join, resolve } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { hashContent } from "../base/digest.ts";
import { canWrite, isInside, projectPath } from "../base/paths.ts";
import { tryStat } from "../base/snapshot.ts";
import { readStored, writeStored } from "../base/stored.ts";
import { BUILD_DIRECTORY, PROFILES } from "../model/options.ts";
import { IN_PLACE_RECORD } from "../sources/in-place-record.ts";

const OUTPUTS_FORMAT = 1;

/** Marks a folder as pyxbuild's, and tells backup programs to pass it over. */
export const MARKER = "CACHEDIR.TAG";

export const OWN_ENTRIES = [...PROFILES, "editable", IN_PLACE_RECORD, "compile_commands.json", ".gitignore", MARKER];

/** Where a project whose own folder cannot be written is built. */
export function spareBuildDirectory(root: string): string {
  return join(tmpdir(), `pyxbuild-${hashContent(`${userInfo().username}:${root}`).slice(0, 16)}`);
}

/** Creates the build directory, which ignores itself in git, and returns it as plans spell it. */
export function openBuildDirectory(root: string, requested: string | undefined): string {
  let folder = resolve(root, requested ?? BUILD_DIRECTORY);
  if (!canWrite(folder)) {
    const refusal = error(
      `the build directory ${folder} cannot be written`,
      undefined,
      "Name another with --build-dir.",
    );
    if (requested) throw new DiagnosticError(refusal, 1);
    folder = spareBuildDirectory(root);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (process.getuid && Number(tryStat(folder)?.uid) !== process.getuid()) throw new DiagnosticError(refusal, 1);
  }
  if (!existsSync(join(folder, MARKER))) {
    if (isInside(folder, root)) {
      throw new DiagnosticError(
        error(`the build directory ${folder} holds the project itself`, undefined, "Name a folder of its own."),
      );
    }
    if (!existsSync(join(folder, ".gitignore"))) writeFileSync(join(folder, ".gitignore"), "*\n");
    writeFileSync(join(folder, MARKER), "Signature: 8a477f597d28d172789f06886806bc55\n# Made by pyxbuild.\n");
  }
  return projectPath(root, folder);
}

/** Removes what earlier plans wrote in a cell's folder and this one does not: it could still be found on an include path. */
export function removeObsoleteOutputs(root: string, cellFolder: string, planned: readonly string[]): void {
  const folder = resolve(root, cellFolder);
  const list = join(folder, "outputs.json");
  const current = new Set(planned.map((path) => projectPath(folder, resolve(root, path))));
  const before = readStored<string[]>(list, OUTPUTS_FORMAT);
  if (!before) rmSync(folder, { recursive: true, force: true });
  const obsolete = before?.filter((path) => !current.has(path) && isInside(folder, path));
  for (const path of obsolete ?? []) rmSync(join(folder, path), { force: true });
  if (before?.length !== current.size || obsolete?.length) writeStored(list, OUTPUTS_FORMAT, [...current]);
}

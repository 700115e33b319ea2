// Runs a user's command against what a build has put in place.

import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { remove } from "../base/in-use.ts";
import { type AttachedOptions, type Exit, runAttached } from "../base/process.ts";
import type { Prepared } from "../build/prepare.ts";
import type { BuiltBinary, Context } from "../model/events.ts";
import { BUILD_DIRECTORY, type BuildOptions } from "../model/options.ts";
import { choosePython } from "../toolchain/python/choose.ts";
import { projectVariables } from "./environment.ts";
import { readReports } from "./sanitizer-reports.ts";
import { sanitizerVariables } from "./sanitizer-runtime.ts";

export interface Built {
  readonly options: BuildOptions;
  readonly loaded: Prepared;
  readonly binaries: readonly BuiltBinary[];
}

/** What the sanitizers found goes to `context.report`. It may come from a process whose end the command ignored. */
export async function runInProject(
  command: readonly string[],
  { options, loaded, binaries }: Built,
  attached: AttachedOptions,
  context: Context,
): Promise<Exit & { readonly findings: number }> {
  const { root } = loaded.project;
  const cell = loaded.cells[0]?.cell;
  const own = binaries.filter((binary) => binary.cell === cell?.label);
  // Not the cell's, which may be an environment that only holds the build requirements.
  const env = projectVariables(loaded, own, await choosePython(options.pythons[0], context), context);
  if (cell?.profile !== "sanitize") return { ...(await runAttached(command, { ...attached, env })), findings: 0 };

  const folder = mkdtempSync(join(tmpdir(), "pyxbuild-reports-"));
  try {
    const sanitizing = await sanitizerVariables(cell, own, folder, context);
    const exit = await runAttached(command, { ...attached, env: { ...env, ...sanitizing } });
    const buildDir = options.buildDir ? resolve(options.buildDir) : resolve(root, BUILD_DIRECTORY);
    const { text, findings } = readReports(folder, root, [buildDir]);
    process.stderr.write(text);
    findings.forEach(context.report);
    return { ...exit, findings: findings.length };
  } finally {
    remove(folder, { recursive: true });
  }
}

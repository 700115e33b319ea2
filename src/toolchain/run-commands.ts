import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { remove } from "../base/in-use.ts";
import { runProgram } from "../base/process.ts";
import type { Command } from "../model/toolchain.ts";
import { type Told, takeReport } from "./reads/reports.ts";

export interface Ran extends Told {
  /** Such as "gcc exited with status 1"; undefined if all went well. */
  readonly failure?: string;
}

/** What fails through the launcher is tried again without it. */
export async function runCommand(
  { argv, env, cwd, files = {}, reads }: Command,
  { root, signal, launcher }: { root: string; signal: AbortSignal; launcher?: readonly string[] },
): Promise<Ran> {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(resolve(root, path)), { recursive: true });
    writeFileSync(resolve(root, path), text);
  }
  if (cwd) mkdirSync(cwd, { recursive: true });
  if (reads && "file" in reads) remove(resolve(root, reads.file));
  // Compilers name their folder as PWD does, which may lead through a link that no prefix map knows.
  // ccache's direct mode misses a header that appears earlier on the search path, and its answer would be kept.
  const options = { cwd: cwd ?? root, env: { PWD: cwd ?? root, CCACHE_NODIRECT: "1", ...env }, signal };
  let ran = launcher && (await runProgram([...launcher, ...argv], options));
  if (!ran?.ok) ran = await runProgram(argv, options);
  return { ...takeReport(reads, ran.output, root), ...(!ran.ok && { failure: `${argv[0]} ${ran.ending}` }) };
}

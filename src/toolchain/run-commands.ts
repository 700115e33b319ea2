import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { runProgram } from "../base/process.ts";
import type { Command } from "../model/toolchain.ts";
import { parseDepfile } from "./dialects/depfile.ts";

export interface CommandsResult {
  /** Such as "gcc exited with status 1"; undefined if all went well. */
  readonly failure?: string;
  readonly log: string;
  readonly reads: readonly string[];
}

function takeReads({ reads }: Command, output: string, root: string): { log: string; reads: string[] } {
  if (!reads) return { log: output, reads: [] };
  if (reads.format === "show-includes") {
    const lines = output.split(/\r?\n/);
    return {
      log: lines.filter((line) => !line.startsWith(reads.prefix)).join("\n"),
      reads: lines
        .filter((line) => line.startsWith(reads.prefix))
        .map((line) => line.slice(reads.prefix.length).trim()),
    };
  }
  const report = readFileSync(resolve(root, reads.file), "utf8");
  rmSync(resolve(root, reads.file));
  return { log: output, reads: reads.format === "make" ? parseDepfile(report) : JSON.parse(report).Data.Includes };
}

/** Runs commands in order until one fails. What fails through the launcher is tried again without it. */
export async function runCommands(
  commands: readonly Command[],
  { root, signal, launcher }: { root: string; signal: AbortSignal; launcher?: readonly string[] },
): Promise<CommandsResult> {
  const logs: string[] = [];
  const reads: string[] = [];
  const result = (failure?: string) => ({ failure, log: logs.filter(Boolean).join("\n"), reads });
  for (const command of commands) {
    for (const [path, text] of Object.entries(command.files ?? {})) {
      mkdirSync(dirname(resolve(root, path)), { recursive: true });
      writeFileSync(resolve(root, path), text);
    }
    const options = { cwd: root, env: command.env, signal };
    let ran = launcher && (await runProgram([...launcher, ...command.argv], options));
    if (!ran?.ok) ran = await runProgram(command.argv, options);
    const told = ran.ok || command.reads?.format === "show-includes" ? takeReads(command, ran.output, root) : undefined;
    logs.push(told?.log ?? ran.output);
    reads.push(...(told?.reads ?? []));
    if (!ran.ok) return result(`${command.argv[0]} ${ran.ending}`);
  }
  return result();
}

// The pkg-config packages that a script asked about, so that their flags can become `uses` again.
import { split } from "shlex";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import type { Recording } from "./recording.ts";

export interface SystemPackage {
  readonly name: string;
  readonly flags: readonly string[];
}

export async function systemPackages({ programs }: Recording, context: Context): Promise<SystemPackage[]> {
  const names = programs
    .map(({ command }) => /(?:pkg-config|pkgconf)\s([^|;&>]*)/.exec(command)?.[1] ?? "")
    .filter((words) => /--(cflags|libs)/.test(words))
    .flatMap((words) => words.split(/[\s'"]+/).filter((word) => /^[a-z][\w.+-]*$/i.test(word)));
  const program = context.observer.env("PKG_CONFIG") ?? "pkg-config";
  const found: SystemPackage[] = [];
  for (const name of new Set(names)) {
    const { ok, stdout } = await runProgram([program, "--cflags", "--libs", name], { signal: context.signal });
    if (ok) found.push({ name, flags: split(stdout) });
  }
  return found;
}

// Installs a wheel in a scratch environment and imports its modules.
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { type Diagnostic, DiagnosticError, error } from "../base/diagnostics.ts";
import { pythonScript } from "../base/paths.ts";
import { runProgram } from "../base/process.ts";
import type { Context } from "../model/events.ts";
import type { Interpreter } from "../model/toolchain.ts";
import { installCommands } from "../toolchain/python/provision.ts";

const IMPORT_SECONDS = 300;

export interface Importable {
  readonly name: string;
  readonly compiled: boolean;
}

/** How to start import_module.py where a wheel's modules can be found. */
export interface Importer {
  readonly command: readonly string[];
  readonly cwd: string;
}

export async function installWheel(
  wheel: string,
  base: Interpreter,
  folder: string,
  offline: boolean,
  context: Context,
): Promise<Importer> {
  const python = join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
  // With the project on PYTHONPATH, pip would take it and its dependencies for installed.
  const env = { PYTHONPATH: undefined, ...(offline && { PIP_NO_INDEX: "1", UV_OFFLINE: "1" }) };
  for (const command of installCommands(base, folder, python, [wheel], context)) {
    const result = await runProgram(command, { cwd: dirname(folder), env, signal: context.signal });
    context.signal.throwIfAborted();
    if (result.ok) continue;
    const hint = `The wheel must suit this machine, and its dependencies must be at hand${offline ? " offline" : ""}.`;
    const failure = error(`${basename(wheel)} could not be installed`, undefined, hint);
    throw new DiagnosticError({ ...failure, detail: result.output }, 1);
  }
  return { command: [python, "-I", pythonScript("import_module.py")], cwd: dirname(python) };
}

async function tryImport({ name, compiled }: Importable, { command, cwd }: Importer, context: Context) {
  const deadline = AbortSignal.timeout(IMPORT_SECONDS * 1000);
  const result = await runProgram([...command, name, ...(compiled ? ["--compiled"] : [])], {
    cwd,
    signal: AbortSignal.any([context.signal, deadline]),
  });
  context.signal.throwIfAborted();
  if (result.ok) return undefined;
  let cause = result.exitCode === 1 ? result.stderr.trim().split("\n").at(-1) : `Python ${result.ending}`;
  if (deadline.aborted) cause = `it took more than ${IMPORT_SECONDS} seconds`;
  const hints: [RegExp, string][] = [
    [/ModuleNotFoundError/, "Add what is missing to dependencies in [project], or to the packages."],
    [/FileNotFoundError/, "Add the file to data in [tool.pyxbuild.modules]."],
    [/ASan runtime/, "Sanitized modules load only under `pyxbuild run`. Check with another --profile."],
    [/undefined symbol|[Ss]ymbol not found/, "Add the file or library that defines it to sources or libraries."],
  ];
  const hint = hints.find(([sign]) => sign.test(cause ?? ""))?.[1];
  return { ...error(`${name} cannot be imported: ${cause}`, undefined, hint), detail: result.stderr.trimEnd() };
}

/** Each in a process of its own, so that none depends on another having loaded, and a crash hides no other failure. */
export async function importEach(
  modules: readonly Importable[],
  importer: Importer,
  jobs: number | undefined,
  context: Context,
): Promise<{ name: string; failure?: Diagnostic }[]> {
  const results: { name: string; failure?: Diagnostic }[] = [];
  const queue = modules.entries();
  const work = async () => {
    for (const [index, module] of queue)
      results[index] = { name: module.name, failure: await tryImport(module, importer, context) };
  };
  await Promise.all(Array.from({ length: jobs ?? availableParallelism() }, work));
  return results;
}

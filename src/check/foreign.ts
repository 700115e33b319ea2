// A wheel for another machine cannot be installed here, but the target's `runner` can import it.
import { join, resolve } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { pythonScript } from "../base/paths.ts";
import { runProgram } from "../base/process.ts";
import { loadProject } from "../config/load.ts";
import type { Context } from "../model/events.ts";
import type { Interpreter, TargetPython } from "../model/toolchain.ts";
import { canLoadModules, resolveTarget } from "../toolchain/targets/resolve.ts";
import type { Importer } from "./imports.ts";

function findTargetInterpreter(
  { basePrefix, version, freeThreaded }: TargetPython,
  { observer }: Context,
): string | undefined {
  const names = [`bin/python${version[0]}.${version[1]}${freeThreaded ? "t" : ""}`, "bin/python3", "python.exe"];
  return names.map((name) => join(basePrefix, name)).find((path) => observer.kind(path) === "file");
}

/**
 * Undefined where `base` can take the target's wheel. Otherwise the command that starts the target's Python, if there is
 * one: a Python of this very platform needs no runner.
 */
export async function foreignPython(
  name: string,
  base: Interpreter,
  loud: Context,
): Promise<{ command?: readonly string[] } | undefined> {
  const context = { ...loud, report: () => {} };
  const { targets } = await loadProject(context);
  const { target, python } = resolveTarget(name, targets, base, context);
  const suitsMachine = canLoadModules(base, target);
  if (suitsMachine && python.extensionSuffix === base.extensionSuffix) return undefined;
  const interpreter = targets[name]?.pythonRoot && findTargetInterpreter(python, context);
  return interpreter && (target.runner || suitsMachine) ? { command: [...(target.runner ?? []), interpreter] } : {};
}

/** Unpacks the wheel, without its dependencies, for the target's Python to import from. */
export async function unpackFor(
  command: readonly string[],
  wheel: string,
  base: Interpreter,
  folder: string,
  { observer, signal }: Context,
): Promise<Importer> {
  const result = await runProgram([base.executable, "-I", "-m", "zipfile", "--extract", resolve(wheel), folder], {
    signal,
  });
  signal.throwIfAborted();
  if (!result.ok) throw new DiagnosticError({ ...error(`${wheel} could not be unpacked`), detail: result.output }, 1);
  // The runner's own arguments may name folders of the project.
  return { command: [...command, "-I", "-B", pythonScript("import_module.py"), "--from", folder], cwd: observer.root };
}

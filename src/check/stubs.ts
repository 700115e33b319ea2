// Holds the stubs of an installed wheel against its modules, with mypy's stubtest.
import { basename } from "node:path";
import { type Diagnostic, DiagnosticError, warning } from "../base/diagnostics.ts";
import { pythonScript } from "../base/paths.ts";
import { runProgram } from "../base/process.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Interpreter } from "../model/toolchain.ts";
import { provision } from "../toolchain/python/provision.ts";
import type { Importer } from "./imports.ts";

export interface CheckedStub {
  readonly module: string;
  /** What stubtest found, each starting with a dotted name. */
  readonly differences: readonly string[];
}

interface Reply {
  readonly unreadable: string[];
  readonly findings: Record<string, string[]>;
}

/** The first that knows `disjoint_base`. */
const MYPY = "mypy>=1.18.1";

function describe({ module, differences }: CheckedStub): Diagnostic | [] {
  const names = [...new Set(differences.map((line) => line.split(" ")[0]?.slice(module.length + 1) || module))];
  if (names.length === 0) return [];
  const hint = "Correct a hand-written stub. In place of a generated one, write your own.";
  const message = `the stub of ${module} differs from the module in ${names.join(", ")}`;
  return { ...warning(message, undefined, hint), detail: differences.join("\n") };
}

/** mypy stays out of the wheel's environment, where what it requires would stand in for a missing dependency. */
export async function checkStubs(
  modules: readonly string[],
  { command: [python = ""], cwd }: Importer,
  base: Interpreter,
  options: BuildOptions,
  context: Context,
): Promise<{ stubs: CheckedStub[]; warnings: Diagnostic[] }> {
  const unchecked = (cause: string, hint?: string, detail?: string) => ({
    stubs: [],
    warnings: [{ ...warning(`the stubs were not checked: ${cause}`, undefined, hint), detail }],
  });
  let withMypy: Interpreter;
  try {
    withMypy = await provision(base, [MYPY], options, context);
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return unchecked(thrown.message, thrown.diagnostics[0]?.hint);
    throw thrown;
  }
  context.status("Comparing the stubs with the modules");
  const folders = withMypy.sysPath.filter((folder) => /^(site|dist)-packages$/.test(basename(folder)));
  const result = await runProgram([python, "-I", pythonScript("compare_stubs.py")], {
    cwd,
    input: JSON.stringify({ modules, folders }),
    env: { MYPYPATH: undefined, MYPY_FORCE_COLOR: undefined, FORCE_COLOR: undefined },
    signal: context.signal,
  });
  context.signal.throwIfAborted();
  if (!result.ok) return unchecked(`stubtest ${result.ending}`, undefined, result.stderr.trimEnd());
  const { unreadable, findings }: Reply = JSON.parse(result.stdout.trim().split("\n").at(-1) as string);
  if (unreadable.length > 0)
    return unchecked("mypy finds mistakes in them", "Correct them, or write your own.", unreadable.join("\n"));
  const stubs = modules.map((module) => ({ module, differences: findings[module] ?? [] }));
  return { stubs, warnings: stubs.flatMap(describe) };
}

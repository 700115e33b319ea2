// Runs a project's set-up on a scratch copy, in a Python that has its build requirements.

import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { pythonScript } from "../../base/paths.ts";
import { runProgram } from "../../base/process.ts";
import { parseRequirement, satisfies } from "../../config/requirements.ts";
import type { Context } from "../../model/events.ts";
import type { BuildOptions } from "../../model/options.ts";
import { choosePython } from "../../toolchain/python/choose.ts";
import { provision } from "../../toolchain/python/provision.ts";
import { requirementsFor } from "../../uses/registry.ts";
import { withSource } from "../leftovers.ts";
import { RECORD_FORMAT, RECORDER_BRIEF, type Recording, type SetupRecord } from "./recording.ts";
import { copyProject, linkNeighbours } from "./scratch-copy.ts";

/** Scripts often import these without declaring them. Only these, and what `uses` installs, follow from an import. */
const WELL_KNOWN = ["Cython", "setuptools_scm", "pkgconfig", "packaging", "wheel"];

const LOOKS_UPWARD = /\.\.[\\/"']|pardir|parent\.parent|parents\[/;

/** A setuptools that reads `[project]` and today's licence keys, unless the project holds it back. */
function setuptoolsFor(declared: readonly string[]): string[] {
  const capped = declared
    .map(parseRequirement)
    .some(({ name, specifier }) => name === "setuptools" && !satisfies("99999", specifier));
  return capped ? [] : ["setuptools>=77"];
}

async function record(python: string, root: string, flags: string[], context: Context) {
  const parent = realpathSync.native(mkdtempSync(join(tmpdir(), "pyxbuild-init-")));
  try {
    const scratchRoot = copyProject(root, join(parent, "copy"));
    if (LOOKS_UPWARD.test(context.observer.read("setup.py")?.toString() ?? "")) linkNeighbours(root, scratchRoot);
    const file = join(parent, "record.json");
    const command = [python, "-B", pythonScript("record_setup.py"), file, JSON.stringify(RECORDER_BRIEF), ...flags];
    // These would be baked into the configuration by a script that reads them, and a build appends them anyway.
    const env = { CFLAGS: undefined, CXXFLAGS: undefined, CPPFLAGS: undefined, LDFLAGS: undefined };
    const result = await runProgram(command, { cwd: scratchRoot, env, signal: context.signal });
    context.signal.throwIfAborted();
    const seen: SetupRecord | undefined = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
    return { result, scratchRoot, seen: seen?.format === RECORD_FORMAT ? seen : undefined };
  } finally {
    rmSync(parent, { recursive: true, force: true });
  }
}

function describeFailure({ seen, result }: Awaited<ReturnType<typeof record>>, context: Context): DiagnosticError {
  const failure = seen?.failure;
  const script = context.observer.kind("setup.py") === "file" ? "setup.py" : "setuptools";
  const cause = failure ? `failed: ${failure.message}` : seen ? "never called setup()" : result.ending;
  const hint = failure?.missingModule
    ? `Install what provides ${failure.missingModule}, or add it to [build-system] requires, and run init again.`
    : "init needs a set-up that works: check that `python -m build` gets as far as compiling.";
  const at = failure?.at ? withSource(failure.at, context.observer) : undefined;
  const detail = result.output.trim();
  return new DiagnosticError({ ...error(`${script} ${cause}`, at, hint), ...(detail && { detail }) }, 1);
}

export async function recordSetup(
  declared: readonly string[],
  options: BuildOptions,
  context: Context,
): Promise<Recording> {
  const { observer } = context;
  const base = await choosePython(options.pythons[0], context);
  // Cython comes first where it is named, since many scripts quietly go another way without it.
  const namesCython = /cython|\.pyx/i.test(observer.read("setup.py")?.toString() ?? "");
  const requirements = new Set([...setuptoolsFor(declared), ...declared, ...(namesCython ? ["Cython"] : [])]);
  const undeclaredRequires: string[] = [];
  for (;;) {
    const { executable } = await provision(base, [...requirements], options, context);
    const attempt = await record(executable, observer.root, [], context);
    const { seen, scratchRoot } = attempt;
    const missing = seen?.failure?.missingModule?.split(".")[0] ?? "";
    const imported = WELL_KNOWN.includes(missing) ? [missing] : requirementsFor([missing]);
    const further = [...imported, ...(seen?.setupRequires ?? [])].filter((text) => !requirements.has(text));
    if (further.length > 0) {
      for (const text of further) requirements.add(text);
      undeclaredRequires.push(...imported);
      continue;
    }
    if (!seen?.metadata || seen.failure) throw describeFailure(attempt, context);

    const mayFallBack =
      seen.catchesErrors && seen.extensions.some(({ singles }) => !singles.optional) && !seen.buildProblem;
    const survivesFailedCompilation =
      mayFallBack && (await record(executable, observer.root, ["--fail-compilation"], context)).result.ok;
    return { ...seen, scratchRoot, survivesFailedCompilation, undeclaredRequires };
  }
}

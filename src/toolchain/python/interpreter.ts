import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import { cacheSection, pythonScript } from "../../base/paths.ts";
import { runProgram } from "../../base/process.ts";
import { readStored, writeStored } from "../../base/stored.ts";
import { offerWatchdogPython } from "../../base/watchdog.ts";
import type { Context } from "../../model/events.ts";
import type { Interpreter } from "../../model/toolchain.ts";
import { isAppAlias } from "./installations.ts";

const FORMAT = 1;

const VARIABLES = [
  "PYTHONPATH",
  "PYTHONHOME",
  "PYTHONNOUSERSITE",
  "PYTHONUSERBASE",
  "PYTHONPLATLIBDIR",
  "_PYTHON_HOST_PLATFORM",
  "_PYTHON_SYSCONFIGDATA_NAME",
  "MACOSX_DEPLOYMENT_TARGET",
  "ARCHFLAGS",
];

interface Description {
  interpreter: Interpreter;
  /** The paths that would change if the description did, each with its fingerprint. */
  evidence: [string, string | null][];
}

function isScript(path: string): boolean {
  if (/\.(bat|cmd)$/i.test(path)) return true;
  try {
    const [file, start] = [openSync(path, "r"), Buffer.alloc(2)];
    readSync(file, start);
    closeSync(file);
    return start.toString() === "#!";
  } catch {
    return false;
  }
}

/** The installation's own program where there is one, since an environment may be deleted as the build ends. */
function withWatchdog(python: Interpreter): Interpreter {
  if (process.platform !== "win32" || python.implementation !== "cpython") return python;
  const base = join(python.basePrefix, "python.exe");
  // The Store's folder is closed to other programs.
  offerWatchdogPython(existsSync(base) && !/WindowsApps/i.test(base) ? base : python.executable);
  return python;
}

/** Asks a Python about itself, or recalls its answer while nothing that it depends on has changed. */
export async function describeInterpreter(executable: string, { observer, signal }: Context): Promise<Interpreter> {
  const script = pythonScript("describe_interpreter.py");
  // A wrapper may start another Python tomorrow, by rules unknown here.
  const wrapper = isAppAlias(executable) || isScript(executable);
  if (wrapper) observer.distrust();
  const variables = VARIABLES.map((name) => observer.env(name));
  const relativeTo = observer.env("PYTHONPATH") ? observer.root : "";
  const key = hashValue([executable, variables, relativeTo, observer.digest(script)]);
  const file = join(cacheSection("interpreters"), `${key}.json`);
  const known = wrapper ? undefined : readStored<Description>(file, FORMAT);
  if (known?.evidence.every(([path, print]) => (observer.fingerprint(path) ?? null) === print))
    return withWatchdog(known.interpreter);

  const result = await runProgram([executable, script], { cwd: observer.root, signal });
  signal.throwIfAborted();
  const answer = result.stdout.slice(result.stdout.lastIndexOf("\n") + 1);
  if (!result.ok || !answer.startsWith('{"interpreter"')) {
    const cause = result.ok ? "did not answer as a Python does" : result.ending;
    const problem = error(`${executable} ${cause}`, undefined, "Name a working Python 3.9 or later with --python.");
    throw new DiagnosticError({ ...problem, detail: result.output });
  }
  const { interpreter, evidence }: { interpreter: Interpreter; evidence: string[] } = JSON.parse(answer);
  const prints = [executable, ...evidence].map((path) => [path, observer.fingerprint(path) ?? null]);
  writeStored(file, FORMAT, { interpreter, evidence: prints });
  return withWatchdog(interpreter);
}

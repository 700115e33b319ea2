import { dirname } from "node:path";
import { execa } from "execa";
import { toolPath } from "../../scripts/tool-environment.ts";
import { Observer } from "../../src/base/observer.ts";
import { satisfies } from "../../src/config/requirements.ts";

export { toolPath };

/** The Python that tests build for. It has Cython and the rest of tests/requirements.txt. */
export const python = process.env.PYXBUILD_TEST_PYTHON ?? toolPath("python");
export const pythonEnvironment = dirname(dirname(python));

/** For `skipIf`. Under CI a missing tool is a failure, never a skip. */
export function missing(what: string, present: unknown): boolean {
  if (!present && process.env.CI) throw new Error(`${what} is missing, and CI skips nothing`);
  if (!present) console.warn(`${what} is missing, so the tests that need it are skipped`);
  return !present;
}

export function lacks(...programs: string[]): boolean {
  return programs.some((program) => missing(program, new Observer(process.cwd()).which(program)));
}

/** For what the oldest supported Cython cannot do. */
export async function cythonIs(specifier: string): Promise<boolean> {
  return satisfies((await execa(python, ["-c", "import Cython; print(Cython.__version__)"])).stdout, specifier);
}

/** Runs Python code that reads `data` and sets `result`. */
export async function askPython<T>(code: string, data: unknown): Promise<T> {
  const script = `import json, sys\ndata = json.loads(sys.stdin.buffer.read())\n${code}\nprint(json.dumps(result))`;
  return JSON.parse((await execa(python, ["-W", "ignore", "-c", script], { input: JSON.stringify(data) })).stdout);
}

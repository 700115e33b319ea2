import { dirname } from "node:path";
import { execa, execaSync } from "execa";
import { describe } from "vitest";
import { toolPath } from "../../scripts/tool-environment.ts";
import { Observer } from "../../src/base/observer.ts";
import { satisfies } from "../../src/config/requirements.ts";

export { toolPath };

/** The Python that tests build for. It has Cython and the rest of tests/requirements.txt. */
export const python = process.env.PYXBUILD_TEST_PYTHON ?? toolPath("python");
export const pythonEnvironment = dirname(dirname(python));

/** Wine makes neither symbolic links nor junctions, and its compilers are stand-ins. */
export const underWine = process.platform === "win32" && process.env.WINEPREFIX !== undefined;

/** For `skipIf`. Under CI a missing tool is a failure, never a skip. */
export function missing(what: string, present: unknown): boolean {
  if (!present && process.env.CI) throw new Error(`${what} is missing, and CI skips nothing`);
  if (!present) console.warn(`${what} is missing, so the tests that need it are skipped`);
  return !present;
}

export function lacks(...programs: string[]): boolean {
  return programs.some((program) => missing(program, new Observer(process.cwd()).which(program)));
}

export const works = (program: string, args: string[], input = "") =>
  !execaSync(program, args, { input, reject: false }).failed;

export const lacksZlib = () => missing("zlib's pkg-config file", works("pkg-config", ["--exists", "zlib"]));

export const lacksOpenmp = (compiler: string) =>
  missing(`OpenMP for ${compiler}`, works(compiler, ["-fopenmp", "-E", "-x", "c", "-"], "#include <omp.h>\n"));

/** Declares the tests once for gcc and once for clang. Those of a compiler that is missing are skipped. */
export function withEachCompiler(title: string, tests: (compiler: string) => void): void {
  for (const [compiler, cxx] of Object.entries({ gcc: "g++", clang: "clang++" }))
    describe.skipIf(lacks(compiler, cxx))(`${title} ${compiler}`, () => tests(compiler));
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

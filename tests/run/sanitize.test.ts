import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { eventually } from "../support/processes.ts";
import { cli, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { withEachCompiler } from "../support/tools.ts";

const FILES = {
  "pyproject.toml": pyproject(),
  "src/pkg/__init__.py": "",
  "src/pkg/in_c.pyx": "cdef class Empty:\n    def __cinit__(self):\n        pass\n",
  "src/pkg/risky.pyx": `# distutils: language = c++
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libcpp.vector cimport vector

def store(int index):
    cdef int* numbers = <int*>PyMem_Malloc(4 * sizeof(int))
    numbers[index] = 1
    PyMem_Free(numbers)

def add(int a, int b):
    return a + b

def throw():
    cdef vector[int] nothing
    try:
        return nothing.at(3)
    except IndexError:
        return "caught"
`,
  "test_overflow.py": "from pkg.risky import store\ndef test_it():\n    store(4)\n",
  "test_sum.py": "from pkg.risky import add\ndef test_it():\n    add(2**31 - 1, 1)\n",
};

const OVERFLOW = "src/pkg/risky.pyx:7: error: AddressSanitizer: heap-buffer-overflow";

describe.skipIf(process.platform === "win32")("the sanitize profile", () => {
  withEachCompiler("with", (compiler) => {
    const flags = ["--profile", "sanitize", "--compiler", compiler, "--quiet", "--"];
    let project: TestProject;
    beforeAll(() => {
      project = new TestProject(FILES, join(scratchFolder(), "my project"));
    });
    const run = (...args: string[]) => project.run(["run", ...flags, "python", ...args]);

    test("sound code runs in silence, C++ exceptions included", async () => {
      const code = "from pkg.risky import *; from pkg.in_c import *; store(3); Empty(); print(add(1, 2), throw())";
      const result = await run("-c", code);
      expect(result).toMatchObject({ exitCode: 0, stdout: "3 caught", stderr: "" });
    });

    test("a heap overflow and a signed overflow are reported at their lines, though pytest captures stderr", async () => {
      const heap = await run("-m", "pytest", "test_overflow.py");
      expect(heap.exitCode).not.toBe(0);
      expect(heap.stderr).toMatch(/#0 .*risky\.pyx:7/);
      expect(heap.stderr).toContain(OVERFLOW);
      const sum = await run("-m", "pytest", "test_sum.py");
      expect(sum.exitCode).not.toBe(0);
      expect(sum.stderr).toMatch(/src\/pkg\/risky\.pyx:11: error: UndefinedBehaviorSanitizer: signed-integer-overflow/);
    });

    test("a finding in a child process fails a command that ignores it", async () => {
      const code = "import subprocess; subprocess.run(['python', '-c', 'import pkg.risky as r; r.store(4)'])";
      expect(await run("-c", code)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(OVERFLOW) });
    });

    test("watch reports it too", async () => {
      const command = [cli, "watch", ...flags, "python", "-c", "import pkg.risky as r; r.store(4)"];
      const child = execa(process.execPath, command, { cwd: project.root, env: project.env, reject: false });
      onTestFinished(async () => {
        child.kill("SIGINT");
        await child;
      });
      let stderr = "";
      child.stderr.on("data", (chunk) => (stderr += chunk));
      await eventually(() => expect(stderr).toContain("exited with status"));
      expect(stderr).toContain(OVERFLOW);
    });
  });
});

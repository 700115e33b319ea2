import { readdirSync } from "node:fs";
import { execa } from "execa";
import { expect, test } from "vitest";
import { pyproject, TestProject } from "../support/project.ts";
import { lacks, python } from "../support/tools.ts";

const files = {
  "pyproject.toml": pyproject('[tool.coverage.run]\nplugins = ["pyxbuild_coverage"]\n'),
  "src/pkg/__init__.py": "",
  "src/pkg/sign.pyx": 'include "half.pxi"\ndef sign(int x):\n    if x < 0:\n        return -1\n    return half(x)\n',
  "src/pkg/half.pxi": "cdef int half(int x):\n    return x // 2\n",
  "use.py": "from pkg.sign import sign\nsign(4)\n",
};

test("each profile has its own flags and its own build directory", async () => {
  const project = new TestProject(files);
  const compile = async (profile: string): Promise<string[]> => {
    const { tasks } = JSON.parse(
      (await project.run(["plan", "--json", "--profile", profile], { env: { CFLAGS: "-DFROM_ENV" } })).stdout,
    );
    const [argv] = tasks.find(({ kind }: { kind: string }) => kind === "compile").commands;
    expect(argv.at(-1)).toContain(`build/pyxbuild/${profile}/`);
    return argv.filter((arg: string) => /^-(O.|g|DFROM_ENV)$/.test(arg)).sort();
  };
  expect(await compile("release")).toEqual(["-DFROM_ENV", expect.stringMatching(/-O[23s]/)]);
  expect(await compile("dev")).toEqual(["-DFROM_ENV", "-O0"]);
  expect(await compile("debug")).toEqual(["-DFROM_ENV", "-O0", "-g"]);
});

test("coverage.py reports the Cython lines that ran and the one that did not", async () => {
  const project = new TestProject(files);
  // Inline code from an installed package, which is not there when the tests run.
  const other = new TestProject({ "other.pxd": "cdef inline int two():\n    return 2\n" });
  project.env.PYTHONPATH = other.root;
  project.write({ "src/pkg/half.pxi": "cdef int half(int x):\n    return x // two()\nfrom other cimport two\n" });
  await project.build(["--inplace", "--profile", "coverage"]);
  other.remove("other.pxd");
  const coverage = (...args: string[]) =>
    execa(python, ["-m", "coverage", ...args], { cwd: project.root, env: { PYTHONPATH: "src" } });
  await coverage("run", "use.py");
  const report = JSON.parse((await coverage("json", "-q", "-o", "-")).stdout).files;
  expect(report["src/pkg/sign.pyx"]).toMatchObject({
    executed_lines: expect.arrayContaining([3, 5]),
    missing_lines: [4],
  });
  expect(report["src/pkg/half.pxi"].executed_lines).toContain(2);

  project.write({ ...files, "MANIFEST.in": "include *.py\n" });
  const listed = (await project.run(["--manifest-only"])).stdout.split("\n");
  expect(listed.filter((name) => /^\w+\.py$/.test(name))).toEqual(["use.py"]);

  await project.build(["--inplace", "--profile", "dev"]);
  expect(readdirSync(project.root)).not.toContain("pyxbuild_coverage.py");
});

test.skipIf(lacks("gdb"))("gdb stops at a .pyx line and shows it", async () => {
  const project = new TestProject(files);
  await project.build(["--inplace", "--profile", "debug"]);
  const commands = ["set breakpoint pending on", "break sign.pyx:5", "run"].flatMap((command) => ["-ex", command]);
  const gdb = ["-batch", "-nx", "-iex", "set debuginfod enabled off", ...commands, "--args", python, "use.py"];
  const { stdout } = await execa("gdb", gdb, { cwd: project.root, env: { PYTHONPATH: "src" } });
  expect(stdout).toMatch(/at src\/pkg\/sign\.pyx:5\n5\s+return half\(x\)/);
});

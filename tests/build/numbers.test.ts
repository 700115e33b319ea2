import { execa } from "execa";
import { expect, test } from "vitest";
import { setupPy } from "../migrate/support.ts";
import { TestProject } from "../support/project.ts";
import { QUICK } from "../support/sources.ts";
import { python } from "../support/tools.ts";

const VALUES = "(2.0, 2, -0.0, inf, nan, 9007199254740993, 'True')";
const SHOW = "import pkg.m; print(pkg.m.values)";

test("compile-time numbers keep their types through init, a build, plan and export", async () => {
  const environment = "dict(A=2.0, B=2, C=-0.0, D=float('inf'), E=float('nan'), F=2**53 + 1, G='True')";
  const project = new TestProject({
    "pkg/__init__.py": "",
    "setup.py": setupPy(
      `ext_modules=cythonize("pkg/m.pyx", compile_time_env=${environment})`,
      "from Cython.Build import cythonize",
    ),
    "pkg/m.pyx": "values = (A, B, C, D, E, F, G)\n",
  });
  expect(JSON.parse((await project.run(["init", "--json"])).stdout).leftovers).toEqual([]);
  await project.build(QUICK);
  expect(await project.python(SHOW)).toBe(VALUES);
  const { stdout } = await project.run(["plan", "--json"]);
  for (const pair of ["A=2.0", "D=inf", "F=9007199254740993"]) expect(stdout).toContain(pair);

  // Equal as numbers, yet no cached translation may serve.
  project.edit("pyproject.toml", "B = 2", "B = 2.0");
  await project.build(QUICK);
  expect(await project.python(SHOW)).toBe(VALUES.replace(" 2,", " 2.0,"));

  project.edit("pyproject.toml", "B = 2.0", "B = 2");
  const exported = await project.run(["export", "setuptools", "--force"]);
  expect(exported.exitCode, exported.all).toBe(0);
  await execa(python, ["setup.py", "build_ext", "--inplace", "--force"], { cwd: project.root, env: { CFLAGS: "-O0" } });
  expect(await project.python(SHOW)).toBe(VALUES);
});

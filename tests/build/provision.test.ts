import { readdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { bareEnvironment, pathWithout, programIn, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { QUICK } from "../support/sources.ts";
import { toolPath } from "../support/tools.ts";

async function projectWithBareEnvironment() {
  const project = new TestProject({
    "pyproject.toml": `[build-system]\nrequires = ["pyxbuild-backend", "cython", "pywin32; os_name == 'nowhere'"]\n${pyproject()}`,
    "pkg/__init__.py": "",
    "pkg/a.pyx": "from users_own cimport SEVEN\nVALUE = SEVEN\n",
  });
  await bareEnvironment(project.path(".venv"));
  const { stdout: sitePackages } = await execa(programIn(project.path(".venv"), "python"), [
    "-c",
    "import site; print(site.getsitepackages()[0])",
  ]);
  new TestProject({ "users_own.pxd": "cdef enum:\n    SEVEN = 7\n" }, sitePackages);
  Object.assign(project.env, { VIRTUAL_ENV: undefined, PYXBUILD_CACHE_DIR: scratchFolder() });
  return { project, sitePackages };
}

const withUv = [dirname(toolPath("uv")), process.env.PATH].join(delimiter);

test.for([
  ["venv and pip", pathWithout("uv")],
  ["uv", withUv],
] as const)("Cython is provisioned with %s, and the project's environment is used but untouched", async ([, path]) => {
  const { project, sitePackages } = await projectWithBareEnvironment();
  project.env.PATH = path;
  const refused = await project.run(["--offline", ...QUICK]);
  expect(refused.exitCode).toBe(2);
  expect(refused.stderr).toMatch(/needs cython, and --offline/);

  await project.build(QUICK);
  expect(await project.python("from pkg.a import VALUE; print(VALUE)")).toBe("7");
  expect(readdirSync(sitePackages)).toEqual(["users_own.pxd"]);
  await project.build(["--offline", "--force", ...QUICK]);
});

test("--isolated hides the user's packages", async () => {
  const { project } = await projectWithBareEnvironment();
  project.env.PATH = withUv;
  const { exitCode, stderr } = await project.run(["--isolated", ...QUICK]);
  expect(exitCode).toBe(1);
  expect(stderr).toContain("users_own.pxd' not found");
  expect(readdirSync(join(project.env.PYXBUILD_CACHE_DIR as string, "environments"))).toHaveLength(1);
});

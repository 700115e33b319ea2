import { existsSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { projectWith, pyproject, repository, TestProject } from "../support/project.ts";
import { askPython, lacks, missing, python, toolPath } from "../support/tools.ts";
import { repositoryOf, vendored } from "./support.ts";

const COMPILED = { README: "", "pkg/__init__.py": "", "pkg/a.pyx": "" };
const WORKFLOW = ".github/workflows/release.yml";
const lacksTool = (name: string) => missing(name, existsSync(toolPath(name)));

async function exported(project: TestProject): Promise<TestProject> {
  const { exitCode, all } = await (await vendored(project)).run(["export", "ci"]);
  expect(exitCode, all).toBe(0);
  return project;
}

describe.skipIf(lacks("git"))("every workflow", () => {
  async function workflows(): Promise<string[]> {
    const monorepo = await repositoryOf({});
    await exported(new TestProject({ "pyproject.toml": pyproject(), ...COMPILED }, monorepo.path("it's $here")));
    expect(monorepo.read(".github/workflows/release-pkg.yml")).toContain('tags: ["pkg-v?[0-9]*"]');
    return [
      (await exported(projectWith("", COMPILED))).path(WORKFLOW),
      (await exported(projectWith("", { "pkg/__init__.py": "" }))).path(WORKFLOW),
      monorepo.path(".github/workflows/release-pkg.yml"),
      join(repository, WORKFLOW),
      join(repository, ".github/workflows/test.yml"),
    ];
  }

  test.skipIf(lacksTool("zizmor"))("passes zizmor", async () => {
    const { exitCode, all } = await execa(toolPath("zizmor"), ["--offline", ...(await workflows())], {
      reject: false,
      all: true,
    });
    expect(exitCode, all).toBe(0);
  });

  // .ci/run can install it only there.
  test.skipIf(process.arch !== "x64" || lacks("actionlint"))("passes actionlint", async () => {
    const { exitCode, all } = await execa("actionlint", await workflows(), { reject: false, all: true });
    expect(exitCode, all).toBe(0);
  });
});

test.skipIf(lacksTool("cibuildwheel"))(
  "cibuildwheel takes the project with the workflow's variables, and keeps its own",
  async () => {
    const config = 'requires-python = ">=3.12"\n[tool.cibuildwheel.linux]\nenvironment-pass = ["MINE"]\n';
    const project = await exported(projectWith(config, COMPILED));
    const variables = [...project.read(WORKFLOW).matchAll(/^ +(CIBW_\w+): "?([^"\n]+)/gm)];
    const env = Object.fromEntries(variables.map(([, name, value]) => [name, value]));
    for (const [platform, tag] of Object.entries({ linux: "manylinux", macos: "macosx", windows: "win" })) {
      const args = ["-m", "cibuildwheel", "--print-build-identifiers", "--platform", platform, "--archs", "all"];
      const { stdout } = await execa(python, args, { cwd: project.root, env });
      expect(stdout).toMatch(new RegExp(`^cp312-${tag}`, "m"));
      expect(stdout).not.toContain("cp311");
    }
    const read = `import pathlib
from cibuildwheel.options import CommandLineArguments, Options
arguments = CommandLineArguments.defaults()
arguments.package_dir = pathlib.Path(data["root"])
result = Options("linux", arguments, data["env"]).build_options(None).environment.as_dictionary({})`;
    const passed = await askPython(read, { root: project.root, env: { ...env, MINE: "a", PYXBUILD_CACHE_DIR: "b" } });
    expect(passed).toEqual({ MINE: "a", PYXBUILD_CACHE_DIR: "b" });
  },
);

test("export ci needs the carried backend, pins nothing by hash, and keeps a workflow that was edited", async () => {
  const project = projectWith("", COMPILED);
  expect((await project.run(["export", "ci"])).stderr).toContain("Run `pyxbuild vendor` first");
  await exported(await exported(project));
  expect(project.read(WORKFLOW)).not.toMatch(/@[0-9a-f]{40}|pip install.*pyxbuild/);
  project.edit(WORKFLOW, "fail-fast: false", "fail-fast: true");
  expect((await project.run(["export", "ci"])).exitCode).toBe(2);
  expect((await project.run(["export", "ci", "--force"])).exitCode).toBe(0);
  expect(project.read(WORKFLOW)).toContain("fail-fast: false");
});

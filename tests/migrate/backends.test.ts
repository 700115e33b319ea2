// Projects that setuptools does not build, or not by itself.
import { expect, it } from "vitest";
import { archiveNames, empty, install, TestProject } from "../support/project.ts";
import { DEV } from "../support/sources.ts";
import { plannedFor } from "./plans.ts";
import { migrated } from "./support.ts";

const builtBy = (backend: string, requires: string[], rest = "") =>
  `[build-system]\nrequires = ${JSON.stringify(requires)}\nbuild-backend = "${backend}"\n${rest}`;

const PROJECT = '[project]\nname = "pkg"\nversion = "1.0"\n';

it("reads Meson's targets, checks and generated files", async () => {
  const { project, config } = await migrated({
    "pyproject.toml": builtBy(
      "mesonpy",
      ["meson-python", "cython"],
      '[project]\nname = "pkg"\ndynamic = ["version"]\n',
    ),
    "meson.build": `project('pkg', 'c', 'cython', version: '2.0')
py = import('python').find_installation(pure: false)
args = host_machine.system() == 'windows' ? ['-DON_WINDOWS'] : []
if meson.get_compiler('c').has_header('stdint.h')
  args += ['-DTWO=2']
endif
two = static_library('two', 'two.c', c_args: args)
py.extension_module('fast', 'pkg/fast.pyx', cython_args: ['-Xcdivision=True'], link_with: two, install: true, subdir: 'pkg')
py.install_sources('pkg/__init__.py', subdir: 'pkg')
custom_target(input: 'write.py', output: 'made.py', command: [py, '@INPUT@', '@OUTPUT@'], install: true, install_dir: py.get_install_dir() / 'pkg')
`,
    "write.py": "import sys\nopen(sys.argv[1], 'w').write('MADE = 5')\n",
    "two.c": "int two(void) { return TWO; }\n",
    "pkg/fast.pyx":
      'cdef extern from *:\n    "int two(void);"\n    int two()\ndef half(int n):\n    return n // two()\n',
  });
  expect([config.project.version, config["build-system"].requires]).toEqual(["2.0", ["cython"]]);
  expect((await plannedFor(project.root, { os: "win32" })).two).toMatch(/^two\.c -DON_WINDOWS(?!.*TWO)/);
  await project.build(["--wheel", ...DEV]);
  const { run } = await install(project.artifact(".whl"));
  expect(await run("from pkg import fast, made; print(fast.half(-7), made.MADE)")).toBe("-3 5");
});

it("reads Poetry's dependencies and runs its build script", async () => {
  const poetry = `[tool.poetry]\nname = "pkg"\nversion = "1.0"\ndescription = ""\nauthors = []
[tool.poetry.dependencies]\npython = "^3.9"\nidna = "^3.1"
[tool.poetry.build]\nscript = "build_ext.py"\ngenerate-setup-file = true\n`;
  const { config, tool } = await migrated({
    "pyproject.toml": builtBy("poetry.core.masonry.api", ["poetry-core", "setuptools", "cython"], poetry),
    "build_ext.py": `from Cython.Build import cythonize
def build(keywords):
    keywords["ext_modules"] = cythonize("pkg/pure.py", compiler_directives={"boundscheck": False})
`,
    "pkg/pure.py": "",
  });
  expect(config.project).toMatchObject({ dependencies: ["idna>=3.1,<4.0"], "requires-python": ">=3.9,<4.0" });
  expect(tool).toMatchObject({
    cython: { directives: { boundscheck: false } },
    extensions: [{ sources: ["pkg/pure.py"] }],
  });
});

it("reads Hatch's version, its choice of files and its hook", async () => {
  const hatch = `[project]\nname = "pkg"\ndynamic = ["version"]\n[tool.hatch.version]\npath = "pkg/__init__.py"
[tool.hatch.build.targets.wheel]\nexclude = ["*.md"]\n[tool.hatch.build.targets.wheel.hooks.custom]\n`;
  const { project, tool } = await migrated({
    "pyproject.toml": builtBy("hatchling.build", ["hatchling", "setuptools", "cython"], hatch),
    "hatch_build.py": `from Cython.Build import cythonize
from setuptools import setup
from hatchling.builders.hooks.plugin.interface import BuildHookInterface
class Hook(BuildHookInterface):
    def initialize(self, version, build_data):
        modules = cythonize("pkg/fast.pyx", compiler_directives={"cdivision": True})
        setup(packages=[], ext_modules=modules, script_args=["build_ext", "--inplace"])
`,
    "pkg/__init__.py": '__version__ = "3.1"\n',
    ...empty("pkg/fast.pyx pkg/table.csv pkg/notes.md tests/test_it.py"),
  });
  expect(tool).toMatchObject({ version: { attr: "pkg.__version__" }, cython: { directives: { cdivision: true } } });
  await project.build(DEV);
  const names = await archiveNames(project.artifact(".whl"));
  expect(names).toEqual(expect.arrayContaining(["pkg/table.csv", expect.stringMatching(/^pkg\/fast\..*(so|pyd)$/)]));
  expect(names).not.toContain("pkg/notes.md");
  expect(await archiveNames(project.artifact(".tar.gz"))).toContainEqual(expect.stringMatching(/tests\/test_it\.py$/));
});

it("runs PDM's build hook", async () => {
  const { project } = await migrated({
    "pyproject.toml": builtBy(
      "pdm.backend",
      ["pdm-backend", "setuptools"],
      `${PROJECT}[tool.pdm.build]\nrun-setuptools = true\n`,
    ),
    "pdm_build.py": `import sys
from setuptools import Extension
def pdm_build_update_setup_kwargs(context, keywords):
    keywords["ext_modules"] = [Extension("pkg.a", ["a.c"], libraries=["ws2_32"] * (sys.platform == "win32"))]
`,
    "a.c": "",
  });
  expect(await plannedFor(project.root)).toEqual({ "pkg.a": "a.c" });
  expect(await plannedFor(project.root, { os: "win32" })).toEqual({ "pkg.a": "a.c -lws2_32" });
});

it.each([
  ['main(["-i", "-j", "1", "pkg/fast.pyx"])', 0, { "pkg.fast": "pkg/fast.pyx" }],
  ["pass", 1, {}],
])("runs a backend of the project's own, and a .pyx that it leaves out is a loss: %s", async (line, status, plan) => {
  const { project, leftovers } = await migrated(
    {
      "pyproject.toml": builtBy("hooks", ["setuptools", "cython"], 'backend-path = ["tools"]\n'),
      "setup.cfg": "[metadata]\nname = pkg\nversion = 1.0\n[options]\npackages = pkg\n",
      "tools/hooks.py": `from Cython.Build.Cythonize import main
from setuptools import build_meta
def build_wheel(*arguments):
    ${line}
    return build_meta.build_wheel(*arguments)
`,
      "pkg/fast.pyx": "",
    },
    status,
  );
  expect(await plannedFor(project.root)).toEqual(plan);
  expect(leftovers.flatMap(({ items }) => items)).toEqual(status ? ["pkg/fast.pyx"] : []);
});

it("refuses scikit-build-core with a next step that works", async () => {
  const project = new TestProject({
    "pyproject.toml": builtBy("scikit_build_core.build", ["scikit-build-core"], PROJECT),
    ...empty("CMakeLists.txt pkg/__init__.py pkg/fast.pyx"),
  });
  const { exitCode, stderr } = await project.run(["init"]);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining("Remove [build-system]")]);
  project.write({ "pyproject.toml": PROJECT });
  expect((await migrated(project)).leftovers).toMatchObject([{ at: { file: "CMakeLists.txt" } }]);
  expect(await plannedFor(project.root)).toEqual({ "pkg.fast": "pkg/fast.pyx" });
});

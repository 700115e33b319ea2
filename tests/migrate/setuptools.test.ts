// What setuptools accepts, init does.
import { join } from "node:path";
import { execa } from "execa";
import { expect, it } from "vitest";
import { commitAll } from "../release/support.ts";
import { empty, scratchFolder, TestProject } from "../support/project.ts";
import { lacks, python } from "../support/tools.ts";
import { migrated, setupPy } from "./support.ts";

const BUILD_META = '[build-system]\nrequires = ["setuptools"]\nbuild-backend = "setuptools.build_meta"\n';

it("keeps the root off sys.path, and takes any object for a folder", async () => {
  const { tool } = await migrated({
    "pyproject.toml": BUILD_META,
    "colorsys.py": "raise RuntimeError('imported from the root')\n",
    "setup.py": setupPy(
      'ext_modules=[Extension("pkg.a", ["a.c"], include_dirs=[Later()])]',
      'import colorsys\nclass Later:\n    def __str__(self): return "inc"',
    ),
    ...empty("a.c inc/a.h"),
  });
  expect(tool.extensions).toEqual([{ name: "pkg.a", sources: ["a.c"], "include-dirs": ["inc"] }]);
});

it("writes a [build-system] that pip accepts where nothing is required", async () => {
  const { project, config } = await migrated({ "setup.py": setupPy("") });
  expect(config["build-system"].requires).toEqual([]);
  const wheel = ["-m", "pip", "wheel", "--no-index", "--no-build-isolation", "--wheel-dir", "dist", "."];
  await execa(python, wheel, { cwd: project.root, env: project.env });
  expect(project.artifact(".whl")).toContain("pkg-1.0");
});

it.each([
  [
    {
      "acme_sdk-1.0.dist-info/METADATA": "Name: acme-sdk\nVersion: 1.0\n",
      "acme_sdk-1.0.dist-info/RECORD": "geoheaders/__init__.py,,\n",
    },
    ["acme-sdk"],
  ],
  [{}, []],
])("requires the distribution that owns a header folder, and never guesses one", async (records, requires) => {
  const site = new TestProject(
    { "geoheaders/__init__.py": "import os\ndef get_include(): return os.path.dirname(__file__)\n", ...records },
    join(scratchFolder(), "site-packages"),
  );
  const project = new TestProject({
    "setup.py": setupPy(
      'ext_modules=[Extension("pkg.a", ["a.c"], include_dirs=[geoheaders.get_include()])]',
      "import geoheaders",
    ),
    ...empty("pkg/__init__.py a.c"),
  });
  project.env.PYTHONPATH = site.root;
  const { config, tool, leftovers } = await migrated(project);
  expect([config["build-system"].requires, tool.extensions[0].uses]).toEqual([requires, ["geoheaders"]]);
  expect(leftovers).toHaveLength(1 - requires.length);
});

it.skipIf(lacks("git"))("keeps a declared version, and removes only the keys that are dead", async () => {
  const project = new TestProject({
    "pyproject.toml": `[build-system]
requires = ["setuptools", "setuptools-scm"]
[project]
name = "pkg"
dynamic = ["version"]
license = { file = "LICENSE", content-type = "text/plain" }
[tool.setuptools]
zip-safe = false
[tool.setuptools.packages.find]
include = ["pkg*"]
[tool.setuptools.dynamic]
version = { attr = "pkg.__version__" }
`,
    "setup.py": "from setuptools import setup\nsetup()\n",
    "pkg/__init__.py": '__version__ = "2.5"\n',
    LICENSE: "MIT\n",
    README: "",
  });
  const plugin = { "setuptools_scm-8.0.dist-info/METADATA": "Name: setuptools-scm\nVersion: 8.0\n" };
  project.env.PYTHONPATH = new TestProject(plugin, join(scratchFolder(), "site-packages")).root;
  await commitAll(project, "v2.4");
  const { config, tool, leftovers } = await migrated(project);
  expect([tool, leftovers, config.project.license]).toEqual([{ manifest: { git: true } }, [], { file: "LICENSE" }]);
  expect(Object.keys(config.tool.setuptools)).toEqual(["packages", "dynamic"]);
  await commitAll(project);
  const { artifacts, diagnostics } = await project.build(["--sdist"]);
  expect([artifacts, diagnostics.filter(({ severity }) => severity !== "note")]).toEqual([["dist/pkg-2.5.tar.gz"], []]);
});

it("says the packages and data of a large project in a few lines", async () => {
  const folders = Array.from({ length: 200 }, (_, index) => `pkg/p${index}`);
  const preamble =
    "import setuptools, shutil\nnames = setuptools.find_packages()\nshutil.copytree('pkg', 'build/copy')";
  const { tool, leftovers } = await migrated({
    "setup.py": setupPy('package_data={name: ["*.csv", "*.txt"] for name in names}', preamble).replace(
      '["pkg"]',
      "names",
    ),
    ...empty(...folders.flatMap((folder) => [`${folder}/__init__.py`, `${folder}/a.csv`])),
  });
  expect([tool, leftovers]).toEqual([{ modules: { data: { "*": ["*.csv", "*.txt"] } } }, []]);
});

it.skipIf(process.platform === "win32")("stops at Ctrl-C, and writes nothing", async () => {
  const marker = join(scratchFolder(), "started");
  const project = new TestProject({
    "setup.py": `import time\nopen(${JSON.stringify(marker)}, "w").close()\ntime.sleep(3600)\n`,
  });
  const running = project.run(["init"]);
  await expect.poll(() => new TestProject({}, join(marker, "..")).exists("started"), { timeout: 60_000 }).toBe(true);
  running.kill("SIGINT");
  expect([(await running).exitCode, project.exists("pyproject.toml")]).toEqual([130, false]);
});

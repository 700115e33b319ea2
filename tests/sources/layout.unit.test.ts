import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { refusal } from "../support/diagnostics.ts";
import { empty, projectWith } from "../support/project.ts";
import { resolved } from "./resolve.ts";

const modules = (keys: string) => `[tool.pyxbuild.modules]\n${keys}`;
const setuptools = (keys: string) => `[tool.setuptools]\n${keys}`;

// biome-ignore format: a table
test.each([
  ["a src layout", "", "src/a/__init__.py src/a/b/__init__.py src/c/__init__.py src/m.py tests/__init__.py", "a a.b c m.py", "src"],
  ["a flat layout", "", "geo/__init__.py geo/io/x.py tests/__init__.py docs/conf.py setup.py run.py", "geo geo.io", "."],
  ["a namespace package in src", "", "src/ns/geo/__init__.py src/native/a.c", "ns ns.geo", "src"],
  ["a flat namespace package", "", "ns/geo/__init__.py data/a.csv", "ns ns.geo", "."],
  ["a compiled __init__", "", "geo/__init__.pyx", "geo", "."],
  ["a single module", "", "geo.py setup.py conftest.py", "geo.py", "."],
  ["C in src beside a flat package", "", "geo/__init__.py src/a.c src/_fast.pyx", "geo", "."],
  ["a lone .pyx in src", "", "src/fast.pyx", "", "src"],
  ["the project's package beside a folder of scripts", "", "pkg/__init__.py codegen/make.py", "pkg", "."],
  ["a virtual environment and build output", "", "geo/__init__.py py311/pyvenv.cfg py311/x.py build/lib/geo/__init__.py geo/__pycache__/a.pyc", "geo", "."],
  ["no packages", modules("packages = []"), "a/__init__.py b/__init__.py", "", "."],
  ["names, found in src", modules('packages = ["a"]'), "src/a/__init__.py src/a/b/__init__.py", "a", "src"],
  ["patterns and exclusions", modules('where = "lib"\npackages = ["a", "a.*"]\nexclude = ["*.tests", "*.tests.*"]'), "lib/a/__init__.py lib/a/b/c/x.py lib/a/tests/d/x.py lib/ab/__init__.py", "a a.b a.b.c", "lib"],
  ["no namespaces", modules('packages = ["*"]\nnamespaces = false'), "a/__init__.py a/data/x.py b/x.py", "a", "."],
  ["a listed package with no __init__", modules('packages = ["geo-stubs"]'), "geo-stubs/__init__.pyi", "geo-stubs", "."],
  ["py-modules alone", modules('py-modules = ["one"]'), "one.py two.py a/__init__.py", "one.py", "."],
  ["package-dir for the root", setuptools('package-dir = { "" = "lib" }'), "lib/a/__init__.py", "a", "lib"],
  ["package-dir for a package", setuptools('package-dir = { geo = "python/geo" }'), "python/geo/__init__.py python/geo/io/__init__.py", "geo geo.io", "python"],
  ["package-dir under another name", setuptools('packages = ["geo", "geo.io"]\npackage-dir = { geo = "lib" }'), "lib/__init__.py lib/io/__init__.py", "geo geo.io", "."],
  ["setuptools' find", '[tool.setuptools.packages.find]\nwhere = ["src"]\ninclude = ["a*"]', "src/a/__init__.py src/a/b/__init__.py src/c/__init__.py", "a a.b", "src"],
])("%s", async (_, config, files, expected, root) => {
  const { layout } = await resolved(projectWith(config, empty(files)));
  const names = [...layout.packages.map(({ name }) => name), ...layout.pyModules.map(({ name }) => `${name}.py`)];
  expect(names.join(" ")).toBe(expected);
  expect(layout.importRoots).toEqual([root]);
});

test.each([
  ["", "a/__init__.py pkg/__init__.py", /several folders.*a, pkg.*packages = \["pkg", "pkg\.\*"\]/s],
  ["", "a.py b.py", /several files.*py-modules = \["a"\]/s],
  ["", "src/__init__.py", /package-dir = \{ pkg = "src" \}/],
  [modules('packages = ["geometry"]'), "geometri/__init__.py", /pyproject.toml:5: the package geometry.*mean geometri/],
  [modules('py-modules = ["absent"]'), "", /the module absent was not found/],
  [modules('where = "libs"'), "lib/a/__init__.py", /libs does not exist.*mean lib/],
])("refuses %j with %s", async (config, files, message) => {
  expect(await refusal(() => resolved(projectWith(config, empty(files))))).toMatch(message);
});

test("stops at a link that leads back up", async () => {
  const project = projectWith("", empty("geo/__init__.py geo/io/__init__.py"));
  symlinkSync("..", project.path("geo/io/up"));
  expect((await resolved(project)).layout.packages.map(({ name }) => name)).toEqual(["geo", "geo.io"]);
});

test("looks into no tree of data beside the package", async () => {
  const { context, wheel } = await resolved(
    projectWith("", { ...empty("geo/__init__.py data/a/b/x.csv"), "MANIFEST.in": "graft data\nglobal-include *.csv" }),
  );
  expect(await wheel()).toEqual(["geo/__init__.py"]);
  expect(context.observer.snapshot().directories.filter(([path]) => path.includes("data/a"))).toEqual([]);
});

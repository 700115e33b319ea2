import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { markerHolds } from "../../src/config/markers.ts";
import { markerAsPython } from "../../src/export/python-text.ts";
import { archiveNames, install, pyproject, TestProject } from "../support/project.ts";
import { cModule } from "../support/sources.ts";
import { python } from "../support/tools.ts";
import { wheelhouse } from "./clients.ts";

/** Exports, follows the printed advice, and builds the sdist and from it the wheel, in isolation. */
async function buildExported(project: TestProject): Promise<void> {
  const { exitCode, stdout, all } = await project.run(["export", "setuptools", "--json", "--force"]);
  expect(exitCode, all).toBe(0);
  project.write({ "pyproject.toml": project.read("pyproject.toml") + JSON.parse(stdout).pyproject });
  const env = {
    PIP_NO_INDEX: "1",
    PIP_FIND_LINKS: await wheelhouse(),
    PIP_NO_COMPILE: "0",
    CFLAGS: "-O0",
    CXXFLAGS: "-O0",
  };
  const built = await execa(python, ["-m", "build", "--installer", "pip"], {
    cwd: project.root,
    env,
    reject: false,
    all: true,
  });
  expect(built.exitCode, built.all).toBe(0);
}

test("setuptools builds the same archives from the exported files", async () => {
  const files = {
    "pyproject.toml": `[project]
name = "pkg"
dynamic = ["version"]
[tool.pyxbuild]
version = { attr = "pkg.__version__" }
[tool.pyxbuild.modules]
data = { pkg = ["tables/**"] }
[tool.pyxbuild.wheel]
scripts = ["bin/tool"]
[tool.pyxbuild.cython]
directives = { cdivision = true }
options = { docstrings = false }
compile-time-env = { LEVEL = 7 }
[tool.pyxbuild.manifest]
rules = ["graft docs", ["exclude", "docs/rough draft.txt"]]
[[tool.pyxbuild.extensions]]
sources = ["src/pkg/mixed.pyx", "native/*.c", "native/*.cpp"]
include-dirs = ["native"]
define-macros = { GREETING = '"say \\"hi\\" $HOME"' }
c-args = ["-DONLY=1"]
cxx-args = ["-DONLY=2", "-std=c++17"]
[[tool.pyxbuild.extensions]]
name = "pkg.plain"
sources = ["plain/plain.c"]
when = "os_name == 'posix'"
uses = ["numpy"]
overrides = [{ when = "compiler != 'msvc' and env.PYXBUILD_UNSET == ''", define-macros = { ANSWER = 42 } }]
[[tool.pyxbuild.extensions]]
name = "pkg.plain"
sources = ["plain/windows.c"]
when = "os_name == 'nt'"
[[tool.pyxbuild.overrides]]
when = "sys_platform == 'win32'"
libraries = ["ws2_32"]
`,
    "README.md": "pkg\n",
    "MANIFEST.in": "include CHANGES",
    CHANGES: "",
    "bin/tool": "#!/bin/sh\n",
    "docs/guide.txt": "",
    "docs/rough draft.txt": "",
    "src/pkg/__init__.py": '__version__ = "1.2"\n',
    "src/pkg/tables/.hidden": "",
    "src/pkg/tables/deep/a [1].csv": "",
    "src/pkg/beside.h": "#define BESIDE 5\n",
    "src/pkg/mixed.pyx": `# distutils: define_macros = FROM_COMMENT=6
cdef extern from "beside.h":
    int BESIDE, FROM_COMMENT
    const char *GREETING
cdef extern from "both ways.h":
    int in_c()
    int in_cxx()
cdef public int called_back():
    return 10
def facts(int by):
    "A docstring."
    return in_c(), in_cxx(), BESIDE, FROM_COMMENT, LEVEL, GREETING, -7 // by, facts.__doc__
`,
    "native/both ways.h":
      '#ifdef __cplusplus\nextern "C" {\n#endif\nint in_c(void);\nint in_cxx(void);\n#ifdef __cplusplus\n}\n#endif\n',
    "native/one.c": '#include <Python.h>\n#include "mixed.h"\nint in_c(void) { return ONLY + called_back(); }\n',
    "native/two.cpp":
      '#include "both ways.h"\n#include <string>\nint in_cxx(void) { return std::string(ONLY, 0).size(); }\n',
    "plain/plain.c": cModule("plain", "ANSWER", "#include <numpy/numpyconfig.h>"),
    "plain/windows.c": "#error not here\n",
  };
  const [ours, theirs] = [new TestProject(files), new TestProject(files)];
  await Promise.all([ours.build(["--profile", "dev"]), buildExported(theirs)]);

  const setuptoolsOwn = /\.egg-info\/|^setup\.(py|cfg)$|top_level\.txt$/;
  for (const ending of [".whl", ".tar.gz"] as const) {
    const names = (await archiveNames(theirs.artifact(ending))).filter((name) => !setuptoolsOwn.test(name));
    expect(names).toEqual(await archiveNames(ours.artifact(ending)));
  }
  for (const project of [ours, theirs]) {
    const { run } = await install(project.artifact(".whl"));
    expect(await run("from pkg import mixed, plain; print(*mixed.facts(2), plain.value())")).toBe(
      `11 2 5 6 7 b'say "hi" $HOME' -3 None 42`,
    );
  }
});

test("the Limited API, a remapped package and a top-level module carry over", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(`[tool.pyxbuild]
limited-api = "3.9"
[tool.pyxbuild.modules]
packages = ["pkg"]
package-dir = { pkg = "lib" }
py-modules = ["single"]
[[tool.pyxbuild.extensions]]
name = "pkg.plain"
sources = ["plain.c"]
`),
    "single.py": "",
    "lib/__init__.py": "",
    "plain.c": cModule("plain", "Py_LIMITED_API"),
  });
  await buildExported(project);
  expect(project.artifact(".whl")).toContain("-cp39-abi3-");
  const { run } = await install(project.artifact(".whl"));
  expect(await run("import single, pkg.plain; print(hex(pkg.plain.value()))")).toBe("0x3090000");
});

test("a marker and its Python condition agree", async () => {
  const text = fc.constantFrom("gcc", "posix", "", "a and (b", 'say "x"', "in", "\\");
  const comparison = fc
    .tuple(
      fc.constantFrom("compiler", "profile", "env.FLAG"),
      fc.constantFrom("==", "!=", " in ", " not  in ", ">="),
      text,
      fc.boolean(),
    )
    .map(([name, operator, value, flip]) => (flip ? `'${value}'${operator}${name}` : `${name}${operator}'${value}'`));
  const { marker } = fc.letrec<{ marker: string }>((again) => ({
    marker: fc.oneof(
      { maxDepth: 3 },
      comparison,
      fc.constantFrom("os_name == 'posix'", "os_name != compiler", '"nt" in os_name'),
      fc.tuple(again("marker"), fc.constantFrom("and", "or"), again("marker")).map((parts) => parts.join(" ")),
      again("marker").map((inner) => `(${inner})`),
    ),
  }));
  const markers = fc.sample(marker, { numRuns: 300, seed: 8 });
  const code = `import json, os, sys
from packaging.markers import Marker, default_environment
COMPILER, PROFILE = "gcc", "release"
print(json.dumps([eval(condition) for condition in json.load(sys.stdin)]))`;
  const { stdout } = await execa(python, ["-c", code], {
    input: JSON.stringify(markers.map(markerAsPython)),
    env: { FLAG: "in" },
  });
  const environment = { compiler: "gcc", profile: "release", "env.FLAG": "in", os_name: "posix" };
  expect(JSON.parse(stdout)).toEqual(markers.map((text) => markerHolds(text, environment)));
});

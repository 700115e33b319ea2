import { expect, test } from "vitest";
import { shippedHeaders } from "../../src/sources/packages/package-data.ts";
import { refusal, told } from "../support/diagnostics.ts";
import { empty, projectWith } from "../support/project.ts";
import { CYTHON_MADE, resolved } from "./resolve.ts";

const words = (text: string) => text.trim().split(/\s+/);

test("modules, types and what cimporting needs, but no sources and nothing built", async () => {
  const project = projectWith('[tool.pyxbuild.defaults]\ninclude-dirs = ["native"]', {
    ...empty(`src/g/__init__.py src/g/py.typed src/g/a.pyi src/g/private.pxi src/g/private.h src/g/impl.c src/g/notes.txt
      src/g/a.cpython-311-x86_64-linux-gnu.so src/g/beside.h native/sub/deep.h native/unused.h src/top.py src/top.pyi`),
    "src/g/a.pyx": 'include "private.pxi"\ncdef extern from "private.h": pass',
    "src/g/a.c": CYTHON_MADE,
    "src/g/a.pxd": 'include "shared.pxi"\ncdef extern from "beside.h": pass\ncdef extern from "impl.c": pass',
    "src/g/shared.pxi": 'cdef extern from "geo.h": pass',
    "native/geo.h": '#include "sub/deep.h"\n#include <stdio.h>',
  });
  expect(await (await resolved(project)).wheel()).toEqual(
    words("g/__init__.py g/a.pxd g/a.pyi g/beside.h g/geo.h g/py.typed g/shared.pxi g/sub/deep.h top.py top.pyi"),
  );
});

test("package data, with dotfiles, is in both archives", async () => {
  const config = `[tool.pyxbuild.modules]
data = { g = ["data/**", "*.c", "*.so", "tabels/*.csv", "tables"], gg = ["*"] }
exclude-data = { "*" = ["*.tmp", "*.pxd"] }`;
  const files = "g/__init__.py g/a.pxd g/asked.c g/a.abi3.so g/data/.keep g/data/x/y.csv g/data/x/z.tmp g/tables/t.csv";
  const { wheel, manifest, diagnostics } = await resolved(projectWith(config, empty(files)));
  const expected = words("g/__init__.py g/asked.c g/data/.keep g/data/x/y.csv");
  expect(await wheel()).toEqual(expected);
  expect(diagnostics.map(told)).toEqual([
    expect.stringMatching(/data is given for gg, which is not one of the packages/),
    expect.stringMatching(/:5: tabels\/\*.csv matches no file in the package g \| Did you mean g\/tables/),
    expect.stringMatching(/tables matches no file.*tables\/\*\*/),
  ]);
  expect((await manifest()).files).toEqual([...expected, "pyproject.toml"]);
});

test.each([
  ["", "g/__init__.py g/t.csv"],
  ["[tool.setuptools]\ninclude-package-data = false\n", "g/__init__.py"],
])("files that manifest rules add in a package, with %j", async (config, expected) => {
  const project = projectWith(`${config}[tool.setuptools.packages.find]\ninclude = ["g*"]\nexclude = ["g.tests*"]`, {
    ...empty("g/__init__.py g/t.csv g/t.tmp g/a.pyx g/n.cpp g/tests/test_a.py g/__pycache__/a.pyc"),
    "g/a.h": CYTHON_MADE,
    "MANIFEST.in": "graft g\nglobal-exclude *.tmp",
  });
  expect(await (await resolved(project)).wheel()).toEqual(words(expected));
});

test("data may ask for the headers that Cython writes, and never gets stale ones", async () => {
  const { project, layout, units, wheel, diagnostics } = await resolved(
    projectWith('[tool.pyxbuild.modules]\ndata = { g = ["*_api.h"] }', {
      "g/__init__.py": "",
      "g/a.pyx": "cdef public api int f(): pass",
      "g/a_api.h": CYTHON_MADE,
    }),
  );
  expect(await wheel()).toEqual(["g/__init__.py"]);
  expect(shippedHeaders(project, layout, units()).map(({ path }) => path)).toEqual(["g/a_api.h"]);
  expect(diagnostics).toEqual([]);
});

test("scripts, headers, data files and additions to .dist-info", async () => {
  const config = `[tool.pyxbuild.wheel]
scripts = ["bin/*"]
headers = ["include/**/*.h"]
data = { "share/man" = ["docs/geo.1"] }
dist-info = ["meta/sbom.json"]`;
  const files = "bin/geo docs/geo.1 include/geo/a.h meta/sbom.json";
  const { wheel, manifest } = await resolved(projectWith(config, empty(files)));
  expect(await wheel()).toEqual(words("data:share/man/geo.1 dist-info:sbom.json headers:geo/a.h scripts:geo"));
  expect((await manifest()).files).toEqual(words(`${files} pyproject.toml`));
});

test.each([
  ['[tool.pyxbuild.wheel]\nscripts = ["a/x", "b/x"]', /b\/x and a\/x would both be installed as x/],
  ['[tool.pyxbuild.wheel]\nscripts = ["a/y"]', /a\/y does not exist/],
  ['[tool.pyxbuild.wheel]\ndist-info = ["a/RECORD"]', /the build's own/],
  ['[tool.pyxbuild.wheel]\ndata = { "../up" = ["a/x"] }', /\.\.\/up/],
  ['[tool.pyxbuild.modules]\ndata = { g = ["../a/x"] }', /\.\.\/a\/x/],
])("refuses %j", async (config, message) => {
  const project = projectWith(config, empty("g/__init__.py a/x b/x a/RECORD"));
  expect(await refusal(async () => (await resolved(project)).wheel())).toMatch(message);
});

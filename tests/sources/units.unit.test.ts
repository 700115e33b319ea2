import { expect, test } from "vitest";
import { toPosix } from "../../src/base/paths.ts";
import type { Unit } from "../../src/model/sources.ts";
import { refusals, texts, told } from "../support/diagnostics.ts";
import { empty, projectWith, TestProject } from "../support/project.ts";
import { CYTHON_MADE, resolved } from "./resolve.ts";

const extension = (keys: string) => `[[tool.pyxbuild.extensions]]\n${keys}\n`;
const summary = (units: Unit[]) => units.map(({ name, settings }) => `${name}=${texts(settings.sources)}`).join(" ");

// biome-ignore format: a table
test.each([
  ["discovery", "", "src/g/__init__.pyx src/g/a.pyx src/g/s/b.pyx src/g/c.py src/top.pyx", "g.__init__=src/g/__init__.pyx g.a=src/g/a.pyx g.s.b=src/g/s/b.pyx top=src/top.pyx"],
  ["a template, not what was rendered from it", "", "g/__init__.py g/a.pyx.in g/a.pyx", "g.a=g/a.pyx.in"],
  ["a lone module", "", "fast.pyx", "fast=fast.pyx"],
  ["only what is declared", extension('sources = ["g/a.pyx"]'), "g/__init__.py g/a.pyx g/b.pyx", "g.a=g/a.pyx"],
  ["each, with shared sources", extension('each = ["g/**/*.pyx"]\nexclude = ["g/old", "g/x*.pyx"]\nsources = ["n/*.c"]'), "g/__init__.py g/a.pyx g/s/b.pyx g/old/c.pyx g/x1.pyx n/m.c", "g.a=g/a.pyx,n/m.c g.s.b=g/s/b.pyx,n/m.c"],
  ["each over C and pure Python", extension('each = ["g/*.c", "g/p.py"]'), "g/__init__.py g/_c.c g/p.py", "g._c=g/_c.c g.p=g/p.py"],
  ["a named package", extension('name = "g"\nsources = ["g/__init__.pyx"]'), "g/__init__.pyx", "g.__init__=g/__init__.pyx"],
  ["a glob that also finds headers", extension('name = "m"\nsources = ["./n/*"]'), "n/a.c n/a.h n/b.cpp", "m=n/a.c,n/b.cpp"],
  ["odd names", extension('name = "m"\nsources = ["n/a[1].c", "-x.c", "@y.c"]'), "n/a[1].c n/a1.c -x.c @y.c", "m=n/a[1].c,-x.c,@y.c"],
  ["a package in a folder of another name", `[tool.pyxbuild.modules]\npackage-dir = { geo = "lib" }\n${extension('each = ["lib/*.pyx"]')}`, "lib/__init__.py lib/a.pyx", "geo.a=lib/a.pyx"],
  ["setuptools' extensions beside discovered ones", '[tool.setuptools]\next-modules = [{ name = "g.x", sources = ["g/a.pyx", "m.c"] }]', "g/__init__.py g/a.pyx g/b.pyx m.c", "g.x=g/a.pyx,m.c g.b=g/b.pyx"],
  ["C that Cython has yet to make", extension('name = "g.a"\nsources = ["g/a.c"]'), "g/__init__.py g/a.pyx", "g.a=g/a.pyx"],
  ["a glob from the root", extension('each = ["**/*.pyx"]'), "g/__init__.py g/a.pyx env/pyvenv.cfg env/x.pyx build/y.pyx", "g.a=g/a.pyx"],
  ["shipped C in place of the source", extension('sources = ["g/a.pyx"]'), "g/__init__.py _cython_c/g/a.c", "g.a=g/a.pyx"],
])("%s", async (_, config, files, expected) => {
  expect(summary((await resolved(projectWith(config, empty(files)))).units())).toBe(expected);
});

test("a discovered .pyx that another includes is no module", async () => {
  const project = projectWith("", { ...empty("g/__init__.py g/part.pyx"), "g/a.pyx": 'include "part.pyx"' });
  expect(summary((await resolved(project)).units())).toBe("g.a=g/a.pyx");
});

test("Cython's own output is never a source", async () => {
  const config = [
    extension('sources = ["g/a.pyx", "g/*.c"]'),
    extension('sources = ["g/b.pyx", "g/b.cpp"]'),
    extension('name = "g.c"\nsources = ["g/c.c"]'),
    extension('name = "g.v"\nsources = ["vendored.c"]'),
  ].join("");
  const stale = ["g/a.c", "g/renamed.c", "g/b.cpp", "g/c.c", "vendored.c"].map((name) => [name, CYTHON_MADE]);
  const files = { ...empty("g/__init__.py g/a.pyx g/b.pyx g/c.pyx g/real.c"), ...Object.fromEntries(stale) };
  expect(summary((await resolved(projectWith(config, files))).units())).toBe(
    "g.a=g/a.pyx,g/real.c g.b=g/b.pyx g.c=g/c.pyx g.v=vendored.c",
  );
});

test("defaults, overrides and when combine for each target", async () => {
  const config = `
[tool.pyxbuild.defaults]
c-args = ["-default"]
uses = ["lib:shapes"]
[[tool.pyxbuild.overrides]]
when = "sys_platform == 'win32'"
c-args = ["-windows"]
[[tool.pyxbuild.libraries]]
name = "shapes"
kind = "static"
sources = ["s.c"]
${extension(`name = "m"\nsources = ["m.c"]\nc-args = ["-own"]\noverrides = [{ when = "sys_platform == 'win32'", sources = ["w.c"] }]`)}
${extension(`name = "p"\nsources = ["w.c"]\nwhen = "sys_platform == 'win32'"`)}
${extension(`name = "p"\nsources = ["u.c"]\nwhen = "sys_platform != 'win32'"`)}`;
  const { units } = await resolved(projectWith(config, empty("s.c m.c w.c u.c")));
  expect(summary(units("linux"))).toBe("shapes=s.c m=m.c p=u.c");
  expect(summary(units("win32"))).toBe("shapes=s.c m=m.c,w.c p=w.c");
  const [library, module] = units("win32");
  expect(module?.settings.cArgs).toEqual(["-default", "-own", "-windows"]);
  expect(library?.settings).toMatchObject({ cArgs: ["-default", "-windows"], uses: [] });
});

test("reports every mistake at once, each at its line", async () => {
  const config = [
    extension('sources = ["g/aera.pyx"]'),
    extension('name = "x"\nsources = ["n/*.cpp", "n/Mix.c", "n"]'),
    extension('sources = ["g/area.pyx", "g/b.pyx"]'),
    extension('each = ["g/b.pyx", "g/not-a-name.pyx"]'),
    extension('sources = ["g/b.pyx"]\nextra-objects = ["libm.a"]'),
    extension('sources = ["n/mix.c"]'),
  ].join("");
  const project = projectWith(config, empty("g/__init__.py g/area.pyx g/b.pyx g/not-a-name.pyx n/mix.c"));
  const { units } = await resolved(project);
  expect(await refusals(units)).toEqual(
    [
      /:5: g\/aera.pyx does not exist \| Did you mean g\/area.pyx/,
      /:8: no file matches n\/\*.cpp/,
      /:8: n\/Mix.c does not exist.*\| Did you mean n\/mix.c/,
      /:8: n is a folder/,
      /:10: the extension g.area has 2 Cython sources.*each/,
      /"g.not-a-name", from g\/not-a-name.pyx, cannot be a module's name/,
      /:15: libm.a does not exist/,
      /:16: an extension with no Cython source needs a name/,
      /:13: the extension g.b is defined twice.*pyproject.toml:11.*exclude/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test("a module inherits from the .pxd files that it cimports, also outside the project", async () => {
  const installed = new TestProject({
    "dep/__init__.pxd": "",
    "dep/core.pxd": `# distutils: language = c++\n# distutils: libraries = z m\n# distutils: sources = no.c
# distutils: define_macros = NO=1\ncdef extern from "core.h":\n    pass`,
    "dep/core.h": "",
  });
  const project = projectWith("", {
    ...empty("g/__init__.py own.c"),
    "g/a.pyx": `#!python\n# cython: boundscheck=False, cdivision = True\n\n# distutils: sources = own.c
# distutils: define_macros = A B=2\n# distutils: libraries = m\n# distutils: libaries = q\nfrom . cimport b\n# distutils: libraries = late`,
    "g/b.pxd": "# distutils: include_dirs = [inc, 'my inc']\nfrom dep cimport core",
  });
  const { units, diagnostics } = await resolved(project);
  const [{ settings, cython }] = units("linux", [installed.root]) as [Unit];
  expect(texts(settings.sources)).toEqual(["g/a.pyx", "own.c"]);
  expect(settings.defineMacros).toEqual([{ name: "A" }, { name: "B", value: "2" }]);
  expect(texts(settings.libraries)).toEqual(["m", "z", "m"]);
  expect(texts(settings.includeDirs)).toEqual(["inc", "my inc"]);
  expect(settings.language).toBe("c++");
  expect(cython).toMatchObject({
    directives: { boundscheck: "False", cdivision: "True" },
    cimports: ["dep", "dep.core", "g", "g.b"],
    externHeaders: [],
    headerDirs: [toPosix(installed.path("dep"))],
  });
  expect(diagnostics.map(told)).toEqual([expect.stringMatching(/^g\/a.pyx:7: "libaries".*mean libraries/)]);
});

test("pure Python mode reads the .pxd beside the source, cython.cimports and templates", async () => {
  const project = projectWith(extension('sources = ["g/p.py"]'), {
    "g/__init__.py": "",
    "g/p.py": "from cython.cimports.g import q",
    "g/p.pxd": '# distutils: libraries = beside\ninclude "t.pxi"',
    "g/t.pxi.in": "cdef public int n",
    "g/q.pxd.in": "# distutils: libraries = q",
  });
  const [unit] = (await resolved(project)).units();
  expect(texts(unit?.settings.libraries)).toEqual(["beside", "q"]);
  expect(unit?.cython).toMatchObject({ templates: ["g/t.pxi.in", "g/q.pxd.in"], declaresPublic: true });
});

test.each([
  ["a byte-order mark and CRLF", Buffer.from("\ufeff# distutils: libraries = m\r\ninclude 'é.pxi'\r\n")],
  ["Latin-1", Buffer.from("# -*- coding: latin-1 -*-\n# distutils: libraries = m\ninclude 'é.pxi'\n", "latin1")],
  ["UTF-16", Buffer.from("\ufeff# distutils: libraries = m\ninclude 'é.pxi'\n", "utf16le")],
  ["an unknown encoding", Buffer.from("# coding: klingon\n# distutils: libraries = m\ninclude 'é.pxi'\n")],
])("reads a source in %s", async (_, source) => {
  const project = projectWith("", { "a.pyx": source, "é.pxi": "cdef api int f(): pass" });
  const [unit] = (await resolved(project)).units();
  expect([texts(unit?.settings.libraries), unit?.cython?.declaresApi]).toEqual([["m"], true]);
});

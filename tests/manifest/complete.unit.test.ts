import { expect, test } from "vitest";
import { CYTHON_MADE, resolved } from "../sources/resolve.ts";
import { refusals, told } from "../support/diagnostics.ts";
import { empty, projectWith } from "../support/project.ts";

test("with no rules, the sdist has what any platform's build reads and nothing else", async () => {
  const config = `
[tool.pyxbuild.cython]
include-path = ["pxd"]
[[tool.pyxbuild.extensions]]
sources = ["src/g/a.pyx", "native/a.c"]
include-dirs = ["inc"]
extra-compile-args = ["-I", "flagged", "-include", "forced.h"]
extra-link-args = ["-Wl,--version-script=link/a.map"]
extra-objects = ["prebuilt/x.o"]
libraries = ["old"]
library-dirs = ["prebuilt"]
depends = ["notes/*.def", "/usr/include/stdio.h"]
overrides = [{ when = "sys_platform == 'win32'", sources = ["native/win.c"], include-dirs = ["inc-win"] }]
[[tool.pyxbuild.extensions]]
name = "g._swig"
sources = ["swig/w.i"]
when = "sys_platform == 'darwin'"
[[tool.pyxbuild.libraries]]
name = "shapes"
kind = "static"
sources = ["{out}/shapes.c"]
include-dirs = ["shapes"]
[[tool.pyxbuild.generate]]
run = ["{python}", "tools/make.py", "{out}/shapes.c"]
inputs = ["tools/*.csv"]
outputs = ["{out}/shapes.c"]`;
  const needed = {
    ...empty(`README.md src/g/__init__.py src/g/verbatim.c pxd/ext/sub.pxd inc/config.h inc-win/config.h native/impl.c
      native/win.h flagged/f.h inc/forced.h link/a.map prebuilt/x.o prebuilt/libold.a prebuilt/old.lib notes/a.def
      swig/part.i swig/w.h shapes/api/s.h tools/make.py tools/a.csv inc/t.h top.pxi`),
    "src/g/a.pyx":
      'from ext cimport sub\ninclude "top.pxi"\ninclude "t.pxi"\ncdef extern from *:\n  """#include "verbatim.c" """',
    "src/g/t.pxi.in": 'cdef extern from "t.h": pass',
    "native/a.c": '#include <config.h>\n#include "impl.c"\n#include "f.h"\n#include "../src/g/a.h"',
    "native/win.c": '#ifdef _WIN32\n#include "win.h"\n#endif',
    "swig/w.i": '%include "part.i"\n%{\n#include "w.h"\n%}',
  };
  const unneeded = empty("inc/unused.h native/unused.c pxd/unused.pxd prebuilt/libother.a src/g/t.pxi src/g/b.pyx");
  const project = projectWith(config, { ...needed, ...unneeded, "src/g/a.h": CYTHON_MADE, "src/g/a.c": CYTHON_MADE });
  const { manifest, diagnostics } = await resolved(project);
  const { files, history: stepsOf } = await manifest();
  expect(files).toEqual([...Object.keys(needed), "pyproject.toml"].sort());
  expect(stepsOf("inc-win/config.h")).toMatchObject([{ by: "extension g.a" }]);
  expect(diagnostics).toEqual([]);
});

test("a rule that removes what the build needs is named, with the extension", async () => {
  const project = projectWith("", {
    ...empty("README g/__init__.py g/a.h"),
    "g/a.pyx": 'cdef extern from "a.h": pass',
    "MANIFEST.in": "\nglobal-exclude *.h",
  });
  const { manifest, diagnostics } = await resolved(project);
  expect((await manifest()).files).not.toContain("g/a.h");
  expect(diagnostics.map(told)).toEqual([
    expect.stringMatching(/^MANIFEST.in:2: "global-exclude \*.h" removes g\/a.h, which extension g.a needs/),
  ]);
});

test("a missing source is an error, or a warning if only another platform needs it", async () => {
  const config = '[[tool.pyxbuild.extensions]]\nname = "m"\nsources = ["gone.c"]\n';
  const always = await resolved(projectWith(config, empty("README")));
  expect(await refusals(always.manifest)).toEqual([expect.stringContaining("gone.c does not exist")]);
  const sometimes = await resolved(projectWith(`${config}when = "os_name == 'nt'"`, empty("README")));
  await sometimes.manifest();
  expect(sometimes.diagnostics).toMatchObject([{ severity: "warning", message: "gone.c does not exist" }]);
});

test("a library's header is found beside its sources, for the sdist and for those who cimport", async () => {
  const config = `[[tool.pyxbuild.libraries]]\nname = "s"\nkind = "static"\nsources = ["shapes/s.c"]
[[tool.pyxbuild.extensions]]\nsources = ["g/a.pyx"]\nuses = ["lib:s"]`;
  const files = { ...empty("g/__init__.py g/a.pyx shapes/s.c shapes/s.h"), "g/a.pxd": 'cdef extern from "s.h": pass' };
  const { manifest, wheel } = await resolved(projectWith(config, files));
  expect((await manifest()).files).toContain("shapes/s.h");
  expect(await wheel()).toContain("g/s.h");
});

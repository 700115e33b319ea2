// cffi, mypyc and Tempita in a setup.py.
import { expect, it } from "vitest";
import { DEV } from "../support/sources.ts";
import { migrated, setupPy } from "./support.ts";

it("carries cffi_modules, with ext_package", async () => {
  const { project, tool } = await migrated({
    "setup.py": setupPy('ext_package="pkg", cffi_modules=["pkg/make.py:ffi"]'),
    "pkg/make.py": `from cffi import FFI
ffi = FFI()
ffi.cdef("int one(void);")
ffi.set_source("_c", "static int one(void) { return 1; }")
`,
  });
  expect(tool).toEqual({ cffi: [{ builder: "pkg/make.py:ffi", name: "pkg._c" }] });
  await project.build(["--inplace", ...DEV]);
  expect(await project.python("from pkg._c import lib; print(lib.one())")).toBe("1");
});

it("carries mypycify(), with no path into setuptools' build folder", async () => {
  const { tool, config } = await migrated({
    "pyproject.toml": '[build-system]\nrequires = ["setuptools", "mypy"]\n',
    "setup.py": setupPy(
      'ext_modules=mypycify(["--strict", "pkg/area.py"], opt_level="3")',
      "from mypyc.build import mypycify",
    ),
    "pkg/area.py": "def one() -> int:\n    return 1\n",
  });
  expect(tool).toEqual({ mypyc: [{ modules: ["pkg/area.py"], "mypy-args": ["--strict"] }] });
  expect(config["build-system"].requires).toEqual(["mypy"]);
});

it("carries templates and their variables", async () => {
  const preamble = `from Cython import Tempita
from Cython.Build import cythonize
with open("pkg/fast.pyx", "w") as out:
    out.write(Tempita.sub(open("pkg/fast.pyx.tp").read(), SIZE=3))`;
  const { project, tool } = await migrated({
    "setup.py": setupPy('ext_modules=cythonize("pkg/fast.pyx")', preamble),
    "pkg/fast.pyx.tp": "VALUE = {{SIZE + 1}}\n",
  });
  expect(tool).toEqual({ templates: [{ variables: { SIZE: 3 } }] });
  await project.build(["--inplace", ...DEV]);
  expect(await project.python("import pkg.fast; print(pkg.fast.VALUE)")).toBe("4");
});

it("takes Cython's shared module, set as an attribute, for no C source", async () => {
  const preamble = `from Cython.Distutils import build_ext
modules = [Extension("pkg.a", ["pkg/a.pyx"]), Extension("pkg._shared", ["pkg/_shared.c"])]
for module in modules:
    module.shared_utility_qualified_name = "pkg._shared"`;
  const { tool } = await migrated({
    "setup.py": setupPy('ext_modules=modules, cmdclass={"build_ext": build_ext}', preamble),
    "pkg/a.pyx": "",
  });
  expect(tool.cython["shared-runtime"]).toBe("pkg._shared");
  expect(JSON.stringify(tool)).not.toContain("_shared.c");
});

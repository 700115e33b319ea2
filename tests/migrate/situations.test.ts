// A set-up is recorded as other machines, Pythons and environments would run it.
import { type AddressInfo, createServer } from "node:net";
import { describe, expect, it } from "vitest";
import { empty, install, TestProject } from "../support/project.ts";
import { cModule, DEV } from "../support/sources.ts";
import { lacks, lacksZlib } from "../support/tools.ts";
import { plannedFor } from "./plans.ts";
import { migrated, setupPy } from "./support.ts";

describe("init and other machines", () => {
  it("carries each system, processor and compiler, also from a helper module", async () => {
    const preamble = `from setuptools.command.build_ext import build_ext
from helper import LIBRARIES, SOURCES, version
assert version() == 1
class Build(build_ext):
    def build_extensions(self):
        self.extensions[0].extra_compile_args = ["/Ox"] if self.compiler.compiler_type == "msvc" else ["-Wall"]
        super().build_extensions()`;
    const { project, leftovers } = await migrated({
      "setup.py": setupPy(
        'ext_modules=[Extension("pkg.a", SOURCES, libraries=LIBRARIES)], cmdclass={"build_ext": Build}',
        preamble,
      ),
      "helper.py": `import os, platform
from sys import platform as system
def version(): return 1
LIBRARIES = {"win32": ["ws2_32"], "linux": ["rt"]}.get(system, []) + ["z"] + ["m"] * (os.name == "posix")
SOURCES = ["a.c"] + ["simd.c"] * (platform.machine() in ("x86_64", "AMD64"))
`,
      ...empty("a.c simd.c"),
    });
    const plan = async (os: string, name: string) => (await plannedFor(project.root, { os, name }))["pkg.a"];
    expect(await plan("linux", "x86_64")).toBe("a.c simd.c -Wall -lrt -lz -lm");
    expect(await plan("linux", "aarch64")).toBe("a.c -Wall -lrt -lz -lm");
    expect(await plan("darwin", "arm64")).toBe("a.c -Wall -lz -lm");
    expect(await plan("win32", "AMD64")).toBe("a.c simd.c /Ox -lws2_32 -lz");
    expect(await plan("win32", "x86")).toBe("a.c /Ox -lws2_32 -lz");
    expect(project.read("pyproject.toml")).toContain(`when = "compiler == 'msvc'"`);
    expect(leftovers).toEqual([]);
  });

  it("carries PyPy, free threading and the version at which something changes", async () => {
    const preamble = `import platform, sys, sysconfig
macros = [("NEW", "1")] * (sys.version_info >= (3, 13)) + [("FREE", "1")] * bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
modules = [] if platform.python_implementation() == "PyPy" else [Extension("pkg.a", ["a.c"], define_macros=macros)]`;
    const { project, config } = await migrated({
      "setup.py": setupPy('ext_modules=modules, install_requires=["tomli"] * (sys.version_info < (3, 11))', preamble),
      "a.c": "",
    });
    expect(await plannedFor(project.root, { minor: 12 })).toEqual({ "pkg.a": "a.c" });
    expect(await plannedFor(project.root, { minor: 13 })).toEqual({ "pkg.a": "a.c -DNEW=1" });
    expect(await plannedFor(project.root, { minor: 14, freeThreaded: true })).toEqual({
      "pkg.a": "a.c -DFREE=1 -DNEW=1",
    });
    expect(await plannedFor(project.root, { pypy: true })).toEqual({});
    expect(config.project.dependencies).toEqual(["tomli ; python_version < '3.11'"]);
  });

  it("carries switches, whatever they are set to today, and names a value that it cannot", async () => {
    const preamble = `import os
system = os.environ.get("PKG_SYSTEM", "no").lower() in ("1", "yes")
macros = [("TRACE", None)] if os.getenv("PKG_TRACE") and not system else []
flags = os.environ.get("PKG_FLAGS", "-Wall").split()`;
    const extension =
      'Extension("pkg.a", ["a.c"] + ["own.c"] * (not system), define_macros=macros, extra_compile_args=flags)';
    const project = new TestProject({
      "setup.py": setupPy(`ext_modules=[${extension}]`, preamble),
      ...empty("pkg/__init__.py a.c own.c"),
    });
    project.env.PKG_TRACE = "1";
    const { leftovers } = await migrated(project);
    const plan = async (env: Record<string, string>) => (await plannedFor(project.root, { env }))["pkg.a"];
    expect(await plan({})).toBe("a.c own.c -Wall");
    expect(await plan({ PKG_SYSTEM: "yes", PKG_TRACE: "on" })).toBe("a.c -Wall");
    expect(await plan({ PKG_SYSTEM: "0", PKG_TRACE: "on" })).toBe("a.c own.c -DTRACE -Wall");
    expect(leftovers).toMatchObject([{ items: ["PKG_FLAGS"], at: { line: 5 } }]);
  });

  it("finds a switch's values in the table that it is looked up in", async () => {
    const preamble = 'import os\nBLAS = {"own": [], "mkl": ["mkl_rt"]}\nlibraries = BLAS[os.getenv("PKG_BLAS", "own")]';
    const { project } = await migrated({
      "setup.py": setupPy('ext_modules=[Extension("pkg.a", ["a.c"], libraries=libraries)]', preamble),
      "a.c": "",
    });
    expect(await plannedFor(project.root, { env: { PKG_BLAS: "mkl" } })).toEqual({ "pkg.a": "a.c -lmkl_rt" });
    expect(await plannedFor(project.root, { env: { PKG_BLAS: "own" } })).toEqual({ "pkg.a": "a.c" });
  });

  it("lets no switch start a download, and gives MSVC no library that its linker ignored", async () => {
    let connections = 0;
    const server = createServer((socket) => {
      connections++;
      socket.destroy();
    });
    await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
    const preamble = `import os, socket
if os.getenv("PKG_FETCH"):
    socket.create_connection(("127.0.0.1", ${(server.address() as AddressInfo).port}))`;
    const { project, leftovers } = await migrated({
      "setup.py": setupPy('ext_modules=[Extension("pkg.a", ["a.c"], extra_link_args=["-lm"])]', preamble),
      "a.c": "",
    }).finally(() => server.close());
    expect([connections, leftovers[0]?.what]).toEqual([0, expect.stringMatching(/no download.*PKG_FETCH/)]);
    expect(await plannedFor(project.root)).toEqual({ "pkg.a": "a.c -lm" });
    expect(await plannedFor(project.root, { os: "win32" })).toEqual({ "pkg.a": "a.c" });
  });

  it("lists a system where the set-up stops, and a branch that nothing took", async () => {
    const preamble = `import sys
if sys.platform == "win32":
    raise RuntimeError("no Windows")
libraries = []
if sys.platform == "sunos5":
    libraries.append("kstat")`;
    const { leftovers } = await migrated({
      "setup.py": setupPy(
        'python_requires=">=3.7", ext_modules=[Extension("pkg.a", ["a.c"], libraries=libraries)]',
        preamble,
      ),
      "a.c": "",
    });
    expect(leftovers.map(({ at, what }) => `${at?.line} ${what}`)).toEqual([
      expect.stringMatching(/^4 .*no Windows.*Windows on AMD64/),
      expect.stringMatching(/^8 .*3\.7.*3\.9 and later/),
      expect.stringMatching(/^6 .*kstat/),
    ]);
  });

  it.skipIf(lacksZlib())("turns a look for a library into a probe, which a build asks again", async () => {
    const preamble = `from setuptools.command.build_ext import build_ext
class Build(build_ext):
    def build_extensions(self):
        for macro, function, library in [("HAVE_Z", "zlibVersion", "z"), ("HAVE_Q", "q", "not_on_any_machine")]:
            if self.compiler.has_function(function, libraries=[library]):
                self.extensions[0].define_macros.append((macro, "1"))
                self.extensions[0].libraries.append(library)
        super().build_extensions()`;
    const { project } = await migrated({
      "setup.py": setupPy('ext_modules=[Extension("pkg.a", ["a.c"])], cmdclass={"build_ext": Build}', preamble),
      "a.c": cModule("a", "HAVE_Z", "#ifdef HAVE_Q\n#error\n#endif"),
    });
    expect(await plannedFor(project.root, { probes: ["FOUND_Q"] })).toEqual({
      "pkg.a": "a.c -DHAVE_Q=1 -lnot_on_any_machine",
    });
    await project.build(["--inplace", ...DEV]);
    expect(await project.python("import pkg.a; print(pkg.a.value())")).toBe("1");
  });
});

describe("init's proof", () => {
  it.each([
    [
      "an extension that the script drops",
      setupPy("ext_modules=modules[:1]", 'modules = [Extension("pkg.a", ["a.c"]), Extension("pkg.b", ["b.c"])]'),
      /Declared.*pkg\.b/,
    ],
    [
      "a value that no table can vary",
      setupPy(
        'ext_modules=cythonize("a.pyx", compile_time_env={"ARM": "rm" in platform.machine().lower()})',
        "import platform; from Cython.Build import cythonize",
      ),
      /lacks, for .*compile-time value ARM=/,
    ],
    ["a file of the wheel", setupPy("", 'open("pkg/made.py", "w").write("#" * 9000)'), /wheel lacks: pkg\/made\.py/],
  ])("ends with status 1 at the loss of %s", async (_, script, message) => {
    const { leftovers } = await migrated({ "setup.py": script, ...empty("a.c b.c a.pyx") }, 1);
    expect(leftovers.flatMap(({ lost, what }) => (lost ? what : []))).toContainEqual(expect.stringMatching(message));
  });

  it("keeps an extension's own order of static libraries", async () => {
    const libraries = '[("one", {"sources": ["one.c"]}), ("two", {"sources": ["two.c"]})]';
    const { project } = await migrated({
      "setup.py": setupPy(`libraries=${libraries}, ext_modules=[Extension("pkg.a", ["a.c"], libraries=["two"])]`),
      "one.c": "int which(void) { return 1; }\n",
      "two.c": "int which(void) { return 2; }\n",
      "a.c": cModule("a", "which()", "int which(void);"),
    });
    await project.build(["--inplace", ...DEV]);
    expect(await project.python("import pkg.a; print(pkg.a.value())")).toBe("2");
  });

  it.skipIf(lacks("make"))("moves a sub-build and a written header out of the sources", async () => {
    const preamble = `import os, shutil, subprocess
shutil.copytree("vendor", "build/vendor")
subprocess.check_call(["make", "-j8"], cwd="build/vendor")
os.makedirs("build/gen")
open("build/gen/config.h", "w").write("#define BASE 40\\n")`;
    const extension =
      'Extension("pkg.a", ["a.c"], include_dirs=["build/gen"], extra_objects=["build/vendor/libtwo.a"])';
    const { project, leftovers } = await migrated({
      "setup.py": setupPy(`ext_modules=[${extension}]`, preamble),
      "vendor/Makefile": "libtwo.a: two.c\n\t$(CC) -fPIC -c two.c\n\t$(AR) rcs libtwo.a two.o\n",
      "vendor/two.c": "int two(void) { return 2; }\n",
      "a.c": cModule("a", "BASE + two()", '#include "config.h"\nint two(void);'),
    });
    expect(project.read("pyproject.toml")).not.toMatch(/"build\//);
    expect(leftovers).toMatchObject([{ items: ["gen/config.h"] }]);
    await project.build(["--wheel", ...DEV]);
    expect(await (await install(project.artifact(".whl"))).run("import pkg.a; print(pkg.a.value())")).toBe("42");
    expect(project.exists("vendor/two.o")).toBe(false);
  });
});

// These need no Python for Windows, so extensions are only linked; tests/wine imports them. DLLs and programs run under Wine.
import { dirname, join } from "node:path";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type Files, pyproject, scratchFolder, TestProject, unzip } from "../support/project.ts";
import { cModule } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";
import { ARCH, below, copyPythonHeaders, standInConfig, tagOf } from "./support.ts";

const MINGW = "x86_64-w64-mingw32-gcc";
const wineRuns = ARCH === "x86_64" && !lacks("wine", "wineserver");
const wineEnvironment = {
  WINEPREFIX: join(scratchFolder(), "wine"),
  WINEDEBUG: "-all",
  WINEDLLOVERRIDES: "mscoree,mshtml=",
  DISPLAY: "",
};

afterAll(async () => {
  if (wineRuns) await execa("wineserver", ["--kill"], { env: wineEnvironment, reject: false });
});

async function exportsOf(binary: string): Promise<string[]> {
  const { stdout } = await execa("llvm-readobj", ["--coff-exports", binary]);
  return (stdout.match(/(?<=^ +Name: )\S+/gm) ?? []).sort();
}

/** It uses no C library, since Microsoft's is not here. */
const CONFIG = `
[[tool.pyxbuild.libraries]]
name = "digits"
kind = "static"
sources = ["digits.c"]

[[tool.pyxbuild.libraries]]
name = "shapes"
kind = "shared"
sources = ["shapes.c", "version.rc"]
uses = ["lib:digits"]
overrides = [{ when = "compiler == 'clang-cl'", extra-link-args = ["/NOENTRY"] }]

[[tool.pyxbuild.libraries]]
name = "listed"
kind = "shared"
sources = ["listed.c"]
export-symbols = ["listed_*"]
overrides = [{ when = "compiler == 'clang-cl'", extra-link-args = ["/NOENTRY"] }]

[[tool.pyxbuild.libraries]]
name = "open"
kind = "shared"
sources = ["listed.c"]
visibility = "all"
overrides = [{ when = "compiler == 'clang-cl'", extra-link-args = ["/NOENTRY"] }]

[[tool.pyxbuild.libraries]]
name = "tool"
kind = "executable"
sources = ["tool.c"]
uses = ["lib:shapes"]
libraries = ["kernel32"]
library-dirs = ["sdk"]
overrides = [{ when = "compiler == 'clang-cl'", extra-link-args = ["/ENTRY:main", "/SUBSYSTEM:CONSOLE"] }]

[[tool.pyxbuild.extensions]]
name = "pkg.m"
sources = ["m.c"]
overrides = [{ when = "compiler == 'clang-cl'", extra-link-args = ["/NOENTRY"] }]

[[tool.pyxbuild.overrides]]
when = "compiler == 'clang-cl'"
extra-link-args = ["/NODEFAULTLIB"]

[tool.pyxbuild.targets.windows]
triple = "x86_64-pc-windows-msvc"
python-root = "python"
`;

const SOURCES: Files = {
  "pkg/__init__.py": "",
  "digits.c": "int digits_seven(void) { return 7; }\n",
  "side.h": "#define SIDE 6\n",
  "shapes.c": `#include "shapes_export.h"
#include "side.h"
int digits_seven(void);
int shapes_inner(void) { return SIDE; }
SHAPES_API int shapes_area(void) { return shapes_inner() * digits_seven(); }
`,
  "version.rc": 'STRINGTABLE\nBEGIN\n  1 "shapes"\nEND\n',
  "listed.c": "int listed_one(void) { return 1; }\nint unlisted(void) { return 2; }\n",
  "tool.c": `#include "shapes_export.h"
SHAPES_API int shapes_area(void);
__declspec(dllimport) void ExitProcess(unsigned);
int main(void) { ExitProcess(shapes_area()); return 0; }
`,
};

/** Python.h needs the C library's headers, so the MSVC dialect's module declares the one function that it calls. */
const BARE_MODULE = `__declspec(dllimport) void *PyModuleDef_Init(void *);
static char module[128];
int unmarked(void) { return 1; }
__declspec(dllexport) void *PyInit_m(void) { return PyModuleDef_Init(module); }
`;

async function importLibrary(project: TestProject, path: string, dll: string, symbols: string[]): Promise<void> {
  project.write({ [`${path}.def`]: `LIBRARY ${dll}\nEXPORTS\n${symbols.join("\n")}\n` });
  await execa("llvm-dlltool", ["-m", "i386:x86-64", "-d", `${path}.def`, "-l", path], { cwd: project.root });
}

describe.skipIf(lacks(MINGW, "clang", "lld-link", "llvm-lib", "llvm-dlltool", "llvm-readobj")).each([
  ["mingw", cModule("m", "unmarked()", "int unmarked(void) { return 1; }")],
  ["clang-cl", BARE_MODULE],
])("%s", (compiler, module) => {
  const project = new TestProject({ ...SOURCES, "m.c": module });
  const args = ["--wheel", "--target", "windows", "--compiler", compiler];
  let [digits, unpacked, tag] = ["", "", ""];

  beforeAll(async () => {
    // A cache of its own, so that an edit is compiled rather than restored.
    project.env.PYXBUILD_CACHE_DIR = scratchFolder();
    digits = (await copyPythonHeaders(() => project.path("python/include"))).replace(".", "");
    project.write({
      "pyproject.toml": pyproject(CONFIG),
      "python/include/pyconfig.h": standInConfig(
        4,
        2,
        "#define MS_WINDOWS\n#define NT_THREADS\n#define Py_ENABLE_SHARED 1\n#define HAVE_DECLSPEC_DLL\n",
      ),
    });
    await importLibrary(project, `python/libs/python${digits}.lib`, `python${digits}.dll`, [
      "PyModuleDef_Init",
      "PyLong_FromLong",
    ]);
    await importLibrary(project, "sdk/kernel32.lib", "kernel32.dll", ["ExitProcess"]);
    if (compiler === "mingw") project.remove("sdk/kernel32.lib");
    await project.build(args);
    tag = tagOf(project.artifact(".whl"));
    unpacked = await unzip(project.artifact(".whl"));
  });

  test("links DLLs, a program and an extension, with exactly the declared exports", async () => {
    expect(tag).toBe(`cp${digits}-cp${digits}-win_amd64`);
    const extension = below(unpacked, `m.cp${digits}-win_amd64.pyd`);
    expect(await exportsOf(extension)).toEqual(["PyInit_m"]);
    expect((await execa("llvm-readobj", ["--coff-imports", extension])).stdout).toContain(`python${digits}.dll`);
    expect(await exportsOf(below(unpacked, "shapes.dll"))).toEqual(["shapes_area"]);
    expect(await exportsOf(below(unpacked, "listed.dll"))).toEqual(["listed_one"]);
    expect(await exportsOf(below(unpacked, "open.dll"))).toEqual(["listed_one", "unlisted"]);
    expect((await execa("llvm-readobj", ["--coff-resources", below(unpacked, "shapes.dll")])).stdout).toContain(
      "STRINGTABLE",
    );
  });

  test.skipIf(!wineRuns)("the program runs under Wine, calling into the DLL", async () => {
    const folder = dirname(below(unpacked, "tool.exe"));
    const { exitCode } = await execa("wine", ["tool.exe"], {
      cwd: folder,
      env: wineEnvironment,
      reject: false,
      stdio: "ignore",
    });
    expect(exitCode).toBe(42);
  });

  test("a header that no configuration names recompiles exactly its user", async () => {
    project.write({ "side.h": "#define SIDE 7\n" });
    const { tasks } = await project.build(args);
    const compiled = tasks.filter(({ kind, status }) => kind === "compile" && status === "ran").map(({ name }) => name);
    // A resource compiler does not say what it read, so it runs every time.
    expect(compiled.sort()).toEqual(["shapes.c", "version.rc"]);
  });
});

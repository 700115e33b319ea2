// Neither macOS nor its Python is at hand, so these binaries are only linked and read.

import { symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { partsIn, threeModules } from "../runtime/support.ts";
import { archiveNames, projectWith, pyproject, scratchFolder, TestProject, unzip } from "../support/project.ts";
import { cModule, DEV, extension, tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";
import { below, copyPythonHeaders, standInConfig, tagOf } from "./support.ts";

/** Returns its version, such as `311`. */
async function addPython(project: TestProject, arch = "arm64"): Promise<string> {
  const version = await copyPythonHeaders((short) => project.path(`python/include/python${short}`));
  const digits = version.replace(".", "");
  project.write({
    [`python/include/python${version}/pyconfig.h`]: standInConfig(
      8,
      4,
      "#define HAVE_PTHREAD_H 1\n#define HAVE_UNISTD_H 1\n",
    ),
    [`python/lib/python${version}/build-details.json`]: JSON.stringify({
      schema_version: "1.0",
      platform: `macosx-11.0-${arch}`,
      language: { version },
      implementation: { name: "cpython" },
      abi: { flags: [], extension_suffix: `.cpython-${digits}-darwin.so` },
    }),
  });
  return digits;
}

async function exportsOf(binary: string, ...args: string[]): Promise<string[]> {
  return (await execa("llvm-nm", ["--extern-only", "--defined-only", "-j", ...args, binary])).stdout.split("\n");
}

test.skipIf(lacks("ld.lld", "llvm-nm", "llvm-objdump"))(
  "zig and lld link a bundle and its library, with exactly the declared exports",
  async () => {
    const project = new TestProject({
      "pyproject.toml": pyproject(`
[[tool.pyxbuild.libraries]]
name = "shapes"
kind = "shared"
sources = ["shapes.c"]
[[tool.pyxbuild.extensions]]
name = "pkg.m"
sources = ["m.c", "extra.m"]
uses = ["lib:shapes"]
export-symbols = ["listed"]
[tool.pyxbuild.targets.mac]
triple = "arm64-apple-macos12"
python-root = "python"
`),
      "pkg/__init__.py": "",
      "shapes.c":
        '#include "shapes_export.h"\nint inner(void) { return 1; }\nSHAPES_API int area(void) { return inner(); }\n',
      "m.c": cModule("m", "area()", "int area(void);"),
      "extra.m": "#ifdef __OBJC__\nint listed(void) { return 1; }\n#endif\nint unlisted(void) { return 2; }\n",
    });
    const digits = await addPython(project);
    await project.build(["--wheel", "--target", "mac"]);

    expect(tagOf(project.artifact(".whl"))).toBe(`cp${digits}-cp${digits}-macosx_12_0_arm64`);
    const unpacked = await unzip(project.artifact(".whl"));
    const bundle = below(unpacked, `m.cpython-${digits}-darwin.so`);
    expect(await exportsOf(bundle)).toEqual(["_PyInit_m", "_listed"]);
    expect(await exportsOf(below(unpacked, "libshapes.dylib"))).toEqual(["_area"]);
    const { stdout } = await execa("llvm-objdump", ["--macho", "--private-headers", bundle]);
    for (const part of [/ARM64 .* BUNDLE/, /minos 12\.0/, /name @rpath\/libshapes\.dylib/, /path @loader_path/])
      expect(stdout).toMatch(part);
  },
);

const MAC = ["--wheel", "--target", "mac", ...DEV];

/** It uses no C library, since Debian's clang has no macOS SDK. */
const BY_PROCESSOR = `#ifdef __aarch64__
#include "arm.h"
#else
int on_intel(void) { return 1; }
#endif
#if defined(__AVX2__) == defined(__aarch64__)
#error -mavx2 is for one half
#endif
void *PyInit_m(void) { return 0; }
`;

describe.skipIf(lacks("clang", "ld.lld", "llvm-nm"))("universal2", () => {
  test.each(["zig", "clang"])("%s builds each half with its own markers and headers", async (compiler) => {
    const keys = `visibility = "all"
overrides = [
  { when = "platform_machine == 'x86_64'", c-args = ["-mavx2"] },
  { when = "platform_machine == 'arm64'", sources = ["neon.c"] },
  { when = "compiler == 'clang'", extra-link-args = ["-nostdlib"] },
]
[tool.pyxbuild.targets.mac]
triple = "macosx_10_15_universal2"
python-root = "python"`;
    const project = projectWith(extension("m", ["m.c"], keys), {
      "m.c": BY_PROCESSOR,
      "arm.h": "int on_arm(void) { return 1; }\n",
      "neon.c": "int neon(void) { return 1; }\n",
    });
    project.env.PYXBUILD_CACHE_DIR = scratchFolder();
    const digits = await addPython(project, "universal2");
    const halves = async () => {
      const module = below(await unzip(project.artifact(".whl")), `m.cpython-${digits}-darwin.so`);
      const own = (names: string[]) => names.filter((name) => /^_[a-zP]/.test(name) && !name.startsWith("_mh"));
      return [own(await exportsOf(module, "--arch=arm64")), own(await exportsOf(module, "--arch=x86_64"))];
    };
    await project.build([...MAC, "--compiler", compiler]);
    expect(tagOf(project.artifact(".whl"))).toBe(`cp${digits}-cp${digits}-macosx_10_15_universal2`);
    expect(await halves()).toEqual([
      ["_PyInit_m", "_neon", "_on_arm"],
      ["_PyInit_m", "_on_intel"],
    ]);

    project.edit("arm.h", "on_arm", "renamed");
    const report = await project.build([...MAC, "--compiler", compiler]);
    expect(tasksThat(report, "ran").filter((task) => task.startsWith("compile"))).toEqual(["compile m.c"]);
    expect((await halves())[0]).toEqual(["_PyInit_m", "_neon", "_renamed"]);
  });

  test("Cython's modules are translated once, and each half has the runtime", async () => {
    const target = '[tool.pyxbuild.targets.mac]\ntriple = "macosx_11_0_universal2"\npython-root = "python"';
    const project = projectWith(`${target}\n[tool.pyxbuild.cython]\nstubs = true`, threeModules());
    const digits = await addPython(project, "universal2");
    const { tasks } = await project.build(MAC);
    const kinds = tasks.filter(({ name }) => name === "pkg/a.pyx").map(({ kind }) => kind);
    expect(kinds.sort()).toEqual(["compile", "compile", "cythonize"]);
    const module = below(await unzip(project.artifact(".whl")), `a.cpython-${digits}-darwin.so`);
    for (const arch of ["arm64", "x86_64"]) expect(await exportsOf(module, `--arch=${arch}`)).toEqual(["_PyInit_a"]);
    expect(partsIn(module)).not.toEqual([]);
    expect(await archiveNames(project.artifact(".whl"))).toEqual(expect.arrayContaining(["pkg/a.pyi", "pkg/py.typed"]));
  });
});

/** LLVM's tools under the names of Xcode's. Nothing here can sign, so codesign does nothing. */
async function xcodeStandIns(): Promise<string> {
  const llvm = (await execa("llvm-config", ["--bindir"])).stdout;
  const tools = new TestProject();
  for (const name of ["lipo", "install_name_tool"])
    symlinkSync(join(llvm, `llvm-${name.replaceAll("_", "-")}`), tools.path(name));
  // LLVM's lacks -m, which only concerns archives.
  const withoutM = 'for arg; do shift; [ "$arg" = -m ] || set -- "$@" "$arg"; done';
  tools.writeProgram("otool", `#!/bin/sh\n${withoutM}\nexec "${llvm}/llvm-otool" "$@"\n`);
  tools.writeProgram("codesign", "#!/bin/sh\n");
  return tools.root;
}

test.skipIf(lacks("clang", "ld.lld", "llvm-config"))("--repair bundles a dylib through delocate", async () => {
  const keys = `libraries = ["outside"]\nlibrary-dirs = ["../vendor"]
[tool.pyxbuild.targets.mac]\ntriple = "macosx_12_0_arm64"\npython-root = "python"`;
  const project = projectWith(extension("pkg.m", ["m.c"], keys), {
    "pkg/__init__.py": "",
    "m.c": cModule("m", "outside()", "int outside(void);"),
    "../vendor/outside.c": "int outside(void) { return 1; }\n",
  });
  const digits = await addPython(project);
  const dylib = project.path("../vendor/liboutside.dylib");
  const aim = ["--target=arm64-apple-macos12", "-fuse-ld=lld", "-Wl,-platform_version,macos,12.0,12.0", "-nostdlib"];
  await execa("clang", [...aim, "-dynamiclib", project.path("../vendor/outside.c"), "-o", dylib]);
  const refused = await project.run([...MAC, "--repair"]);
  expect([refused.exitCode, refused.all]).toEqual([1, expect.stringMatching(/liboutside.dylib.*delocate runs otool/)]);

  project.env.PATH = [await xcodeStandIns(), process.env.PATH].join(delimiter);
  await project.build([...MAC, "--repair"]);
  expect(await archiveNames(project.artifact(".whl"))).toContain("pkg/.dylibs/liboutside.dylib");
  const module = below(await unzip(project.artifact(".whl")), `m.cpython-${digits}-darwin.so`);
  const { stdout } = await execa("llvm-objdump", ["--macho", "--dylibs-used", module]);
  expect(stdout).toContain("@loader_path/.dylibs/liboutside.dylib");
});

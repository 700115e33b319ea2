// Neither macOS nor its Python is at hand, so these binaries are only linked and read.
import { execa } from "execa";
import { expect, test } from "vitest";
import { pyproject, TestProject, unzip } from "../support/project.ts";
import { cModule } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";
import { below, copyPythonHeaders, standInConfig, tagOf } from "./support.ts";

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
        platform: "macosx-11.0-arm64",
        language: { version },
        implementation: { name: "cpython" },
        abi: { flags: [], extension_suffix: `.cpython-${digits}-darwin.so` },
      }),
    });
    await project.build(["--wheel", "--target", "mac"]);

    expect(tagOf(project.artifact(".whl"))).toBe(`cp${digits}-cp${digits}-macosx_12_0_arm64`);
    const unpacked = await unzip(project.artifact(".whl"));
    const bundle = below(unpacked, `m.cpython-${digits}-darwin.so`);
    const exportsOf = async (binary: string) =>
      (await execa("llvm-nm", ["--extern-only", "--defined-only", "-j", binary])).stdout.split("\n");
    expect(await exportsOf(bundle)).toEqual(["_PyInit_m", "_listed"]);
    expect(await exportsOf(below(unpacked, "libshapes.dylib"))).toEqual(["_area"]);
    const { stdout } = await execa("llvm-objdump", ["--macho", "--private-headers", bundle]);
    for (const part of [/ARM64 .* BUNDLE/, /minos 12\.0/, /name @rpath\/libshapes\.dylib/, /path @loader_path/])
      expect(stdout).toMatch(part);
  },
);

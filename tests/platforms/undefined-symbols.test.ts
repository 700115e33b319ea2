import { existsSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { toolsFolder } from "../../scripts/tool-environment.ts";
import { readBinary } from "../../src/binary/read.ts";
import { onLinux } from "../support/processes.ts";
import { pyproject, TestProject } from "../support/project.ts";
import { cModule, DEV, extension } from "../support/sources.ts";
import { lacks, missing } from "../support/tools.ts";
import { ARCH, copyPythonHeaders, lacksPythons, OTHER_ARCH, standInConfig } from "./support.ts";

const HEAD = "#include <math.h>\nint absent(void), PyAbsent_Call(void); volatile double angle;";

const projectFor = (tables = "") =>
  new TestProject({
    "pyproject.toml": pyproject(extension("m", ["m.c"]) + tables),
    "m.c": cModule("m", 'absent() + PyAbsent_Call() + sin(angle) + !getenv("HOME")', HEAD),
  });

async function named(project: TestProject, ...args: string[]): Promise<string[]> {
  const { diagnostics } = await project.build(["--wheel", ...DEV, ...args]);
  return diagnostics.flatMap(({ message }) => /^m needs (.*), which neither/.exec(message)?.[1]?.split(", ") ?? []);
}

const BOTH = ["PyAbsent_Call", "absent"];
const sysroot = join(toolsFolder, "sysroot");

describe.skipIf(!onLinux)("undefined symbols are named, and no others,", async () => {
  test.skipIf(await lacksPythons("pypy3"))("for PyPy", async () => {
    expect(await named(projectFor(), "--python", "pypy3")).toEqual(BOTH);
  });

  test.for([ARCH, OTHER_ARCH])("for zig's glibc on %s", async (arch) => {
    expect(await named(projectFor(), "--target", `manylinux_2_17_${arch}`)).toEqual(BOTH);
  });

  test("for zig's musl, as far as they are Python's", async () => {
    const found = await named(projectFor(), "--target", `musllinux_1_2_${ARCH}`);
    expect(found.filter((name) => name !== "absent")).toEqual(["PyAbsent_Call"]);
  });

  const lacksSysroot = missing("the sysroot", existsSync(join(sysroot, "unpacked.txt")));
  test.skipIf(lacksSysroot || lacks(`${OTHER_ARCH}-linux-gnu-gcc`))("for a sysroot's Python", async () => {
    const target = `[tool.pyxbuild.targets.other]\ntriple = "${OTHER_ARCH}-linux-gnu"\nsysroot = "${sysroot}"\npython-root = "${sysroot}/usr"\n`;
    expect(await named(projectFor(target), "--target", "other")).toEqual(BOTH);
  });

  test.skipIf(lacks("ld.lld", "clang"))("for macOS, once a stand-in for its Python can be read", async () => {
    const project = projectFor('[tool.pyxbuild.targets.mac]\ntriple = "arm64-apple-macos12"\npython-root = "python"\n');
    const version = await copyPythonHeaders((short) => project.path(`python/include/python${short}`));
    project.write({
      [`python/include/python${version}/pyconfig.h`]: standInConfig(
        8,
        4,
        "#define HAVE_PTHREAD_H 1\n#include <stdlib.h>\n",
      ),
      [`python/lib/python${version}/_sysconfigdata.py`]: `build_time_vars = {'VERSION': '${version}', 'INSTSONAME': 'libpython.dylib', 'EXT_SUFFIX': '.so', 'HOST_GNU_TYPE': 'aarch64-apple-darwin'}`,
    });
    expect(await named(project, "--target", "mac")).toEqual([]);

    const link = (output: string, input: string, ...args: string[]) => {
      const flags = ["--target=arm64-apple-macos12", "-fuse-ld=lld", "-nostdlib", "-dynamiclib", "-o", output];
      return execa("clang", [...flags, ...args, "-xc", "-"], { cwd: project.root, input });
    };
    await link("python/lib/libpython.dylib", "int PyLong_FromLong, PyModuleDef_Init;");
    expect(await named(project, "--target", "mac")).toEqual(["PyAbsent_Call"]);

    const user = "extern int PyLong_FromLong, absent; int sum(void) { return PyLong_FromLong + absent; }";
    await link("user.dylib", user, "python/lib/libpython.dylib", "-undefined", "dynamic_lookup");
    expect(readBinary(project.path("user.dylib")).unbound.filter((name) => name !== "dyld_stub_binder")).toEqual([
      "absent",
    ]);
  });
});

import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { readBinary } from "../../src/binary/read.ts";
import { failure } from "../native/support.ts";
import { builtValue, oneModule } from "../rebuild/support.ts";
import { scratchFolder, TestProject, unzip } from "../support/project.ts";
import { DEV, QUICK } from "../support/sources.ts";
import { underWine } from "../support/tools.ts";

const LAUNCHER = `import subprocess, sys
open("launched", "w").close()
sys.exit(subprocess.call(sys.argv[1:]))
`;

/** It needs both the user's PATH and Visual Studio's, and a CC that Windows can split. */
const GENERATOR = `import os, shutil, subprocess, sys
assert shutil.which("cl") and shutil.which("own-tool")
assert subprocess.run(os.environ["CC"], capture_output=True).stderr.startswith(b"Microsoft")
open(sys.argv[1], "w").write("#define MADE 40")
`;

test("a generate step and a launcher keep the user's PATH, and CFLAGS is split as Windows does", async () => {
  const step = `[[tool.pyxbuild.generate]]\nrun = ["{python}", "make.py", "{out}/made.h"]\ninputs = ["make.py"]\noutputs = ["{out}/made.h"]\n[tool.pyxbuild.modules]\npy-modules = []`;
  const project = oneModule("MADE + TWO", '#include "made.h"\n#include <two.h>', step, {
    "make.py": GENERATOR,
    "launch.py": LAUNCHER,
    "../tools/own-tool.bat": "",
    "../O'Brien/inc/two.h": "#define TWO 2\n",
  });
  project.env.PATH = `${project.path("../tools")};${process.env.PATH}`;
  project.env.CFLAGS = `/I${project.path("../O'Brien/inc")}`;
  // As cibuildwheel sets it, outside any developer prompt.
  project.env.VSCMD_ARG_TGT_ARCH = process.arch;
  expect(await builtValue(project, "--launcher", "python launch.py")).toBe("42");
  expect(project.exists("launched")).toBe(true);
});

test("the linker's errors are the build's, and cl's are read in the console's code page", async () => {
  const project = oneModule("absent()", "int absent(void);");
  const firstError = async () => (await failure(project, 1)).errors[0];
  expect((await firstError())?.message).toMatch(/LNK20\d\d: unresolved external symbol absent/);
  project.env.LDFLAGS = "nowhere.lib";
  expect((await firstError())?.message).toMatch(/LNK1181: cannot open input file 'nowhere.lib'/);
  project.write({ "m.c": '#include "café (x86)/bad.h"\n', "café (x86)/bad.h": "\nint bad = undeclared;\n" });
  project.env.CFLAGS = "/utf-8";
  expect(await firstError()).toMatchObject({ file: "café (x86)/bad.h", line: 2 });
});

test("a path too long for the compiler gets advice that works", async () => {
  const deep = join(scratchFolder(), "d".repeat(100));
  const project = oneModule("1", "", "", {}, deep + "e".repeat(235 - deep.length));
  const { errors } = await failure(project, 1);
  expect(errors[0]?.hint).toContain("--build-dir");
  await project.build(["--wheel", "--build-dir", scratchFolder(), ...DEV]);
});

test.runIf(underWine)("with DISTUTILS_USE_SDK the environment is taken as it is", async () => {
  const project = oneModule("1");
  project.env.DISTUTILS_USE_SDK = "1";
  const { exitCode, all } = await project.run([...QUICK, "--compiler", "msvc"]);
  expect([exitCode, all]).toEqual([2, expect.stringMatching(/msvc.*not found/)]);
});

test.runIf(underWine)("what vcvarsall says when it fails is shown", async () => {
  const project = oneModule("1", "", "", { "x86/python311.lib": "", "extra.cfg": "[build_ext]\nlibrary_dirs=x86\n" });
  Object.assign(project.env, { VSCMD_ARG_TGT_ARCH: "x86", DIST_EXTRA_CONFIG: "extra.cfg" });
  const { exitCode, all } = await project.run(["--wheel"]);
  expect([exitCode, all]).toEqual([2, expect.stringContaining("[ERROR:vcvarsall.bat] Invalid argument")]);
});

/** Without a C runtime for ARM64, the module declares the one function that it calls. */
const BARE_MODULE = `__declspec(dllimport) void *PyModuleDef_Init(void *);
static char module[128];
__declspec(dllexport) void *PyInit_m(void) { return MACHINE(module); }
`;

test.runIf(underWine)("cibuildwheel's variables give an ARM64 wheel, or a refusal", async () => {
  const override = `overrides = [{ when = "platform_machine == 'ARM64'", define-macros = { MACHINE = "PyModuleDef_Init" } }]`;
  const project = oneModule("", "", override, { "m.c": BARE_MODULE });
  const arm = new TestProject({ "python311.def": "LIBRARY python311.dll\nEXPORTS\nPyModuleDef_Init\n" });
  await execa("llvm-lib", ["/machine:arm64", "/def:python311.def", "/out:python311.lib"], { cwd: arm.root });
  Object.assign(project.env, { VSCMD_ARG_TGT_ARCH: "arm64", SETUPTOOLS_EXT_SUFFIX: ".cp311-win_arm64.pyd" });
  const refused = await project.run(["--wheel", ...DEV]);
  expect([refused.exitCode, refused.all]).toEqual([2, expect.stringContaining("no python311.lib for win_arm64")]);

  const settings = `[build]\nplat_name=win-arm64\n[build_ext]\nlibrary_dirs=${arm.root}\nplat_name=win-arm64\n`;
  arm.write({ "extra-setup.cfg": `${settings}[bdist_wheel]\nplat_name=win-arm64\n` });
  project.env.DIST_EXTRA_CONFIG = arm.path("extra-setup.cfg");
  await project.build(["--wheel", ...DEV]);
  expect(project.artifact(".whl")).toMatch(/cp311-cp311-win_arm64\.whl$/);
  const module = join(await unzip(project.artifact(".whl")), "m.cp311-win_arm64.pyd");
  expect(readBinary(module)).toMatchObject({ arch: "aarch64", exports: ["PyInit_m"] });
});

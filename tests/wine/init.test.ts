// What init writes for Windows from Linux is what it records on Windows itself, and the other way round.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { driveC, onWindows, PYTHON, PYXBUILD } from "../../scripts/windows/wine.ts";
import { plannedFor } from "../migrate/plans.ts";
import { migrated, setupPy } from "../migrate/support.ts";
import { empty, TestProject } from "../support/project.ts";

const SCRIPT = `import os, platform, struct, sys, sysconfig
from distutils.ccompiler import get_default_compiler
from setuptools.command.build_ext import build_ext
class Build(build_ext):
    def build_extensions(self):
        facts = dict(
            sys=sys.platform, os=os.name, system=platform.system(), machine=platform.machine(),
            bits=platform.architecture()[0], tag=sysconfig.get_platform(), long=struct.calcsize("l"),
            msc="MSC" in sys.version, uname=hasattr(os, "uname"), cc=sysconfig.get_config_var("CC") is None,
            default=get_default_compiler(), type=self.compiler.compiler_type, plat=self.plat_name,
            so=hasattr(self.compiler, "compiler_so"),
        )
        self.extensions[0].define_macros = [(f"F_{name}", f"is_{value}") for name, value in facts.items()]
        self.extensions[0].extra_compile_args = ["/W3"] if self.compiler.compiler_type == "msvc" else ["-Wall"]
        super().build_extensions()`;

const FILES = {
  "setup.py": setupPy(
    'ext_modules=[Extension("pkg.a", [os.path.join("c", "a.c")])], cmdclass={"build_ext": Build}',
    SCRIPT,
  ),
  ...empty("pkg/__init__.py c/a.c"),
};

test("a simulated system is told what the real one is", async () => {
  const folder = join(driveC, "projects", "recorded");
  rmSync(folder, { recursive: true, force: true });
  const there = new TestProject(FILES, folder);
  const [{ project: here }, { exitCode, output }] = await Promise.all([
    migrated(FILES),
    onWindows([...PYXBUILD, "init", "--python", PYTHON], { cwd: folder }),
  ]);
  expect(exitCode, output).toBe(0);
  const windows = { os: "win32", name: "AMD64" };
  expect((await plannedFor(there.root, windows))["pkg.a"]).toMatch(/^c\/a\.c .*-DF_type=is_msvc.* \/W3$/);
  for (const machine of [windows, { os: "linux", name: "x86_64" }, { os: "linux", name: "aarch64" }])
    expect(await plannedFor(here.root, machine)).toEqual(await plannedFor(there.root, machine));
});

import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { toolsFolder } from "../../scripts/tool-environment.ts";
import { archiveNames, install, pyproject, TestProject, unzip } from "../support/project.ts";
import { cModule } from "../support/sources.ts";
import { lacks, missing, toolPath } from "../support/tools.ts";
import { ARCH, below, lacksPythons, OTHER_ARCH, tagOf } from "./support.ts";

const extension = (rest = "") => pyproject(`[[tool.pyxbuild.extensions]]\nname = "m"\nsources = ["m.c"]\n${rest}`);

/** glibc has had clock_gettime since 2.17, and replaced stat in 2.33. */
const RECENT_CALLS = cModule(
  "m",
  'clock_gettime(CLOCK_REALTIME, &now) + stat("/", &about) + 42',
  "#include <sys/stat.h>\n#include <time.h>\nstatic struct timespec now;\nstatic struct stat about;",
);
const CALL = "import m; print(m.value())";

async function auditedTag(wheel: string): Promise<string | undefined> {
  const { stdout } = await execa(toolPath("auditwheel"), ["show", wheel]);
  return /consistent with the following platform tag: "(\w+)"/.exec(stdout.replace(/\s+/g, " "))?.[1];
}

describe("tags", async () => {
  test("a wheel built with this machine's compiler gets the tag that auditwheel gives it", async () => {
    const project = new TestProject({ "pyproject.toml": extension(), "m.c": RECENT_CALLS });
    await project.build(["--wheel"]);
    const wheel = project.artifact(".whl");
    expect(tagOf(wheel).split("-")[2]).toBe(await auditedTag(wheel));
    expect(tagOf(wheel)).toContain("manylinux_");
  });

  test("zig builds the same source for manylinux_2_17, auditwheel agrees, and another folder gives the same bytes", async () => {
    const built = async () => {
      const project = new TestProject({ "pyproject.toml": extension(), "m.c": RECENT_CALLS });
      await project.build(["--wheel", "--no-cache", "--target", `manylinux_2_17_${ARCH}`]);
      return project.artifact(".whl");
    };
    const wheel = await built();
    expect([tagOf(wheel).split("-")[2], await auditedTag(wheel)]).toEqual(Array(2).fill(`manylinux_2_17_${ARCH}`));
    expect(await (await install(wheel)).run(CALL)).toBe("42");
    expect(readFileSync(await built()).equals(readFileSync(wheel))).toBe(true);
  });

  test.skipIf(await lacksPythons("3.11"))("zig links a musllinux wheel", async () => {
    const project = new TestProject({ "pyproject.toml": extension(), "m.c": RECENT_CALLS });
    await project.build(["--wheel", "--python", "3.11", "--target", `musllinux_1_2_${ARCH}`]);
    const wheel = project.artifact(".whl");
    expect(tagOf(wheel)).toBe(`cp311-cp311-musllinux_1_2_${ARCH}`);
    const { stdout } = await execa("readelf", ["-d", below(await unzip(wheel), `m.cpython-311-${ARCH}-linux-musl.so`)]);
    expect(stdout.match(/(?<=Shared library: \[)[^\]]+/g)).toEqual(["libc.so"]);
  });

  test("an outside library makes it a linux wheel, with the reason, until --repair bundles it", async () => {
    const project = new TestProject({
      "pyproject.toml": extension('libraries = ["outside"]\nlibrary-dirs = ["vendor"]\n'),
      "m.c": cModule("m", "outside()", "int outside(void);"),
      "vendor/outside.c": "int outside(void) { return 42; }\n",
    });
    await execa("gcc", ["-shared", "-fPIC", "-Wl,-soname,liboutside.so", "outside.c", "-o", "liboutside.so"], {
      cwd: project.path("vendor"),
    });
    const { diagnostics } = await project.build(["--wheel"]);
    expect(tagOf(project.artifact(".whl"))).toMatch(new RegExp(`-linux_${ARCH}$`));
    expect(JSON.stringify(diagnostics)).toContain("needs liboutside.so");

    project.remove("dist");
    const report = await project.build(["--wheel", "--repair"]);
    const wheel = project.artifact(".whl");
    expect(report.artifacts.map((path) => project.path(path))).toEqual([wheel]);
    expect(tagOf(wheel)).toContain("manylinux");
    project.remove("vendor");
    expect(await (await install(wheel)).run(CALL)).toBe("42");
  });
});

const sysroot = join(toolsFolder, "sysroot");
const lacksSysroot = missing(
  "the sysroot of scripts/install-platform-tools.sh",
  existsSync(join(sysroot, "unpacked.txt")),
);

describe.skipIf(lacksSysroot || lacks(`qemu-${OTHER_ARCH}`, `${OTHER_ARCH}-linux-gnu-g++`))(
  "the other processor",
  () => {
    async function emulated(code: string, wheel: string): Promise<string> {
      const command = ["-L", sysroot, join(sysroot, "usr/bin/python3"), "-B", "-c", code];
      return (await execa(`qemu-${OTHER_ARCH}`, command, { cwd: await unzip(wheel) })).stdout;
    }

    test("gets a wheel from the cross gcc, with its own suffix, tag and markers, and qemu imports it", async () => {
      const project = new TestProject({
        "pyproject.toml": pyproject(`
[[tool.pyxbuild.extensions]]
sources = ["pkg/fast.pyx", "pkg/words.cpp"]
[[tool.pyxbuild.overrides]]
when = "platform_machine == '${OTHER_ARCH}'"
define-macros = { FOR_TARGET = 40 }
[tool.pyxbuild.targets.other]
triple = "${OTHER_ARCH}-linux-gnu"
python-root = "sysroot/usr"
runner = ["qemu-${OTHER_ARCH}", "-L", "sysroot"]
`),
        "pkg/__init__.py": "",
        "pkg/fast.pyx":
          'cdef extern from *:\n    "int words(void);"\n    int words()\n\ndef answer():\n    return words()\n',
        "pkg/words.cpp":
          '#include <string>\nextern "C" int words() { return FOR_TARGET + std::to_string(10).size(); }\n',
      });
      symlinkSync(sysroot, project.path("sysroot"));
      await project.build(["--wheel", "--profile", "dev", "--target", "other"]);
      const wheel = project.artifact(".whl");
      expect(tagOf(wheel)).toMatch(new RegExp(`-manylinux_2_\\d+_${OTHER_ARCH}$`));
      expect(await archiveNames(wheel)).toContainEqual(
        expect.stringMatching(`fast.cpython-3\\d+-${OTHER_ARCH}-linux-gnu.so`),
      );
      const code = "import platform; from pkg.fast import answer; print(platform.machine(), answer())";
      expect(await emulated(code, wheel)).toBe(`${OTHER_ARCH} 42`);

      const checked = await project.run(["check", "--json", "--profile", "dev", "--target", "other"]);
      expect(JSON.parse(checked.stdout).wheels, checked.stderr).toMatchObject([
        {
          imports: [
            { module: "pkg", ok: true },
            { module: "pkg.fast", ok: true },
          ],
        },
      ]);
    });

    test("without a runner is built by check but not imported; its modules never pass for this machine's", async () => {
      const project = new TestProject({ "pyproject.toml": extension(), "m.c": cModule("m", "42") });
      const target = ["--target", `${OTHER_ARCH}-linux-gnu`];
      const outcome = async (...args: string[]) => {
        const { exitCode, stderr } = await project.run(args);
        return `${exitCode} ${stderr}`;
      };
      expect(await outcome("check", ...target)).toMatch(/^0 .*built but not imported/s);
      expect(await outcome("build", "--inplace", ...target)).toMatch(/^2 .*not built in place/s);
      expect(await outcome("build", "--compiler", `${OTHER_ARCH}-linux-gnu-gcc`)).toMatch(/^2 .*not for this Python/s);
    });

    test("gets a manylinux wheel from zig and this machine's headers, with no configuration", async () => {
      const project = new TestProject({ "pyproject.toml": extension(), "m.c": RECENT_CALLS });
      // The distribution's Python is the version that the sysroot has.
      await project.build(["--wheel", "--python", "/usr/bin/python3", "--target", `manylinux_2_17_${OTHER_ARCH}`]);
      const wheel = project.artifact(".whl");
      expect(tagOf(wheel).split("-")[2]).toBe(`manylinux_2_17_${OTHER_ARCH}`);
      expect(await emulated(CALL, wheel)).toBe("42");
    });
  },
);

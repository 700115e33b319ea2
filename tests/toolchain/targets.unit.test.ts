import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { DiagnosticError } from "../../src/base/diagnostics.ts";
import type { TargetSpec } from "../../src/model/project.ts";
import type { Interpreter } from "../../src/model/toolchain.ts";
import { parseVcvars, vcvarsArgument } from "../../src/toolchain/compilers/visual-studio.ts";
import { parseSysconfigData } from "../../src/toolchain/python/sysconfig-data.ts";
import { resolveTarget } from "../../src/toolchain/targets/resolve.ts";
import { contextIn, refusal } from "../support/diagnostics.ts";
import { type Files, TestProject } from "../support/project.ts";
import { PYTHON } from "./support.ts";

const at = { file: "pyproject.toml", line: 4 };
const HEADERS = (folder: string) => ({
  [`${folder}/Python.h`]: "",
  [`${folder}/patchlevel.h`]: "#define PY_MICRO_VERSION  4\n",
});

function named(name: string, host: Partial<Interpreter> = {}) {
  return resolveTarget(name, { arm: { at } }, { ...PYTHON, ...host }, contextIn("/nowhere"));
}

function declared(spec: Omit<TargetSpec, "at">, files: Files) {
  const { root } = new TestProject(files);
  return { root, ...resolveTarget("t", { t: { at, ...spec } }, PYTHON, contextIn(root)) };
}

describe("a target's name", () => {
  test.each([
    ["native", "linux_x86_64", "x86_64-linux-gnu"],
    ["manylinux2014_x86_64", "manylinux_2_17_x86_64", "x86_64-linux-gnu"],
    ["x86_64-linux-gnu.2.28", "manylinux_2_28_x86_64", "x86_64-linux-gnu"],
    ["manylinux_2_17_ppc64le", "manylinux_2_17_ppc64le", "powerpc64le-linux-gnu"],
    ["musllinux_1_2_aarch64", "musllinux_1_2_aarch64", "aarch64-linux-musl"],
    ["aarch64-unknown-linux-gnu", "linux_aarch64", "aarch64-linux-gnu"],
  ])("%s is %s", (name, platformTag, suffix) => {
    const { target, python } = named(name);
    expect(target.platformTag).toBe(platformTag);
    expect(python.extensionSuffix).toBe(`.cpython-311-${suffix}.so`);
    expect(python.markers.platform_machine).toBe(target.arch);
  });

  test.each([
    ["arn", "Did you mean 'arm'?"],
    ["constructor", "there is no target 'constructor'"],
    ["manylinux_x86_64", "manylinux_2_17_x86_64"],
    ["win_amd64", 'triple = "win_amd64" and python-root'],
    ["manylinux_2_17_i686", "needs a Python of its own"],
  ])("%s is refused", async (name, text) => {
    expect(await refusal(() => named(name))).toContain(text);
  });

  test("any text gives a target or a diagnostic", () => {
    const parts = [
      "manylinux",
      "2014",
      "macosx",
      "_",
      "-",
      ".",
      "2",
      "17",
      "x86_64",
      "linux",
      "gnu",
      "win",
      "apple-darwin",
      "\0",
    ];
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...parts)), (words) => {
        try {
          expect(named(words.join("")).target.platformTag).toMatch(/^\w+$/);
        } catch (thrown) {
          expect(thrown).toBeInstanceOf(DiagnosticError);
        }
      }),
      { seed: 6, numRuns: 2000 },
    );
  });
});

describe("this machine", () => {
  test("a 32-bit Python on a 64-bit kernel decides the tag and the markers", () => {
    const { target, python } = named("native", { pointerSize: 4 });
    expect([target.platformTag, python.markers.platform_machine]).toEqual(["linux_i686", "i686"]);
  });

  test.each([
    ["", "", "macosx_10_9_universal2"],
    ["-arch arm64", "", "macosx_11_0_arm64"],
    ["-arch x86_64", "10.15", "macosx_10_15_x86_64"],
    ["-arch x86_64 -arch arm64", "12", "macosx_12_0_universal2"],
  ])("ARCHFLAGS '%s' and deployment target '%s' give %s", (flags, deployment, tag) => {
    vi.stubEnv("ARCHFLAGS", flags).stubEnv("MACOSX_DEPLOYMENT_TARGET", deployment);
    expect(named("native", { platform: "macosx-10.9-universal2" }).target.platformTag).toBe(tag);
  });

  test.each([
    ["win-amd64", "pe", "win_amd64"],
    ["win32", "pe", "win32"],
    ["mingw_x86_64_ucrt_gnu", "pe", "mingw_x86_64_ucrt_gnu"],
    ["freebsd-14.1-RELEASE-amd64", "elf", "freebsd_14_1_release_amd64"],
  ])("%s makes %s binaries, tagged %s", (platform, format, platformTag) => {
    expect(named("native", { platform }).target).toMatchObject({ format, platformTag });
  });

  test("Visual Studio's environment is read from vcvarsall", () => {
    const output = "banner\r\nINCLUDE=C:\\VC\\include;C:\\SDK\r\nPath=C:\\VC\\bin;C:\\Windows\r\nTEMP=C:\\t\r\n";
    const variables = parseVcvars(output, (name) => (name === "PATH" ? "C:\\Windows" : undefined));
    expect(variables).toEqual({ INCLUDE: "C:\\VC\\include;C:\\SDK", "PATH+": "C:\\VC\\bin" });
    expect([vcvarsArgument("x86_64", "x86_64"), vcvarsArgument("x86_64", "aarch64")]).toEqual(["amd64", "amd64_arm64"]);
  });
});

describe("a python-root", () => {
  const data = (triple: string) => `# system configuration
build_time_vars = {'ABIFLAGS': '',
 'EXT_SUFFIX': '.cpython-312-${triple}.so',
 'HOST_GNU_TYPE': '${triple}',
 'LIBDIR': '/usr/'
           'lib',
 'SIZEOF_VOID_P': 8,
 'VERSION': '3.12',
 'prefix': '/usr'}
raise SystemExit("never run")
`;
  const twoProcessors = {
    "usr/lib/python3.12/_sysconfigdata__aarch64-linux-gnu.py": data("aarch64-linux-gnu"),
    "usr/lib/python3.12/_sysconfigdata__s390x-linux-gnu.py": data("s390x-linux-gnu"),
    ...HEADERS("usr/include/python3.12"),
  };

  test("is described by the _sysconfigdata of its triple", () => {
    const { root, target, python } = declared({ triple: "s390x-linux-gnu", pythonRoot: "usr" }, twoProcessors);
    expect(target.platformTag).toBe("linux_s390x");
    expect(python).toMatchObject({
      version: [3, 12, 4],
      extensionSuffix: ".cpython-312-s390x-linux-gnu.so",
      includeDirs: [join(root, "usr/include/python3.12")],
      config: { LIBDIR: join(root, "usr/lib") },
      markers: { platform_machine: "s390x", python_full_version: "3.12.4", sys_platform: "linux" },
    });
  });

  test("is described by build-details.json, which also gives the platform", () => {
    const details = {
      schema_version: "1.0",
      platform: "macosx-12.0-arm64",
      language: { version: "3.14" },
      implementation: { name: "cpython" },
      abi: { flags: ["t"], extension_suffix: ".cpython-314t-darwin.so" },
    };
    const files = {
      "py/lib/python3.14t/build-details.json": JSON.stringify(details),
      ...HEADERS("py/include/python3.14t"),
    };
    const { target, python } = declared({ pythonRoot: "py" }, files);
    expect(target).toMatchObject({ format: "macho", platformTag: "macosx_12_0_arm64" });
    expect(python).toMatchObject({
      freeThreaded: true,
      markers: { sys_platform: "darwin", platform_machine: "arm64" },
    });
  });

  test("is described by the Windows layout", () => {
    const files = { "py/libs/python3.lib": "", "py/libs/python312.lib": "", ...HEADERS("py/include") };
    expect(declared({ triple: "i686-pc-windows-msvc", pythonRoot: "py" }, files).python).toMatchObject({
      extensionSuffix: ".cp312-win32.pyd",
      pointerSize: 4,
      markers: { sys_platform: "win32", os_name: "nt" },
    });
  });

  test.each([
    [{ pythonRoot: "gone" }, {}, "the python-root 'gone' is not a folder"],
    [{ pythonRoot: "usr/lib" }, twoProcessors, "there is no Python in usr/lib"],
    [{ pythonRoot: "usr", triple: "riscv64-linux-gnu" }, twoProcessors, "is for another platform"],
    [{ pythonRoot: "." }, { "lib/python3.12/_sysconfigdata.py": data("s390x-linux-gnu") }, "has no headers"],
    [{ pythonRoot: "." }, { "build-details.json": "[1" }, "not a build-details.json"],
    [{ triple: "wasm32-wasi" }, {}, "names no platform"],
  ])("%j is refused", async (spec, files, text) => {
    expect(await refusal(() => declared(spec, files))).toContain(text);
  });

  test("any text is read to its end", () => {
    const text = fc.string({
      unit: fc.constantFrom("'", '"', "\\", ":", ",", "}", "#", "\n", "1", "-", "a", "__proto__"),
    });
    fc.assert(
      fc.property(text, (content) =>
        Object.values(parseSysconfigData(content)).every((value) => typeof value === "string"),
      ),
      { seed: 6, numRuns: 2000 },
    );
  });
});

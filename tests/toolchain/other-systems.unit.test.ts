import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { decodeCodePage } from "../../src/base/code-pages/decode.ts";
import type { Interpreter } from "../../src/model/toolchain.ts";
import { dialectFor } from "../../src/toolchain/dialects/index.ts";
import { appleFlags, checkSdk } from "../../src/toolchain/targets/apple-variables.ts";
import { resolveTarget } from "../../src/toolchain/targets/resolve.ts";
import { hostArch } from "../../src/toolchain/targets/triples.ts";
import { firstMessage } from "../../src/toolchain/tool-messages.ts";
import { joinWords, splitWords } from "../../src/toolchain/words.ts";
import { contextIn, refusal, told } from "../support/diagnostics.ts";
import { type Files, TestProject } from "../support/project.ts";
import { cellWith, compileOf, GCC, linkOf, PYTHON } from "./support.ts";

function own(host: Partial<Interpreter>, variables: Record<string, string>, files: Files = {}) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  const context = contextIn(new TestProject(files).root);
  return { ...resolveTarget("native", {}, { ...PYTHON, ...host }, context), ...context };
}

describe("macOS", () => {
  const mac = { platform: "macosx-10.9-universal2" };
  const NO_FLAGS = { c: [], cxx: [], cpp: [], link: [] };

  test.each([
    [{ ARCHFLAGS: "-arch arm64", _PYTHON_HOST_PLATFORM: "macosx-11.0-arm64" }, "macosx_11_0_arm64", "arm64"],
    [{ _PYTHON_HOST_PLATFORM: "macosx-11.0-arm64" }, "macosx_11_0_arm64", "arm64"],
    [{ ARCHFLAGS: "-arch x86_64", MACOSX_DEPLOYMENT_TARGET: "10.13" }, "macosx_10_13_x86_64", "x86_64"],
  ])("%j gives %s, and markers follow", (variables, tag, machine) => {
    const { target, python } = own(mac, variables);
    expect([target.platformTag, python.markers.platform_machine]).toEqual([tag, machine]);
  });

  test.each([
    [{ ARCHFLAGS: "-arch ppc" }, "names the processor 'ppc'"],
    [{ ARCHFLAGS: "-arch x86_64", _PYTHON_HOST_PLATFORM: "macosx-11.0-arm64" }, "but ARCHFLAGS asks for x86_64"],
    [{ _PYTHON_HOST_PLATFORM: "linux-x86_64" }, "Give a platform such as"],
    [{ MACOSX_DEPLOYMENT_TARGET: "latest" }, "Give a version"],
  ])("%j is refused", async (variables, text) => {
    expect(await refusal(() => own(mac, variables))).toContain(text);
  });

  test("the rest of ARCHFLAGS is passed on, and another processor in CFLAGS is refused", async () => {
    const { target, observer } = own(mac, { ARCHFLAGS: "-arch arm64 -Wno-error" });
    expect(appleFlags({ ...NO_FLAGS, c: ["-arch", "arm64", "-g"] }, target, observer).c).toEqual(["-Wno-error", "-g"]);
    const stray = () => appleFlags({ ...NO_FLAGS, link: ["-arch", "x86_64"] }, target, observer);
    expect(await refusal(stray)).toContain("-arch x86_64, but the build is for arm64");
  });

  test("an SDKROOT that would be passed over is refused", async () => {
    const { target, observer } = own(mac, { SDKROOT: "/no/such.sdk" });
    expect(await refusal(() => checkSdk(target, { ...GCC, name: "clang" }, observer))).toContain("not a folder");
    expect(await refusal(() => checkSdk(target, { ...GCC, name: "zig" }, observer))).toContain("headers of its own");
  });

  test("a framework Python is linked into programs alone, and lends none of its processors", () => {
    const home = "/Library/Frameworks/Python.framework/Versions/3.11";
    const config = {
      CC: "clang",
      CFLAGS: "-O3 -arch arm64 -arch x86_64 -g",
      LDSHARED: "clang -bundle -undefined dynamic_lookup -arch arm64 -arch x86_64 -g",
      PYTHONFRAMEWORK: "Python",
      Py_ENABLE_SHARED: "0",
      LIBDIR: `${home}/lib`,
      LIBS: "-ldl -framework CoreFoundation",
      LDVERSION: "3.11",
    };
    const { target, python } = own({ ...mac, config }, { ARCHFLAGS: "-arch arm64" });
    const dialect = dialectFor(cellWith({ target, python, compiler: { ...GCC, name: "clang", c: ["clang"] } }));
    const commands = [dialect.compile(compileOf()), dialect.link(linkOf())].map(({ argv }) => argv.join(" "));
    expect(commands.filter((line) => /x86_64|-lpython|-framework/.test(line))).toEqual([]);
    expect(dialect.link(linkOf({ kind: "executable", embedsPython: true })).argv.join(" ")).toMatch(
      /-L\/Library\S+\/lib .*-lpython3\.11 -ldl -framework CoreFoundation(?! -rdynamic)/,
    );
  });
});

describe("Windows", () => {
  const x64 = {
    platform: "win-amd64",
    extensionSuffix: ".cp311-win_amd64.pyd",
    markers: { platform_machine: "AMD64" },
  };
  const config = (text: string) => ({ "extra.cfg": text, "arm/python311.lib": "" });
  const ARM = { VSCMD_ARG_TGT_ARCH: "arm64", DIST_EXTRA_CONFIG: "extra.cfg" };

  test("a 32-bit Python on a 64-bit system decides the markers", () => {
    const { target, python } = own({ ...x64, platform: "win32", pointerSize: 4 }, {});
    expect([target.platformTag, python.markers.platform_machine]).toEqual(["win32", "x86"]);
  });

  test("the processor is known where Node calls it unknown", () => {
    expect(hostArch("unknown", { PROCESSOR_ARCHITECTURE: "ARM64" })).toBe("aarch64");
  });

  test("a setting of DIST_EXTRA_CONFIG that is not applied is named", () => {
    const { target, python, diagnostics } = own(x64, ARM, config("[build_ext]\nlibrary_dirs=arm\ndefine=X\n"));
    expect([target.platformTag, python.extensionSuffix]).toEqual(["win_arm64", ".cp311-win_arm64.pyd"]);
    expect(diagnostics.map(told)).toEqual([expect.stringMatching(/^extra.cfg:3: .*build_ext.define, which is not/)]);
  });

  test.each([
    [{ ...ARM, SETUPTOOLS_EXT_SUFFIX: ".cp311-win32.pyd" }, "", "asks for i686, but VSCMD_ARG_TGT_ARCH for aarch64"],
    [{ SETUPTOOLS_EXT_SUFFIX: ".cp312-win_arm64.pyd" }, "", "may differ only in the platform"],
    [ARM, "[build]\nplat_name=beos", "extra.cfg:2: DIST_EXTRA_CONFIG names the platform 'beos'"],
    [{ DIST_EXTRA_CONFIG: "gone.cfg" }, "", "gone.cfg, which is not a file"],
  ])("%j with %j is refused", async (variables, text, message) => {
    expect(await refusal(() => own(x64, variables, config(text)))).toContain(message);
  });

  test("the usual developer prompt, for x86, does not change what is built", () => {
    const { target, diagnostics } = own(x64, { VSCMD_ARG_TGT_ARCH: "x86", VCToolsInstallDir: "C:\\VC" });
    expect([target.platformTag, diagnostics]).toMatchObject(["win_amd64", [{ severity: "note" }]]);
  });

  test.each([
    [String.raw`/IC:\Users\O'Brien\inc /W4`, [String.raw`/IC:\Users\O'Brien\inc`, "/W4"]],
    [String.raw`/I"C:\Program Files\a\\" \\host\share`, ["/IC:\\Program Files\\a\\", String.raw`\\host\share`]],
    [String.raw`/DA=\"b\" "" "c""d"`, ['/DA="b"', "", 'c"d']],
  ])("%s is split as Windows does", (text, words) => {
    expect(splitWords(text, "CFLAGS", "windows")).toEqual(words);
  });

  test("any words are joined into what splits back", () => {
    const words = fc.array(fc.string({ unit: fc.constantFrom("a", " ", '"', "\\", "'", "&") }));
    fc.assert(
      fc.property(words, (given) => {
        expect(splitWords(joinWords(given, "windows"), "CC", "windows")).toEqual(given);
      }),
      { seed: 6, numRuns: 1000 },
    );
  });

  test.each([
    ["437", [0x82], "é"],
    ["850", [0x9d], "Ø"],
    ["866", [0x86], "Ж"],
    ["932", [0x93, 0xfa], "日"],
    ["1252", [0xe9], "é"],
  ])("code page %s is read", (page, bytes, text) => {
    expect(decodeCodePage(Uint8Array.from([0x61, ...bytes]), page)).toBe(`a${text}`);
  });
});

test.each([
  [
    "m.obj : error LNK2001: unresolved external symbol f\r\nm.pyd : fatal error LNK1120: 1",
    "LNK2001: unresolved external symbol f",
  ],
  ["LINK : fatal error LNK1181: cannot open input file 'z.lib'", "LNK1181: cannot open input file 'z.lib'"],
  ["m.c\r\nC:\\Program Files (x86)\\k\\a.h(3): error C2065: 'x': undeclared", "C2065: 'x': undeclared"],
  ["cl : Command line error D8021 : invalid numeric argument '/Wall2'", "D8021 : invalid numeric argument '/Wall2'"],
  [
    'Undefined symbols for architecture arm64:\n  "_f", referenced from:\nclang: error: linker command failed',
    "undefined symbol _f for arm64",
  ],
  ["ld: library 'z' not found\nclang: error: linker command failed", "library 'z' not found"],
])("the error in %j is found", (log, text) => {
  expect(firstMessage(log, "compiler", "error", "/project", "m.c")?.text).toBe(text);
});

// The linked runtime for other Pythons and other binary formats. A link that it broke would go on without it, unseen.

import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { readBinary } from "../../src/binary/read.ts";
import { lacksParts, partsIn, VIEW } from "../runtime/support.ts";
import { archiveNames, projectWith, unzip } from "../support/project.ts";
import { DEV } from "../support/sources.ts";
import { lacks, toolPath } from "../support/tools.ts";
import { below, copyPythonHeaders, lacksPythons, runWith, standInConfig, tagOf, wheelsOf } from "./support.ts";

const GENERATOR = "def count(n):\n    yield from range(n)\n";
const SOURCES = {
  "pkg/__init__.py": "",
  "pkg/m.pyx": VIEW + GENERATOR,
  "pkg/a.pyx": GENERATOR,
  "pkg/b.pyx": GENERATOR,
};
const ALL_PARTS = ["core", "generators", "memoryviews"];
const CALL = "from pkg import a, m; view = m.f(b'abc'); print(type(view), bytes(view), list(a.count(2)))";
const ANSWER = "<class 'pkg.m._memoryviewslice'> b'bc' [0, 1]";

describe.skipIf(lacksParts || (await lacksPythons("3.9", "3.11", "3.13")))("other Pythons", () => {
  test("each cell of a matrix gets its own", async () => {
    const project = projectWith("", SOURCES);
    const wheels = wheelsOf(project, await project.build(["--wheel", ...DEV, "--python", "3.9", "--python", "3.13"]));
    for (const version of ["3.9", "3.13"]) {
      const wheel = wheels.find((path) => tagOf(path).startsWith(`cp${version.replace(".", "")}-`)) as string;
      const file = (await archiveNames(wheel)).find((name) => name.startsWith("pkg/m.cpython")) as string;
      expect(partsIn(join(await unzip(wheel), file))).toEqual(ALL_PARTS);
      expect(await runWith(version, wheel, CALL)).toBe(ANSWER);
    }
  });

  test("it keeps to the Limited API", async () => {
    const project = projectWith('[tool.pyxbuild]\nlimited-api = "3.11"\n', SOURCES);
    await project.build(["--wheel", ...DEV, "--python", "3.11"]);
    const wheel = project.artifact(".whl");
    expect(partsIn(below(await unzip(wheel), "m.abi3.so"))).toEqual(ALL_PARTS);
    for (const version of ["3.11", "3.13"]) expect(await runWith(version, wheel, CALL)).toBe(ANSWER);
    await execa(toolPath("abi3audit"), ["--strict", wheel]);
  });
});

const EXPORT_ALL = '[tool.pyxbuild.defaults]\nvisibility = "all"\n';

async function expectLinkedAndHidden(wheel: string, file: string): Promise<void> {
  const binary = below(await unzip(wheel), file);
  expect(partsIn(binary)).toEqual(ALL_PARTS);
  expect(readBinary(binary).exports.filter((name) => /PyInit|pyxbuild/.test(name))).toEqual(["PyInit_m"]);
}

test.skipIf(lacksParts || lacks("x86_64-w64-mingw32-gcc", "llvm-dlltool", "grep"))("MinGW links it", async () => {
  const target = '[tool.pyxbuild.targets.windows]\ntriple = "x86_64-pc-windows-msvc"\npython-root = "python"\n';
  const project = projectWith(EXPORT_ALL + target, SOURCES);
  const digits = (await copyPythonHeaders(() => project.path("python/include"))).replace(".", "");
  // Every name in the headers stands in for what the DLL exports.
  const { stdout } = await execa("grep", ["-rohE", String.raw`\b_?Py\w+`, project.path("python/include")]);
  const windows = "#define MS_WINDOWS\n#define NT_THREADS\n#define Py_ENABLE_SHARED 1\n#define HAVE_DECLSPEC_DLL\n";
  project.write({
    "python/include/pyconfig.h": standInConfig(4, 2, windows),
    "python/libs/python.def": `LIBRARY python${digits}.dll\nEXPORTS\n${[...new Set(stdout.split("\n"))].join("\n")}\n`,
  });
  const library = ["-m", "i386:x86-64", "-d", "python.def", "-l", `python${digits}.lib`];
  await execa("llvm-dlltool", library, { cwd: project.path("python/libs") });
  await project.build(["--wheel", ...DEV, "--target", "windows", "--compiler", "mingw"]);
  await expectLinkedAndHidden(project.artifact(".whl"), `m.cp${digits}-win_amd64.pyd`);
});

test.skipIf(lacksParts || lacks("ld.lld"))("zig and lld link it for macOS", async () => {
  const target = '[tool.pyxbuild.targets.mac]\ntriple = "arm64-apple-macos12"\npython-root = "python"\n';
  const project = projectWith(EXPORT_ALL + target, SOURCES);
  const version = await copyPythonHeaders((short) => project.path(`python/include/python${short}`));
  const suffix = `.cpython-${version.replace(".", "")}-darwin.so`;
  const unix = "#define HAVE_PTHREAD_H 1\n#define HAVE_UNISTD_H 1\n";
  project.write({
    [`python/include/python${version}/pyconfig.h`]: standInConfig(8, 4, unix),
    [`python/lib/python${version}/build-details.json`]: JSON.stringify({
      schema_version: "1.0",
      platform: "macosx-11.0-arm64",
      language: { version },
      implementation: { name: "cpython" },
      abi: { flags: [], extension_suffix: suffix },
    }),
  });
  await project.build(["--wheel", ...DEV, "--target", "mac"]);
  await expectLinkedAndHidden(project.artifact(".whl"), `m${suffix}`);
});

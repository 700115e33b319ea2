import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { publishedStableAbi } from "../../scripts/stable-abi.ts";
import { oldestLinux } from "../../src/archive/linux-policy.ts";
import stableAbi from "../../src/archive/stable-abi.json" with { type: "json" };
import { compareVersions } from "../../src/toolchain/targets/triples.ts";
import { archiveNames, type Files, install, projectWith, type TestProject, unzip } from "../support/project.ts";
import { cModule, DEV, extension } from "../support/sources.ts";
import { askPython, lacksZlib } from "../support/tools.ts";
import { needing } from "../toolchain/support.ts";

const tagOf = (project: TestProject) => basename(project.artifact(".whl"), ".whl").split("-").slice(2);
const minor = await askPython<number>("result = sys.version_info[1]", null);
const OWN = `cp3${minor}-cp3${minor}`;

describe("with limited-api = 3.8, the tag follows what was really built", () => {
  const SINCE_3_9 = ["PyObject_GC_IsTracked(self)", "int PyObject_GC_IsTracked(PyObject *);"];
  test.each([
    ["", [], "cp38-abi3", ""],
    ['define-macros = { Py_LIMITED_API = "0x03060000" }', [], "cp38-abi3", ""],
    ['define-macros = { Py_LIMITED_API = "0x03090000" }', [], "cp39-abi3", "compiled with Py_LIMITED_API=0x03090000"],
    ['undef-macros = ["Py_LIMITED_API"]', [], OWN, "compiled without Py_LIMITED_API"],
    ['extra-compile-args = ["-U", "Py_LIMITED_API"]', [], OWN, "compiled without Py_LIMITED_API"],
    ["", SINCE_3_9, "cp39-abi3", "uses PyObject_GC_IsTracked, which joined the stable ABI in Python 3.9"],
    ["", ["PyGILState_Check()", "int PyGILState_Check(void);"], OWN, "uses PyGILState_Check, which is not in"],
  ])("%s %j", async (keys, [expression, head], tag, cause) => {
    const config = `[tool.pyxbuild]\nlimited-api = "3.8"\n${extension("m", ["m.c"], keys)}`;
    const project = projectWith(config, { "m.c": cModule("m", expression, head) });
    const { diagnostics } = await project.build(["--wheel", ...DEV]);
    expect(tagOf(project).slice(0, 2).join("-")).toBe(tag);
    expect(diagnostics).toMatchObject(
      cause ? [{ severity: "warning", message: expect.stringContaining(cause), line: 5 }] : [],
    );
    expect(await (await install(project.artifact(".whl"))).run("import m; print(m.value())")).toBe("1");
    expect((await project.run(["--wheel", "--strict", ...DEV])).exitCode).toBe(cause ? 1 : 0);
  });
});

test("the table of the stable ABI has all that abi3info has", () => {
  const pairs = (table: Record<string, string>) =>
    Object.entries(table).flatMap(([version, names]) => names.split(" ").map((name) => `${version} ${name}`));
  const known = new Set(pairs(stableAbi));
  expect(known.size).toBeGreaterThan(900);
  expect(pairs(JSON.parse(publishedStableAbi())).filter((pair) => !known.has(pair))).toEqual([]);
});

describe.skipIf(process.platform !== "linux")("on Linux", () => {
  test("no symbol gets a tag that auditwheel's policy forbids it", async () => {
    const code = `import importlib.resources as r
files = [r.files("auditwheel.policy") / f"{kind}linux-policy.json" for kind in ("many", "musl")]
result = [[p["name"], lib, s] for f in files for p in json.loads(f.read_text()) for lib, names in p["blacklist"].items() for s in names]`;
    const forbidden = await askPython<[string, string, string][]>(code, null);
    expect(forbidden.length).toBeGreaterThan(400);
    const allowed = forbidden.filter(([policy, library, symbol]) => {
      const libc = policy.startsWith("musl") ? "musl" : "glibc";
      const { oldest } = oldestLinux({ arch: "x86_64", libc }, [{ ...needing({ [library]: [] }), imports: [symbol] }]);
      return (
        oldest &&
        compareVersions(oldest, policy.split("_").slice(1).join(".")) <= 0 &&
        (libc === "glibc" || policy.endsWith("1_2"))
      );
    });
    expect(allowed).toEqual([]);
  });

  const USES_ZLIB = { "m.c": cModule("m", "(long)&uncompress2 != 0", "#include <zlib.h>") };

  test.skipIf(lacksZlib())("a module that calls uncompress2 needs manylinux_2_34", async () => {
    const project = projectWith(extension("m", ["m.c"], 'libraries = ["z"]'), USES_ZLIB);
    await project.build(["--wheel", ...DEV]);
    expect(tagOf(project)[2]).toMatch(/^manylinux_2_34_/);
  });

  async function withLibrary(config: string, files: Files): Promise<TestProject> {
    const project = projectWith(config, { README: "", "lib/seven.c": "int seven(void) { return 7; }\n", ...files });
    await execa("cc", ["-shared", "-fPIC", "-Wl,-soname,libseven.so", "-o", "libseven.so", "seven.c"], {
      cwd: project.path("lib"),
    });
    return project;
  }

  test("a library that ships as data counts too, and check says that PyPI would refuse the result", async () => {
    const config = `[tool.pyxbuild.modules]\ndata = { pkg = ["*.so"] }\npackages = ["pkg"]\n${extension("pkg.m", ["m.c"])}`;
    const project = await withLibrary(config, {
      "m.c": cModule("m"),
      "pkg/__init__.py": "",
      "pkg/text.so": "no binary",
    });
    await execa("cc", ["-shared", "-Wl,--no-as-needed", "-Llib", "-lseven", "-o", "pkg/libuser.so"], {
      cwd: project.root,
    });
    const { stderr } = await project.run(["check", "-o", "dist", ...DEV]);
    expect(tagOf(project)[2]).toMatch(/^linux_/);
    expect(stderr).toContain("PyPI refuses wheels for linux_");
  });

  test("the SBOM is valid CycloneDX, names the tools and each kind of library, and holds no folder", async () => {
    const config = `license = "MIT"\n[tool.pyxbuild.wheel]\nsbom = true
[[tool.pyxbuild.libraries]]\nname = "own"\nsources = ["own.c"]
${extension("m", ["m.pyx"], 'uses = ["lib:own"]\nlibraries = ["six", "seven"]\nlibrary-dirs = ["lib"]')}`;
    const source =
      'cdef extern from *:\n    "int six(void), seven(void);"\n    int six()\n    int seven()\nV = six() * seven()\n';
    const project = await withLibrary(config, {
      "m.pyx": source,
      "own.c": "int own;\n",
      "lib/six.c": "int six(void) { return 6; }\n",
    });
    await execa("cc", ["-c", "-fPIC", "six.c"], { cwd: project.path("lib") });
    await execa("ar", ["rcs", "libsix.a", "six.o"], { cwd: project.path("lib") });
    const described = async (...flags: string[]) => {
      await project.build(["--wheel", ...DEV, ...flags]);
      const path = "pkg-1.0.dist-info/sboms/pyxbuild.cdx.json";
      expect(await archiveNames(project.artifact(".whl"))).toContain(path);
      const text = readFileSync(join(await unzip(project.artifact(".whl")), path), "utf8");
      const validate = `from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
result = [str(JsonStrictValidator(SchemaVersion.V1_6).validate_str(text))[:200] for text in data]`;
      const verdicts = await askPython(validate, [text, text.replace('"library"', '"novel"')]);
      expect(verdicts).toEqual(["None", expect.stringContaining("novel")]);
      expect(text).not.toContain(project.root);
      const { metadata, components } = JSON.parse(text);
      return [...metadata.tools.components, ...components].map((one) => one["bom-ref"].split(":", 2).join(" "));
    };
    const always = [
      "tool Cython",
      expect.stringMatching(/^tool (gcc|clang)/),
      "static Cython",
      "static own",
      "static libsix.a",
    ];
    expect(await described()).toEqual(expect.arrayContaining([...always, "linked libseven.so"]));
    const repaired = await described("--repair");
    expect(repaired).toEqual(expect.arrayContaining([...always, "bundled libseven.so"]));
    expect(repaired).not.toContain("linked libseven.so");
    expect(await (await install(project.artifact(".whl"))).run("import m; print(m.V)")).toBe("42");
  });
});

import { beforeAll, describe, expect, it } from "vitest";
import { failure } from "../native/support.ts";
import { archiveNames, type Files, TestProject } from "../support/project.ts";
import { DEV, QUICK, redone, tasksThat } from "../support/sources.ts";
import { exportRefusal, type Installed, installEditable, installThroughSdist } from "./support.ts";

const SCALED = "from bridged._scale import lib; print(lib.scale(2))";

describe("the cffi fixture", () => {
  let built: Installed;
  beforeAll(async () => {
    built = await installThroughSdist(TestProject.fixture("cffi"), [...DEV, "--strict", "--limited-api", "3.9"]);
  });

  it("gives an abi3 wheel with a module of each mode", async () => {
    expect(built.project.artifact(".whl")).toContain("cp39-abi3");
    expect(await built.run(SCALED)).toBe("6");
    expect(await built.run("from bridged._libc import ffi; print(ffi.dlopen(None).abs(-3))")).toBe("3");
  });

  it("comes from the cache in another checkout, though the builder uses absolute paths", async () => {
    const ran = tasksThat(await built.original.build([...QUICK, "--limited-api", "3.9"]), "ran");
    expect(ran.filter((task) => !task.startsWith("generate"))).toEqual([]);
  });

  it("follows each file, folder and variable that the builder consulted, and nothing else", async () => {
    const { original } = built;
    const value = async (code = SCALED, env = {}) => {
      await original.build(QUICK, { env });
      return original.python(code, "src");
    };
    expect(await value(SCALED, { BRIDGED_OFFSET: "100" })).toBe("106");
    original.write({ "native/factor.h": "#define FACTOR 5\nint twice(int);\n" });
    expect(await value()).toBe("10");
    original.write({ "tools/scale.cdef": "int twice(int);", "native/twice.c": "int twice(int n) { return 2 * n; }" });
    expect(await value(SCALED.replace("scale(", "twice("))).toBe("4");
    original.write({ "notes.txt": "" });
    const again = await original.run(["build", ...QUICK]);
    expect(again.all).toContain("Up to date");
    expect(again.all).not.toContain("Running");
  });

  it("is refused by export", async () => {
    expect(await exportRefusal(built.original)).toContain("a table of cffi");
  });
});

function withBuilder(lines: string, keys = "", files: Files = {}): TestProject {
  return new TestProject({
    "pyproject.toml": `[project]\nname = "pkg"\nversion = "1"\ndependencies = ["cffi"]\n[[tool.pyxbuild.cffi]]\nbuilder = "b.py:ffi"\n${keys}\n`,
    "pkg/__init__.py": "",
    "b.py": `import cffi\nffi = cffi.FFI()\n${lines}\n`,
    ...files,
  });
}

it("needs no compiler for ABI mode, at the top level too", async () => {
  const project = withBuilder('ffi.cdef("#define N 7")\nffi.set_source("_top", None)');
  await project.build(["--wheel"], { env: { PATH: "" } });
  expect(project.artifact(".whl")).toContain("py3-none-any");
  expect(await archiveNames(project.artifact(".whl"))).toContain("_top.py");
  const run = await installEditable(project);
  const code = "from _top import ffi; print(ffi.integer_const('N'))";
  expect(await run(code)).toBe("7");
  project.edit("b.py", "N 7", "N 80");
  expect(await run(code)).toBe("80");
});

it("adds the table's keys to those of a C++ module, and runs a builder that starts programs every time", async () => {
  const lines = `import subprocess, sys
number = subprocess.check_output([sys.executable, "-c", "print(open('n.txt').read())"], text=True).strip()
ffi.cdef("int n(void);")
ffi.set_source("_m", "#include <string>\\nint n() { return std::stoi(\\"%s\\") + MORE; }" % number, source_extension=".cpp")`;
  const project = withBuilder(lines, 'name = "pkg._m"\ndefine-macros = { MORE = 10 }', { "n.txt": "1" });
  await project.build(QUICK);
  expect(redone(await project.build(QUICK))).toEqual([]);
  project.write({ "n.txt": "2" });
  await project.build(QUICK);
  expect(await project.python("from pkg._m import lib; print(lib.n())")).toBe("12");
});

it.for([
  ["import absent", 1, "ModuleNotFoundError", "b.py", 3],
  ['ffi.cdef("int (;")', 1, "CDefError", "b.py", 3],
  ["", 1, "set_source() is never called", "b.py", 1],
  ["other = ffi; del ffi", 1, "did you mean other?", "b.py", 1],
  ['ffi.set_source("m", "", speed=3)', 2, "speed, which pyxbuild does not know", "pyproject.toml", 6],
  ['ffi.set_source("m", "", libraries="m")', 2, "no list of strings", "pyproject.toml", 6],
  ['ffi.set_source("m", "", sources=["none.c"])', 2, "none.c does not exist", "pyproject.toml", 6],
] as const)("says what is wrong with the builder %j", async ([lines, status, message, file, line]) => {
  const { errors } = await failure(withBuilder(lines), status);
  expect(errors).toMatchObject([{ message: expect.stringContaining(message), file, line }]);
});

it("goes on without an optional module whose builder fails, and says so", async () => {
  const report = await withBuilder("import absent", "optional = true").build(QUICK);
  expect(report).toMatchObject({ leftOut: [{ name: "b.py", because: "its builder failed" }] });
});

it("leaves the C that an sdist ships for Cython in use", async () => {
  const keys = "[tool.pyxbuild.manifest]\ngenerated-c = true";
  const { report } = await installThroughSdist(
    withBuilder('ffi.set_source("pkg._m", None)', keys, { "pkg/c.pyx": "" }),
  );
  expect(report.diagnostics).toEqual([]);
});

it("packs the sdist though a builder for another platform fails here", async () => {
  const project = withBuilder("import absent", `when = "os_name == 'other'"\ndepends = ["x.c"]`, { "x.c": "" });
  const { diagnostics } = await project.build(["--sdist"]);
  expect(diagnostics).toContainEqual(expect.objectContaining({ severity: "warning", file: "b.py", line: 3 }));
  expect(await archiveNames(project.artifact(".tar.gz"))).toEqual(expect.arrayContaining(["b.py", "x.c"]));
});

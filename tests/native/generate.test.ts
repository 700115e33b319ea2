import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { archiveNames, type Files, pyproject, TestProject, unpackSdist } from "../support/project.ts";
import { DEV, QUICK, redone } from "../support/sources.ts";
import { lacks, withEachCompiler } from "../support/tools.ts";
import { failure, installFixture, oneModule } from "./support.ts";

withEachCompiler("built with", (compiler) => {
  describe("the generated fixture", () => {
    let built: Awaited<ReturnType<typeof installFixture>>;
    beforeAll(async () => {
      built = await installFixture("generated", compiler);
    });

    it("has generated C and rendered templates", async () => {
      const code = "from made.tables import *; print(Table().square(9), add_int(1, 2), add_float(1, 2), HALVES)";
      expect(await built.run(code)).toBe("81 3 3.0 [1, 2, 3]");
    });

    it("gives inspect.signature the default arguments of a cdef class's methods", async () => {
      const code = `import inspect; from made.tables import Table
for method in Table().square, Table().scaled:
    print({name: parameter.default for name, parameter in inspect.signature(method).parameters.items()})`;
      expect(await built.run(code)).toBe("{'index': 3, 'negate': False}\n{'factor': 1.5}");
    });

    it("has one index page that leads to the annotated source", () => {
      const files = readdirSync(built.project.path("build"), { recursive: true, encoding: "utf8" });
      const pages = files
        .filter((path) => path.endsWith("index.html"))
        .map((path) => built.project.path(`build/${path}`));
      expect(pages).toHaveLength(1);
      const [, link = ""] = /<a href="([^"]+)">made\.tables</.exec(readFileSync(pages[0] as string, "utf8")) ?? [];
      expect(readFileSync(join(dirname(pages[0] as string), decodeURI(link)), "utf8")).toContain("add_float");
    });
  });

  it.skipIf(lacks("make", "cmake"))("make and CMake build with the same compiler", async () => {
    const { run } = await installFixture("sub-builds", compiler);
    expect(await run("from vendored import both; print(*both.about())")).toBe(`${compiler} ${compiler} 2.5`);
  });

  it.skipIf(lacks("swig"))("SWIG's modules ship with their Python wrappers, and work in place", async () => {
    const { run, project } = await installFixture("swig", compiler);
    const code =
      "from wrapped import counter, numbers; c = counter.Counter(); print(numbers.gcd(12, 18), c.next(), c.next())";
    expect(await run(code)).toBe("6 1 2");
    await project.build(["--inplace", "--compiler", compiler, ...DEV]);
    expect(await project.python(code)).toBe("6 1 2");
  });
});

it.skipIf(lacks("swig"))("runs SWIG again when a header that it read changes, and builds from the sdist", async () => {
  const project = TestProject.fixture("swig");
  project.edit("pyproject.toml", 'name = "wrapped._counter"', `name = "wrapped._counter"\nwhen = "os_name == 'none'"`);
  await project.build(QUICK);
  project.edit("native/gcd.h", ";", ";\n#define LIMIT 7");
  await project.build(["--inplace", "--sdist", ...DEV]);
  expect(await project.python("from wrapped import numbers; print(numbers.LIMIT)")).toBe("7");
  const unpacked = await unpackSdist(project.artifact(".tar.gz"));
  await unpacked.build(["--wheel", ...DEV]);
  expect(await archiveNames(unpacked.artifact(".whl"))).toContain("wrapped/numbers.py");
});

const step = (script: string, inputs: string[], outputs: string[], keys = "") => `[[tool.pyxbuild.generate]]
run = ${JSON.stringify(["{python}", script, ...outputs, ...inputs])}
inputs = ${JSON.stringify([script, ...inputs])}
outputs = ${JSON.stringify(outputs)}
${keys}
`;

const withSteps = (steps: string, files: Files) => oneModule(steps, "VALUE", '#include "value.h"', files);

const COPY = "import sys\nopen(sys.argv[1], 'w').write(open(sys.argv[2]).read().strip() + '\\n')\n";

describe("generate", () => {
  it("chains steps, and reruns only as far as a change reaches", async () => {
    const steps =
      step("copy.py", ["{out}/a b.txt"], ["{out}/value.h"]) + step("copy.py", ["value.txt"], ["{out}/a b.txt"]);
    const project = withSteps(steps, { "copy.py": COPY, "value.txt": "#define VALUE 1" });
    await project.build(QUICK);

    project.write({ "value.txt": "#define VALUE 1  " });
    const same = await project.build(QUICK);
    expect(redone(same)).toEqual([expect.stringMatching(/^generate /)]);

    project.write({ "value.txt": "#define VALUE 2" });
    await project.build(QUICK);
    expect(await project.python("import pkg.one; print(pkg.one.value())")).toBe("2");
  });

  it("passes env", async () => {
    const script = "import os, sys\nopen(sys.argv[1], 'w').write('#define VALUE ' + os.environ['N'] + '\\n')\n";
    const project = withSteps(step("write.py", [], ["{out}/value.h"], 'env = { N = "4" }'), { "write.py": script });
    await project.build(QUICK);
    expect(await project.python("import pkg.one; print(pkg.one.value())")).toBe("4");
  });

  it("names an output that the step did not write", async () => {
    const { errors } = await failure(withSteps(step("idle.py", [], ["{out}/value.h"]), { "idle.py": "" }), 1);
    expect(errors[0]?.message).toContain("value.h");
  });

  it("shows what a failing step printed", async () => {
    const project = withSteps(step("fail.py", [], ["{out}/value.h"]), { "fail.py": "raise SystemExit('no tables')" });
    expect(JSON.stringify((await failure(project, 1)).errors)).toContain("no tables");
  });

  it.each([
    [
      "a missing program",
      '[[tool.pyxbuild.generate]]\nrun = ["frobnicate"]\noutputs = ["{out}/value.h"]\n',
      /frobnicate/,
    ],
    ["a missing input", step("copy.py", ["gone.txt"], ["{out}/value.h"]), /gone\.txt/],
    ["an input that no step writes", step("copy.py", ["{out}/other.h"], ["{out}/value.h"]), /other\.h/],
    ["one output of two steps", step("copy.py", [], ["{out}/value.h"]).repeat(2), /value\.h/],
    [
      "a cycle",
      step("copy.py", ["{out}/a"], ["{out}/value.h"]) + step("copy.py", ["{out}/value.h"], ["{out}/a"]),
      / -> /,
    ],
  ])("refuses %s before anything runs", async (_, steps, message) => {
    const { errors, tasks } = await failure(withSteps(steps, { "copy.py": COPY }), 2);
    expect(errors[0]).toMatchObject({ file: "pyproject.toml", message: expect.stringMatching(message) });
    expect(tasks).toEqual([]);
  });
});

it("names the line of a template that cannot be rendered", async () => {
  const files = { "pkg/__init__.py": "", "pkg/one.pyx.in": "a = 1\nb = {{undefined_name}}\n" };
  const { errors } = await failure(new TestProject({ "pyproject.toml": pyproject(), ...files }), 1);
  expect(errors[0]).toMatchObject({
    file: "pkg/one.pyx.in",
    line: 2,
    message: expect.stringContaining("undefined_name"),
  });
});

it("renders declarations and far includes in a src layout, and ships what is generated into a package", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(step("copy.py", ["tables.txt"], ["{out}/pkg/tables.py"])),
    "copy.py": COPY,
    "tables.txt": "SIZE = 3",
    "src/pkg/__init__.py": "",
    "src/pkg/kinds.pxd.in": "cdef enum:\n    WIDTH = {{2 * 4}}\n",
    "src/pkg/common/names.pxi.in": 'NAME = "{{"caf" + "é"}}"\n',
    "src/pkg/sub/__init__.py": "",
    "src/pkg/sub/one.pyx": 'from pkg.kinds cimport WIDTH\ninclude "../common/names.pxi"\nwidth = WIDTH\n',
  });
  const code = "from pkg import tables; from pkg.sub import one; print(tables.SIZE, one.width, ascii(one.NAME))";
  await project.build(["--inplace", "--wheel", ...DEV]);
  expect(await project.python(code, "src")).toBe("3 8 'caf\\xe9'");
  expect(await archiveNames(project.artifact(".whl"))).toEqual(
    expect.arrayContaining(["pkg/tables.py", "pkg/kinds.pxd"]),
  );

  project.write({ "src/pkg/kinds.pxd": "cdef enum:\n    WIDTH = 1\n" });
  const { errors } = await failure(project, 1);
  expect(errors[0]).toMatchObject({
    file: "src/pkg/kinds.pxd",
    message: expect.stringContaining("hides its template"),
  });
});

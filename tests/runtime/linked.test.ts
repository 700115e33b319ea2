import { copyFileSync } from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import { beforeAll, describe, expect, test } from "vitest";
import { readBinary } from "../../src/binary/read.ts";
import { archiveNames, install, projectWith, scratchFolder, TestProject } from "../support/project.ts";
import { DEV, moduleNames, QUICK, redone, tasksThat } from "../support/sources.ts";
import { lacks, python } from "../support/tools.ts";
import { lacksParts, moduleFile, OFF, PLAIN, partsIn, threeModules, VIEW } from "./support.ts";

const GENERATOR = "def count(n):\n    yield from range(n)\n";

const EVERY_KIND = {
  "pkg/__init__.pyx": `${VIEW}${GENERATOR}cdef class Box:\n    cdef public int n\n`,
  "pkg/plain.pyx": PLAIN,
  "pkg/gen.pyx": GENERATOR,
  "pkg/helpers.pyx": "from cython cimport view\ndef f(int[:] x):\n    return view.generic, view.array((2,), 1, 'B')\n",
  "pkg/flaky.pyx": `import os\n${VIEW}if os.environ.pop('FAIL', None):\n    raise ValueError\n`,
  "space/inner/deep.pyx": VIEW,
  "top.pyx": VIEW + GENERATOR,
};
const LAYOUT = `[tool.pyxbuild.modules]
packages = ["pkg", "space.inner"]
[tool.pyxbuild.defaults]
visibility = "all"
[[tool.pyxbuild.extensions]]
each = ["top.pyx", "pkg/*.pyx", "space/inner/*.pyx"]
`;

/** All that Python can see of the support code. */
const OBSERVE = `
import array, os, pickle, sys, traceback
before = set(sys.modules)
import pkg, pkg.plain, pkg.gen, pkg.helpers, top, space.inner.deep as deep
os.environ["FAIL"] = "1"
try: import pkg.flaky
except ValueError: import pkg.flaky
print(sorted(set(sys.modules) - before))
for module in (pkg, pkg.plain, pkg.gen, pkg.helpers, pkg.flaky, top, deep): print(sorted(vars(module)))
views = [module.f(b"abc") for module in (pkg, top, deep, pkg.flaky)]
print([(type(view).__mro__, bytes(view)) for view in views])
for thing in (views[0], *pkg.helpers.f(array.array("i", [1])), pkg.Box(), pkg.plain.f):
    try: print(type(thing), pickle.dumps(thing))
    except Exception as problem: print(type(thing), repr(problem))
try: views[1][9]
except IndexError as problem: print([(frame.f_code.co_name, frame.f_globals["__name__"]) for frame, _ in traceback.walk_tb(problem.__traceback__)])
counting = pkg.gen.count(3)
print(type(counting), next(counting), counting.gi_frame.f_globals, counting.__qualname__, list(counting), list(top.count(2)))
`;

describe.skipIf(lacksParts)("modules of every kind, with the runtime linked in", () => {
  const project = projectWith(LAYOUT, EVERY_KIND);
  beforeAll(async () => {
    await project.build([...QUICK, "--strict"]);
  });

  test("each holds the parts that it needs, and exports none of them", () => {
    const expected = {
      "pkg/__init__": ["core", "generators", "memoryviews"],
      "pkg/plain": ["core"],
      "pkg/gen": ["core", "generators"],
      "space/inner/deep": ["core", "memoryviews"],
      top: ["core", "generators", "memoryviews"],
    };
    for (const [stem, parts] of Object.entries(expected)) {
      expect(partsIn(moduleFile(project, stem)), stem).toEqual(parts);
      expect(readBinary(moduleFile(project, stem)).exports.join(), stem).not.toContain("pyxbuild");
    }
  });

  test("Python sees what it would without the runtime", async () => {
    const plain = projectWith(LAYOUT + OFF, EVERY_KIND);
    await plain.build(QUICK);
    expect(partsIn(moduleFile(plain, "top"))).toEqual([]);
    const seen = await project.python(OBSERVE);
    expect(seen).toContain("<class 'space.inner.deep._memoryviewslice'>");
    expect(seen).toBe(await plain.python(OBSERVE));
  });

  test("a compiled package's classes pickle into another process", async () => {
    const pickled = await project.python("import pickle, pkg; b = pkg.Box(); b.n = 7; print(pickle.dumps(b))");
    expect(await project.python(`import pickle; b = pickle.loads(${pickled}); print(type(b), b.n)`)).toBe(
      "<class 'pkg.Box'> 7",
    );
  });

  test("a module copied out alone imports", async () => {
    const [file, folder] = [moduleFile(project, "space/inner/deep"), scratchFolder()];
    copyFileSync(file, join(folder, basename(file)));
    const { stdout } = await execa(python, ["-c", "import deep; print(bytes(deep.f(b'abc')))"], { cwd: folder });
    expect(stdout).toBe("b'bc'");
  });

  test("threads may import at once, even into one namespace of symbols", async () => {
    const code = `
import importlib, os, sys, concurrent.futures
sys.setswitchinterval(1e-6)
sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)
names = ["top", "pkg", "space.inner.deep", "pkg.flaky"] * 2
with concurrent.futures.ThreadPoolExecutor(8) as pool:
    print(list(pool.map(lambda name: type(importlib.import_module(name).f(b"ab")).__module__, names)) == names)`;
    expect(await project.python(code)).toBe("True");
  });

  test("an edit leaves the runtime alone, and another project takes it from the cache", async () => {
    project.edit("top.pyx", "x[1:]", "x[2:]");
    expect(redone(await project.build(QUICK))).toEqual(["compile top.pyx", "cythonize top.pyx", "link top"]);
    const other = new TestProject({
      "pyproject.toml":
        '[project]\nname = "other"\nversion = "2"\n[tool.pyxbuild.defaults]\ndefine-macros = { OWN = "1" }\nextra-compile-args = ["-Wextra"]\n',
      "src/other/__init__.py": "",
      "src/other/m.pyx": VIEW,
    });
    const runtime = tasksThat(await other.build(QUICK), "cached").filter((task) => task.includes("runtime"));
    expect(runtime).toHaveLength(4);
  });
});

describe.skipIf(lacksParts)("a wheel with the runtime linked in", () => {
  test("has no extra module, and works when vendored under another name", async () => {
    const project = projectWith("", threeModules());
    await project.build(["--wheel", ...DEV]);
    const wheel = project.artifact(".whl");
    expect(moduleNames(await archiveNames(wheel))).toEqual(["pkg/a", "pkg/b", "pkg/c"]);
    const host = new TestProject({ "host/__init__.py": "", "host/vendor/__init__.py": "" });
    await execa(python, ["-m", "zipfile", "--extract", wheel, host.path("host/vendor")]);
    expect(partsIn(moduleFile(host, "host/vendor/pkg/a"))).toEqual(["core"]);
    expect(await host.python("from host.vendor import pkg; print(pkg.a.f(1))")).toBe("2");
  });

  test("shares no file but the namespace's own with another distribution", async () => {
    const wheels: string[] = [];
    for (const name of ["one", "two"]) {
      const project = new TestProject({
        "pyproject.toml": `[project]\nname = "acme-${name}"\nversion = "1"\n`,
        "src/acme/__init__.py": '__path__ = __import__("pkgutil").extend_path(__path__, __name__)\n',
        ...threeModules(`src/acme/${name}`),
        ...(name === "one" && { "src/acme/one/a.pyx": VIEW }),
      });
      await project.build(["--wheel", ...DEV]);
      wheels.push(project.artifact(".whl"));
    }
    const [one = [], two = []] = await Promise.all(wheels.map(archiveNames));
    expect(one.filter((name) => two.includes(name))).toEqual(["acme/__init__.py"]);
    const code = "from acme import one, two; print(len(one.a.f(b'xyz')), two.a.f(1))";
    expect(await (await install(wheels)).run(code)).toBe("2 2");
  });

  test("the summary tells of a separate runtime only where that saves over a megabyte", async () => {
    const modules = (count: number) => Array.from({ length: count }, (_, index) => [`pkg/m${index}.pyx`, VIEW]);
    const project = projectWith("", { "pkg/__init__.py": "", ...Object.fromEntries(modules(2)) });
    const summary = async () => (await project.run(["build", "--wheel", ...DEV])).stderr;
    expect(await summary()).toMatch(/\.whl\nBuilt/);
    project.write(Object.fromEntries(modules(6)));
    expect(await summary()).toMatch(/shared-runtime = true would save about [12]\.\d+ MB/);
  });
});

describe.skipIf(lacksParts)("flags that suit the modules", () => {
  test.for([
    ['language = "c++"\nextra-compile-args = ["-fno-rtti"]', "gcc"],
    ['extra-compile-args = ["-D", "CYTHON_CLINE_IN_TRACEBACK=0"]', "gcc"],
    ['extra-compile-args = ["-mllvm", "-inline-threshold=500"]', "clang"],
  ] as const)("%s suit either kind of runtime", async ([keys, compiler], { skip }) => {
    skip(lacks(compiler));
    const config = `[tool.pyxbuild.defaults]\n${keys}\n`;
    const build = async (more: string) => {
      const project = projectWith(config + more, threeModules());
      await project.build([...QUICK, "--strict", "--compiler", compiler]);
      expect(await project.python("import pkg; print(pkg.c.f(1))")).toBe("2");
      return partsIn(moduleFile(project, "pkg/a"));
    };
    expect(await build("")).toEqual(["core"]);
    expect(await build("[tool.pyxbuild.cython]\nshared-runtime = true\n")).toEqual([]);
  });
});

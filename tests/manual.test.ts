import { expect, test } from "vitest";
import { borrowNumpy } from "./native/support.ts";
import { manualPages } from "./support/manual.ts";
import { type Files, install, TestProject } from "./support/project.ts";
import { DEV } from "./support/sources.ts";
import { cythonIs, lacks, lacksOpenmp, lacksZlib } from "./support/tools.ts";

const examples = manualPages.flatMap(({ path, text }) =>
  [...text.matchAll(/^```toml\n(.*?)^```/gms)].map((match) => ({
    where: `${path}:${text.slice(0, match.index).split("\n").length}`,
    toml: match[1] as string,
  })),
);

/** Every file that an example names. */
const GEO: Files = {
  ...Object.fromEntries(
    [
      "README.md",
      "CHANGES.md",
      "requirements.txt",
      "requirements-test.txt",
      "docs/user guide.txt",
      "docs/_build/index.html",
      "docs/geo.1",
      "data/a.csv",
      "src/geo/tables/a.csv",
      "include/geo.h",
      "notices.txt",
      "src/geo/angles.py",
      "handles.c",
      ".github/ci.yml",
    ].map((path) => [path, ""]),
  ),
  "src/geo/__init__.py": '__version__ = "1.0"\n',
  "src/geo/area.pyx": "cdef api int sides():\n    return 4\n",
  "src/geo/point.pyx": "",
  "native/checksum.c": "int checksum(void) { return 1; }\nint geo_area(void) { return 2; }\n",
  "native/hull.cpp": "int hull() { return 3; }\n",
  "native/shapes.cpp": "int corners() { return 4; }\n",
  "shapes/shapes.c": '#include "shapes_export.h"\nSHAPES_API int shapes(void) { return 5; }\n',
  "bin/geo-convert": "#!python\n",
  "tools/tables.py": "import sys\nopen(sys.argv[1], 'w').close()\n",
  "fortran/heights.f90": "integer function height()\n  height = 7\nend function\n",
  "cuda/kernel.cu": "__global__ void kernel() {}\n",
  "tools/build_ffi.py": "import cffi\nffibuilder = cffi.FFI()\nffibuilder.set_source('geo._ffi', '')\n",
  "vendor/fast/CMakeLists.txt":
    "cmake_minimum_required(VERSION 3.10)\nproject(fast C)\nadd_library(fast STATIC fast.c)\n",
  "vendor/fast/fast.c": "int fast(void) { return 6; }\n",
};

/** Added only where named, since discovery would build them in every example. */
const ON_DEMAND: Files = {
  "src/geo/hull.pyx": "",
  "src/geo/sum.tmpl": "def add({{T}} a, {{T}} b):\n    return a + b\n",
  "src/geo/shapes.i": "%module shapes\n%inline %{ int corners(); %}\n",
};

test("the manual has examples", () => {
  expect(examples.length).toBeGreaterThan(15);
});

async function exampleProject(toml: string): Promise<TestProject> {
  const project = new TestProject({
    ...GEO,
    ...Object.fromEntries(Object.entries(ON_DEMAND).filter(([path]) => toml.includes(path))),
    "pyproject.toml": toml.includes("[project]") ? toml : `[project]\nname = "geo"\nversion = "1.0"\n\n${toml}`,
  });
  if (/git = true|setuptools_scm/.test(toml)) {
    for (const args of [["init"], ["add", "-A"], ["commit", "-m", "All"], ["tag", "v1.0"]]) await project.git(...args);
  }
  if (toml.includes("backend-path")) await project.run(["vendor"]);
  return project;
}

async function buildCleanly(project: TestProject, args: string[]): Promise<void> {
  const { diagnostics } = await project.build(args);
  expect(diagnostics.filter(({ file, severity }) => file === "pyproject.toml" && severity !== "note")).toEqual([]);
}

/** By a word of the example, whether this machine lacks what it needs. */
const LACKS: Record<string, () => boolean> = {
  cmake: () => lacks("cmake", "make"),
  ".f90": () => lacks("gfortran"),
  "swig-opts": () => lacks("swig"),
  "pkg-config:": lacksZlib,
  openmp: () => lacksOpenmp("cc"),
  "git = true": () => lacks("git"),
  setuptools_scm: () => lacks("git"),
};

// HPy exists only for some Pythons; the platform tests compile and import such a module.
const usesHpy = ({ toml }: { toml: string }) => toml.includes('"hpy"');

test.for(examples.filter(usesHpy))("the example at $where gives an sdist", async ({ toml }) => {
  await buildCleanly(await exampleProject(toml), ["--sdist"]);
});

test.for(examples.filter((example) => !usesHpy(example)))(
  "the example at $where builds",
  async ({ toml }, { skip }) => {
    skip(Object.entries(LACKS).some(([word, isLacking]) => toml.includes(word) && isLacking()));
    skip(toml.includes("shared-runtime") && (await cythonIs("<3.1")), "this Cython has no shared runtime");
    const project = await exampleProject(toml);
    await buildCleanly(project, DEV);
    const importAll =
      "import geo, importlib, pkgutil; print(len([importlib.import_module(m.name) for m in pkgutil.iter_modules(geo.__path__, 'geo.') if 'lib' not in m.name]))";
    const { run } = await install(project.artifact(".whl"));
    expect(Number(await run(`${await borrowNumpy()}; ${importAll}`))).toBeGreaterThan(1);
  },
);

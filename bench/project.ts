// The benchmark project: one package, set up for each tool. Its modules come in three kinds, in turn.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

export type Tool = "pyxbuild" | "setuptools" | "meson";

const KINDS = {
  kernel: `from libc.math cimport sqrt

def norm(double[::1] xs):
    cdef Py_ssize_t i
    cdef double total = 0
    for i in range(xs.shape[0]):
        total += xs[i] * xs[i]
    return sqrt(total)

def scale(double[::1] xs, double by):
    cdef Py_ssize_t i
    for i in range(xs.shape[0]):
        xs[i] *= by
`,
  type: `from benchpkg.base cimport Counter

cdef class Tally(Counter):
    cdef dict seen

    def __init__(self):
        self.seen = {}

    def add(self, key, int weight=1):
        self.seen[key] = self.seen.get(key, 0) + weight
        return self.bump(weight)

    def ranked(self):
        return sorted(self.seen.items(), key=lambda item: (-item[1], item[0]))

    def keys(self):
        for key in self.seen:
            yield key
`,
  wrap: `cdef extern from "mix.h":
    unsigned mix(const unsigned char *data, size_t size)

def digest(bytes data):
    return mix(data, len(data))

def describe(items):
    return ", ".join([f"{item!r}:{digest(item):08x}" for item in items])
`,
};

const COMMON = {
  "README.md": "# benchpkg\n",
  "data/about.txt": "data\n",
  "src/benchpkg/__init__.py": "",
  "src/benchpkg/base.pxd": "cdef class Counter:\n    cdef long count\n    cdef long bump(self, int by)\n",
  "src/benchpkg/base.pyx":
    "cdef class Counter:\n    cdef long bump(self, int by):\n        self.count += by\n        return self.count\n",
  "native/mix.h": "#include <stddef.h>\n#define MIX_SEED 7u\nunsigned mix(const unsigned char *data, size_t size);\n",
  "native/mix.c":
    '#include "mix.h"\nunsigned mix(const unsigned char *data, size_t size) {\n' +
    "    unsigned h = MIX_SEED;\n    while (size--) h = h * 31u + *data++;\n    return h;\n}\n",
};

const RULES = ["graft native", "graft data", "recursive-include src *.pyx *.pxd", "global-exclude *.tmp"];

const head = (requires: string[], backend?: string) =>
  `[build-system]\nrequires = ${JSON.stringify([...requires, "cython"])}\n${backend ? `build-backend = "${backend}"\n` : ""}\n` +
  '[project]\nname = "benchpkg"\nversion = "1.0"\nreadme = "README.md"\n';

const SETUPS: Record<Tool, (names: string[]) => Record<string, string>> = {
  pyxbuild: () => ({
    "pyproject.toml": `${head([])}
[tool.pyxbuild.manifest]
rules = ${JSON.stringify(RULES)}

[[tool.pyxbuild.extensions]]
each = ["src/benchpkg/base.pyx", "src/benchpkg/kernel_*.pyx", "src/benchpkg/type_*.pyx"]

[[tool.pyxbuild.extensions]]
each = ["src/benchpkg/wrap_*.pyx"]
sources = ["native/mix.c"]
include-dirs = ["native"]
`,
  }),
  setuptools: () => ({
    "pyproject.toml": head(["setuptools"], "setuptools.build_meta"),
    "MANIFEST.in": `${RULES.join("\n")}\n`,
    "setup.py": `import os
from Cython.Build import cythonize
from setuptools import Extension, setup

if __name__ == "__main__":
    jobs = int(os.environ.get("JOBS", 0))
    modules = [Extension("*", [f"src/benchpkg/{name}.pyx"]) for name in ("bas[e]", "kernel_*", "type_*")]
    modules.append(Extension("*", ["src/benchpkg/wrap_*.pyx", "native/mix.c"], include_dirs=["native"]))
    translated = cythonize(modules, nthreads=jobs, include_path=["src"], language_level=3)
    setup(ext_modules=translated, options={"build_ext": {"parallel": jobs}})
`,
  }),
  meson: (names) => ({
    "pyproject.toml": head(["meson-python"], "mesonpy"),
    "meson.build": [
      "project('benchpkg', 'c', 'cython', version: '1.0')",
      "py = import('python').find_installation(pure: false)",
      "add_project_arguments('-I' + meson.project_source_root() / 'src', language: 'cython')",
      "py.install_sources('src/benchpkg/__init__.py', subdir: 'benchpkg')",
      "mix = static_library('mix', 'native/mix.c', pic: true)",
      ...["base", ...names].map((name) => {
        const helper = name.startsWith("wrap") ? ", link_with: mix, include_directories: 'native'" : "";
        return `py.extension_module('${name}', 'src/benchpkg/${name}.pyx', subdir: 'benchpkg', install: true${helper})`;
      }),
    ].join("\n"),
  }),
};

/** Replaces `folder` with a fresh copy of the project, and returns it. */
export function writeProject(folder: string, tool: Tool, { modules = 24, dataFiles = 0 } = {}): string {
  const files: Record<string, string> = { ...COMMON };
  const names = Array.from({ length: modules }, (_, n) => {
    const [kind, source] = Object.entries(KINDS)[n % 3] as [string, string];
    files[`src/benchpkg/${kind}_${n}.pyx`] = `${source}\ndef answer():\n    return ${n}\n`;
    return `${kind}_${n}`;
  });
  for (let n = 0; n < dataFiles; n++) {
    files[`data/d${Math.floor(n / 2500)}/e${Math.floor(n / 50) % 50}/f${n}.${n % 10 === 0 ? "tmp" : "txt"}`] = `${n}\n`;
  }
  rmSync(folder, { recursive: true, force: true });
  for (const [name, text] of Object.entries({ ...files, ...SETUPS[tool](names) })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

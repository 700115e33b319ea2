// One small extension, described to each build tool.

export interface Tool {
  readonly requires: readonly string[];
  readonly backend: string;
  /** Its own files, and what it adds to pyproject.toml, for the module `m` made of these sources. */
  files(sources: readonly string[]): Record<string, string>;
  /** Config settings that keep the build folder, and that rebuild on import. */
  readonly settings?: readonly string[];
}

/** By suffix, as Meson and CMake name them. */
const LANGUAGES = { ".c": ["c", "C"], ".f90": ["fortran", "Fortran"], ".cu": ["cuda", "CUDA"] } as const;

const languagesOf = (sources: readonly string[]) =>
  Object.entries(LANGUAGES).flatMap(([suffix, names]) =>
    sources.some((path) => path.endsWith(suffix)) ? [names] : [],
  );

const quoted = (words: readonly string[]) => words.map((word) => `'${word}'`).join(", ");

export const TOOLS: Record<string, Tool> = {
  pyxbuild: {
    requires: [],
    backend: "pyxbuild_backend",
    files: (sources) => ({
      "pyproject.toml": `[[tool.pyxbuild.extensions]]\nname = "m"\nsources = [${quoted(sources)}]\n`,
    }),
  },
  setuptools: {
    requires: ["setuptools"],
    backend: "setuptools.build_meta",
    files: (sources) => ({
      "setup.py": `from setuptools import Extension, setup\nsetup(ext_modules=[Extension("m", [${quoted(sources)}])])\n`,
    }),
  },
  "meson-python": {
    requires: ["meson-python", "ninja", "patchelf"],
    backend: "mesonpy",
    files: (sources) => ({
      "meson.build": `project('m', ${quoted(languagesOf(sources).map(([name]) => name))})
import('python').find_installation(pure: false).extension_module('m', ${quoted(sources)}, install: true)
`,
    }),
    settings: ["build-dir=build"],
  },
  "scikit-build-core": {
    requires: ["scikit-build-core", "cmake", "ninja"],
    backend: "scikit_build_core.build",
    files: (sources) => ({
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.24)
project(m ${languagesOf(sources)
        .map(([, name]) => name)
        .join(" ")})
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
python_add_library(m MODULE WITH_SOABI ${sources.join(" ")})
install(TARGETS m DESTINATION .)
`,
    }),
    settings: ["build-dir=build", "editable.rebuild=true"],
  },
};

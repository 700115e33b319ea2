import { expect, test } from "vitest";
import { NO_SETTINGS, type Settings } from "../../src/model/settings.ts";
import { linkedRuntimeSettings } from "../../src/steps/cython/runtime/flags.ts";
import { LIGHTER_SETUP } from "../../src/steps/cython/setup-code.ts";

const withArgs = (line: string): Settings => ({ ...NO_SETTINGS, extraCompileArgs: line.split(" ") });

test.each([
  ["-O2 -march=native -fsanitize=address -std=c11", "-O2 -march=native -fsanitize=address -std=c11 -w"],
  ["-I own -isystem other -Wall -Werror -fopenmp -Xpreprocessor -fopenmp -DOWN=1 -D OTHER", "-w"],
  ["-D CYTHON_FAST_GIL=0 -UNDEBUG -D_FILE_OFFSET_BITS=64", "-D CYTHON_FAST_GIL=0 -UNDEBUG -D_FILE_OFFSET_BITS=64 -w"],
  ["-arch arm64 -mllvm -inline-threshold=9", "-arch arm64 -mllvm -inline-threshold=9 -w"],
  ["/MT /W4 /Iown /DOWN /DPy_DEBUG /openmp", "/MT /DPy_DEBUG -w"],
  ["-flto=auto", "-flto=auto -fno-lto -w"],
])("for modules with %s, the runtime gets %s", (given, expected) => {
  const syntax = given.startsWith("/") ? "cl" : "gnu";
  expect(linkedRuntimeSettings(withArgs(given), [], syntax)?.extraCompileArgs.join(" ")).toBe(expected);
});

test.each(["-include own.h", "@more", "--coverage", "-fprofile-use", "-Dmalloc=own", "-DCYTHON_USE_MODULE_STATE=1"])(
  "no runtime suits %s, from the project or the environment",
  (line) => {
    expect(linkedRuntimeSettings(withArgs(line), [], "gnu")).toBeUndefined();
    expect(linkedRuntimeSettings(NO_SETTINGS, line.split(" "), "gnu")).toBeUndefined();
  },
);

test.each([
  ['/* for (x) a * b */ t = PyDict_New("own()"); if (unlikely(!t)) __PYX_ERR(0, (PyObject *) t)', true],
  ["for (;;) {}", false],
  ["while (1) {}", false],
  ["__pyx_v_k = ((__pyx_v_a * __pyx_v_b) + 1.0);", false],
  ["__pyx_t_1 = own_inline(2);", false],
])("is a module's body of %s optimised less? %s", (body, expected) => {
  const code = `/* #### Code section: initfunc_declarations ### */
static CYTHON_SMALL_CODE int __Pyx_InitGlobals(void);
static CYTHON_SMALL_CODE int __pyx_pymod_exec_m(PyObject *module) { ${body} }
/* #### Code section: next ### */`;
  const rewritten = LIGHTER_SETUP.apply(code) as string;
  expect(rewritten).toContain("__PYXBUILD_SETUP int __Pyx_InitGlobals");
  expect(rewritten.includes("__PYXBUILD_SETUP int __pyx_pymod_exec_m")).toBe(expected);
});

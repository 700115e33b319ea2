import { defineConfig } from "vitest/config";
import { SkipReporter } from "./tests/support/skip-reporter.ts";

const UNIT = "tests/**/*.unit.test.{ts,tsx}";
const PLATFORMS = "tests/platforms/**/*.test.ts";
/** These run on Windows itself, or inside Wine. */
const WINDOWS = "tests/windows/**/*.test.ts";
/** These run on Linux, beside the Windows host that Wine gives. */
const WINE = "tests/wine/**/*.test.ts";
const insideWine = process.platform === "win32" && process.env.WINEPREFIX !== undefined;

// Real compilers set the pace, and a loaded machine must not turn that into failures.
const shared = { testTimeout: 900_000, hookTimeout: 900_000, unstubEnvs: true };
// Wine's Python tools are installed from outside.
const withPython = { ...shared, globalSetup: insideWine ? [] : "tests/support/setup-python.ts" };
// A unit test that reaches for Python or any other program fails on every machine, not only on a bare one.
const onlyNode = { PATH: "", PYXBUILD_TEST_PYTHON: "/unit-tests-have-no/bin/python" };

export default defineConfig({
  test: {
    maxWorkers: "100%",
    globalSetup: "tests/support/setup.ts",
    reporters: ["default", new SkipReporter()],
    projects: [
      { test: { ...shared, name: "unit", include: [UNIT], env: onlyNode, isolate: false } },
      {
        test: {
          ...withPython,
          name: "main",
          include: ["tests/**/*.test.{ts,tsx}"],
          exclude: [UNIT, PLATFORMS, WINDOWS, WINE],
        },
      },
      { test: { ...withPython, name: "platforms", include: [PLATFORMS], exclude: [UNIT] } },
      { test: { ...withPython, name: "windows", include: process.platform === "win32" ? [WINDOWS] : [] } },
      { test: { ...withPython, name: "wine", include: [WINE] } },
    ],
  },
});

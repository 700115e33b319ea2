import { defineConfig } from "vitest/config";
import { SkipReporter } from "./tests/support/skip-reporter.ts";

const UNIT = "tests/**/*.unit.test.{ts,tsx}";
const PLATFORMS = "tests/platforms/**/*.test.ts";

// Real compilers set the pace, and a loaded machine must not turn that into failures.
const shared = { testTimeout: 900_000, hookTimeout: 900_000, unstubEnvs: true };
const withPython = { ...shared, globalSetup: "tests/support/setup-python.ts" };
// A unit test that reaches for Python or any other program fails on every machine, not only on a bare one.
const onlyNode = { PATH: "", PYXBUILD_TEST_PYTHON: "/unit-tests-have-no/bin/python" };

export default defineConfig({
  test: {
    maxWorkers: "100%",
    globalSetup: "tests/support/setup.ts",
    reporters: ["default", new SkipReporter()],
    projects: [
      { test: { ...shared, name: "unit", include: [UNIT], env: onlyNode, isolate: false } },
      { test: { ...withPython, name: "main", include: ["tests/**/*.test.{ts,tsx}"], exclude: [UNIT, PLATFORMS] } },
      { test: { ...withPython, name: "platforms", include: [PLATFORMS], exclude: [UNIT] } },
    ],
  },
});

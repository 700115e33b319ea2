import { defineConfig } from "vitest/config";

// Real compilers set the pace, and a loaded machine must not turn that into failures.
const shared = { testTimeout: 900_000, hookTimeout: 900_000, globalSetup: "tests/support/setup.ts" };

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      { test: { ...shared, name: "main", include: ["tests/**/*.test.{ts,tsx}"], exclude: ["tests/platforms/**"] } },
      { test: { ...shared, name: "platforms", include: ["tests/platforms/**/*.test.ts"] } },
    ],
  },
});

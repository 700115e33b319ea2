import { expect, test } from "vitest";
import { TestProject } from "../support/project.ts";

test.for([[["--jobs", "0"]], [["--profile", "fast"]], [["biuld"]], [["--whel"]], [["cache"]]])(
  "bad usage exits 2: %s",
  async ([args]) => {
    const { exitCode, stdout, stderr } = await new TestProject().run(args);
    expect([exitCode, stdout]).toEqual([2, ""]);
    expect(stderr).toContain("--help");
  },
);

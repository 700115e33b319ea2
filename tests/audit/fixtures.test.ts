import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { repository, TestProject } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { traceBuild } from "./trace.ts";
import { unaccountedFiles } from "./unaccounted.ts";

const TOOLS: Record<string, string[]> = {
  dependencies: ["pkg-config"],
  fortran: ["gfortran"],
  "sub-builds": ["make", "cmake"],
  swig: ["swig"],
};

test.for(readdirSync(join(repository, "fixtures")))(
  "all that the tools open for the fixture %s is accounted for",
  async (name, { skip }) => {
    skip(lacks("strace", ...(TOOLS[name] ?? [])));
    const project = TestProject.fixture(name);
    const traced = await traceBuild(project);
    expect(unaccountedFiles(project, traced)).toEqual([]);
    for (const { id } of traced.tasks.filter(
      ({ kind, commands, status }) => kind !== "generate" && status === "ran" && commands.length > 0,
    ))
      expect(traced.opened.get(id)?.read.size, id).toBeGreaterThan(0);
  },
);

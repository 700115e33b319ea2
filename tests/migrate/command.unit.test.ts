import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { projectNameFor } from "../../src/migrate/new-project.ts";
import { pyproject, TestProject } from "../support/project.ts";
import { BACKEND, migrated } from "./support.ts";

const listing = (project: TestProject) => readdirSync(project.root, { recursive: true }).sort();

describe("init in a setuptools project", () => {
  it.each([
    [pyproject("[tool.pyxbuild]\n"), /pyproject\.toml:4.*already/s],
    [pyproject('[build-system]\nrequires = []\nbuild-backend = "maturin"\n'), /pyproject\.toml:6.*maturin/s],
    ["[project\n", /pyproject\.toml:1/],
  ])("leaves alone a pyproject.toml that it should not change: %j", async (text, message) => {
    const project = new TestProject({ "pyproject.toml": text });
    const { exitCode, stderr } = await project.run(["init"]);
    expect([exitCode, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(project.read("pyproject.toml")).toBe(text);
  });
});

describe("init elsewhere", () => {
  it("adds only pyproject.toml and the backend to a folder that has code", async () => {
    const { project } = await migrated({ "pkg/fast.pyx": "" });
    expect(listing(project)).toEqual([
      ...BACKEND,
      "pkg",
      join("pkg", "__init__.py"),
      join("pkg", "fast.pyx"),
      "pyproject.toml",
    ]);
  });

  it("names a project so that it can be imported", () => {
    const names = ["3d", "class", "test", "日本", "A__b."].map((folder) => projectNameFor(join("/", folder)));
    expect(names).toEqual(["my-3d", "my-class", "my-test", "my-project", "a-b"]);
  });
});

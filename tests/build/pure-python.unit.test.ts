import { expect, test } from "vitest";
import { pyproject, TestProject } from "../support/project.ts";

test("a pure Python project needs no compiler and gets a pure wheel", async () => {
  const project = new TestProject({ "pyproject.toml": pyproject(), "pkg/__init__.py": "" });
  const { artifacts } = await project.build([], { env: { PATH: "", VIRTUAL_ENV: undefined } });
  expect(artifacts).toEqual(["dist/pkg-1.0.tar.gz", "dist/pkg-1.0-py3-none-any.whl"]);
});

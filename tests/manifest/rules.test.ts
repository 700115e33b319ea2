import { mkdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { refusals } from "../support/diagnostics.ts";
import { empty } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { listing, ruled } from "./support.ts";

describe.skipIf(lacks("git"))("manifest.git", () => {
  const config = "[tool.pyxbuild.manifest]\ngit = true";

  test("starts from the tracked files, and runs nothing that the repository configures", async () => {
    const project = ruled("prune ci", empty("docs/é.md ci/x deleted"), config);
    await project.git("init", "--quiet");
    await project.git("add", ".");
    await project.git("config", "core.fsmonitor", "touch ran; false");
    project.remove("deleted");
    project.write({ untracked: "" });
    expect(await listing(project)).toMatchObject({ extra: "docs/é.md", warnings: [] });
    expect(project.exists("ran")).toBe(false);
  });

  test("takes an unpacked sdist as it is, and refuses a folder that git does not know", async () => {
    const project = ruled("", empty("docs/a"), config);
    mkdirSync(project.path(".git"));
    expect(await refusals(() => listing(project))).toEqual([expect.stringMatching(/git could not list.*git init/)]);
    project.remove(".git");
    project.write({ "PKG-INFO": "Name: pkg\nVersion: 1.0\n" });
    expect((await listing(project)).extra).toBe("docs/a");
  });
});

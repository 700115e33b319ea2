// What users stored with a release still opens.
import { renameSync } from "node:fs";
import { relative } from "node:path";
import { expect, test } from "vitest";
import { STARTS_NOTHING } from "../support/processes.ts";
import { cli, TestProject } from "../support/project.ts";
import { DEV } from "../support/sources.ts";
import { HOOK, installEditableWith } from "./editable-install.ts";
import { recorded } from "./facts.ts";

test("an ABI snapshot still passes the same sources, and still catches a break", async () => {
  const project = TestProject.fixture("abi");
  project.write({ "abi.json": recorded("abi.json") });
  const check = async () => {
    const { exitCode, stdout } = await project.run(["abi", "check", "abi.json", "--json", ...DEV]);
    return [exitCode, JSON.parse(stdout).changes];
  };
  expect(await check()).toEqual([0, []]);
  project.edit("stable/core.pxd", "FOOT = 5", "FOOT = 6");
  expect(await check()).toMatchObject([1, [{ effect: "breaking", description: expect.stringContaining("FOOT") }]]);
});

test("an editable install's record and state still serve an import, and a rebuild with the install's flags", async () => {
  const { project, site, run, tokens, folder } = await installEditableWith(cli);
  const here = (name: string) =>
    Object.entries(tokens).reduce(
      (text, [token, value]) => text.replaceAll(token, () => value),
      recorded(`editable/${name}`),
    );
  // The hook and the compiled module are today's; all that says where they are and how they were made is the release's.
  const record = here("install.json");
  const recordedFolder = relative(project.root, JSON.parse(record).folder);
  renameSync(project.path(folder), project.path(recordedFolder));
  project.write({ [`${recordedFolder}/state`]: JSON.parse(here("state.json")).flat().join("\0") });
  site.write({ [`${HOOK}/install.json`]: record, [`${HOOK}.pth`]: here("hook.pth") });

  const answer = "import pkg.m; print(pkg.m.answer)";
  expect(await run(STARTS_NOTHING + answer)).toBe("101");
  project.write({ "answer.h": "#define ANSWER 2\n" });
  expect(await run(answer)).toBe("102");
  expect(await run(STARTS_NOTHING + answer)).toBe("102");
});

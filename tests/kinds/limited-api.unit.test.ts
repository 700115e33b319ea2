import { expect, it } from "vitest";
import { openContext } from "../../src/build/context.ts";
import { loadProject } from "../../src/config/load.ts";
import { markerHolds } from "../../src/config/markers.ts";
import { limitedApiUnder } from "../../src/toolchain/limited-api.ts";
import { projectWith } from "../support/project.ts";

const CONFIG = `[tool.pyxbuild]
limited-api = "3.9"
[[tool.pyxbuild.overrides]]
when = "sys_platform == 'win32'"
limited-api = "3.10"
[[tool.pyxbuild.overrides]]
when = "'free-threading' in sys_abi_features"
limited-api = false
`;

it.each([
  ["linux", "gil-enabled 64-bit", "3.9"],
  ["win32", "gil-enabled 64-bit", "3.10"],
  ["win32", "free-threading 64-bit", undefined],
])("on %s with %s, limited-api is %s", async (sys_platform, sys_abi_features, version) => {
  const project = await loadProject(openContext(projectWith(CONFIG, {}).root, {}));
  const chosen = limitedApiUnder(project, ({ text }) => markerHolds(text, { sys_platform, sys_abi_features }));
  expect(chosen?.text).toBe(version);
});

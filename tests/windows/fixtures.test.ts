import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { readBinary } from "../../src/binary/read.ts";
import { installFixture } from "../native/support.ts";
import { install, scratchFolder, TestProject } from "../support/project.ts";
import { DEV } from "../support/sources.ts";

test("the demo builds in a folder with an odd name, passes check, and works", async () => {
  const project = TestProject.fixture("demo", join(scratchFolder(), "O'Brien (x86) 日本語"));
  await project.build(DEV);
  expect(project.artifact(".whl")).toMatch(/geo-1\.0-cp3\d+-cp3\d+-win_\w+\.whl$/);
  const square = "[P(0, 0), P(2, 0), P(1, 1), P(2, 2), P(0, 2)]";
  const code = `import geo; P = geo.Point; print(geo.area(geo.hull(${square})), P(0, 0).distance(P(3, 4)))`;
  expect(await (await install(project.artifact(".whl"))).run(code)).toBe("4.0 5.0");
  const { exitCode, all } = await project.run(["check", ...DEV]);
  expect([exitCode, all]).toEqual([0, expect.stringContaining("4 of 4 modules imported")]);
});

test("the libraries fixture loads one copy of each DLL, from modules and from programs", async () => {
  const { run, file, folder, project } = await installFixture("libraries", "msvc");
  const calls =
    "from plane.space.deep import box; from plane import flat; print(box.volume(2, 3, 4), flat.area(), flat.calls())";
  expect(await run(calls)).toBe("24 20 2");
  expect(readBinary(file("shapes.dll")).exports.toSorted()).toEqual(["shapes_area", "shapes_calls"]);
  expect((await execa(join(folder, "Scripts/plane-volume.exe"))).stdout).toBe("24");
  await project.build(["--inplace", ...DEV]);
  project.remove("build");
  expect(await project.python(calls)).toBe("24 20 2");
});

test("the visibility fixture exports exactly what it declares", async () => {
  const { run, file } = await installFixture("visibility", "msvc");
  const declared = {
    closed: [],
    left: [],
    opened: ["opened_count", "opened_triple"],
    listed: ["answer", "geo_area", "geo_perimeter"],
    everything: ["answer", "geo_area", "geo_perimeter", "internal_helper"],
  };
  for (const [module, symbols] of Object.entries(declared))
    expect(readBinary(file(`${module}.cp`)).exports.toSorted()).toEqual([`PyInit_${module}`, ...symbols]);
  const code = `import ctypes; from symbols import client, closed, listed
print(closed.total(4), client.nine_squared, ctypes.CDLL(listed.__file__).geo_area(3, 4), listed.greeting)`;
  expect(await run(code)).toBe('20 81 12 say "hi" to $USER');
});

test("the generated fixture builds with clang-cl", async () => {
  const { run } = await installFixture("generated", "clang-cl");
  const code = "from made.tables import *; print(Table().square(9), add_int(1, 2), add_float(1, 2), HALVES)";
  expect(await run(code)).toBe("81 3 3.0 [1, 2, 3]");
});

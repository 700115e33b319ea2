import { expect, it } from "vitest";
import { cExtension, failure, oneModule } from "../native/support.ts";
import { archiveNames, projectWith, TestProject } from "../support/project.ts";
import { cModule, DEV, moduleNames, QUICK, redone, tasksThat } from "../support/sources.ts";
import { lacks, lacksZlib } from "../support/tools.ts";
import { exportRefusal, installThroughSdist } from "./support.ts";

it("compiles nanobind's library once for two modules, which then share their types", async () => {
  const { run, report, original } = await installThroughSdist(TestProject.fixture("nanobind"));
  expect(await run("from tied import areas, points; print(areas.area(points.Point(3, 4)))")).toBe("12");
  expect(redone(report).filter((task) => task.endsWith("nb_combined.cpp"))).toHaveLength(1);
  expect(report.diagnostics).toEqual([]);
  expect(tasksThat(await original.build(QUICK), "ran").filter((task) => /^(compile|link)/.test(task))).toEqual([]);
  expect((await failure(original, 2, ["--limited-api", "3.9"])).errors[0]?.message).toContain("3.12 or later");
  expect(await exportRefusal(original)).toContain('uses = ["nanobind"]');
});

it("links NumPy's npymath and npyrandom", async () => {
  const head = "#include <numpy/halffloat.h>\n#include <numpy/random/distributions.h>";
  const value = "(long)npy_half_to_double(0x4500) + (long)(random_loggam(5.0) * 10)";
  const project = oneModule('uses = ["numpy"]\nlibraries = ["npyrandom"]', value, head);
  await project.build([...QUICK, "--strict"]);
  expect(await project.python("from pkg import one; print(one.value())")).toBe("36");
  expect((await project.run(["export", "setuptools", "--dry-run"])).stdout).toContain("../../random/lib");
});

const OPTIONAL = `[[tool.pyxbuild.probes]]
define = "HAVE_ZLIB"
pkg-config = "zlib>=1.2"
header = "zlib.h"
function = "crc32"
[[tool.pyxbuild.probes]]
define = "HAVE_RARE"
pkg-config = "rare-package"
[[tool.pyxbuild.probes]]
define = "HAVE_ODD"
libraries = ["odd-library"]
${cExtension("packed", `when = "'HAVE_ZLIB' in probes"\nuses = ["pkg-config:zlib"]`)}
${cExtension("rare", `when = "'HAVE_RARE' in probes"\nuses = ["pkg-config:rare-package"]`)}
${cExtension("broken", "optional = true")}`;

it.skipIf(lacks("pkg-config") || lacksZlib())("builds what its probes find, and says what it left out", async () => {
  const project = projectWith(OPTIONAL, {
    "pkg/__init__.py": "",
    "pkg/packed.c": cModule("packed", "crc32(0, 0, 0)", "#include <zlib.h>"),
    "pkg/rare.c": cModule("rare", "RARE"),
    "pkg/broken.c": "no C",
    "found/.keep": "",
  });
  project.env.PKG_CONFIG_PATH = project.path("found");
  const modules = async () => moduleNames(await archiveNames(project.artifact(".whl")));
  expect(await project.build(["--wheel", ...DEV])).toMatchObject({
    leftOut: [
      { name: "pkg.rare", because: "the pkg-config package rare-package was not found" },
      { name: "HAVE_ODD", because: "the library odd-library was not found" },
      { name: "pkg.broken", because: "it failed to build" },
    ],
  });
  expect(await modules()).toEqual(["pkg/packed"]);

  project.write({ "found/rare-package.pc": "Name: rare\nDescription: rare\nVersion: 1\nCflags: -DRARE=7\n" });
  await project.build(["--wheel", ...DEV]);
  expect(await modules()).toEqual(["pkg/packed", "pkg/rare"]);

  await project.build(QUICK, { env: { PKG_CONFIG: "no-such-pkg-config" } });
  expect(await project.python("import pkg, pkgutil; print(list(pkgutil.iter_modules(pkg.__path__)))")).toBe("[]");
});

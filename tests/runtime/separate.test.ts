import { readdirSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { projectWith, pyproject, scratchFolder, unzip } from "../support/project.ts";
import { DEV, moduleNames, QUICK, redone } from "../support/sources.ts";
import { toolPath } from "../support/tools.ts";
import { lacksParts, threeModules } from "./support.ts";

const SEPARATE = "[tool.pyxbuild.cython]\nshared-runtime = true\n";

describe.skipIf(lacksParts)("a separate runtime", () => {
  test("serves memoryviews that no source spells out, and goes when it is no longer asked for", async () => {
    const project = projectWith(SEPARATE, threeModules());
    expect(redone(await project.build(QUICK))).toContain("link pkg._cyruntime");
    project.write({
      "pkg/c.pyx": "from cython cimport view\ndef f():\n    return view.array((4,), 1, 'B').shape\n",
    });
    await project.build(QUICK);
    expect(await project.python("import pkg; print(pkg.a.f(1), pkg.c.f())")).toBe("2 (4,)");

    project.write({ "pyproject.toml": pyproject(), ...threeModules() });
    await project.build(QUICK);
    expect(moduleNames(readdirSync(project.path("pkg"))).sort()).toEqual(["a", "b", "c"]);
    expect(await project.python("import pkg; print(pkg.c.f(2))")).toBe("3");
  });

  test("is no part of the ABI, even in a snapshot that lists it", async () => {
    const project = projectWith(SEPARATE, threeModules());
    expect((await project.run(["abi", "snapshot", "abi.json", ...DEV])).exitCode).toBe(0);
    const snapshot = JSON.parse(project.read("abi.json"));
    snapshot.binaries["pkg._cyruntime"] = { exports: ["PyInit__cyruntime"] };
    project.write({ "abi.json": JSON.stringify(snapshot), "pyproject.toml": pyproject() });
    const { exitCode, stdout } = await project.run(["abi", "check", "abi.json", "--strict", ...DEV]);
    expect([exitCode, stdout]).toEqual([0, "Compatible with abi.json"]);
  });
});

// PyInstaller freezes the Python that it runs in, so the modules must be built for that one.
test.skipIf(lacksParts || process.env.PYXBUILD_TEST_PYTHON).each([
  ["linked", ""],
  ["separate", SEPARATE],
])("PyInstaller freezes a package whose runtime is %s", async (_, config) => {
  const project = projectWith(config, { ...threeModules(), "app/app.py": "import pkg\nprint(pkg.a.f(1))\n" });
  await project.build(["--wheel", ...DEV]);
  const env = { PYTHONPATH: await unzip(project.artifact(".whl")), PYINSTALLER_CONFIG_DIR: scratchFolder() };
  await execa(toolPath("pyinstaller"), ["--log-level", "ERROR", "app.py"], { cwd: project.path("app"), env });
  expect((await execa(join(project.root, "app/dist/app/app"))).stdout).toBe("2");
});

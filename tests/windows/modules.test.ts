import { copyFileSync, readdirSync } from "node:fs";
import { execa } from "execa";
import { expect, test } from "vitest";
import { borrowNumpy } from "../native/support.ts";
import { oneModule } from "../rebuild/support.ts";
import { moduleFile, partsIn, threeModules } from "../runtime/support.ts";
import { archiveNames, install, projectWith, unzip } from "../support/project.ts";
import { cModule, DEV, extension, QUICK, redone } from "../support/sources.ts";
import { missing } from "../support/tools.ts";
import { otherPython } from "./support.ts";

const [newer, freeThreaded] = [await otherPython("3.13"), await otherPython("3.14t")];

async function valueIn(wheel: string, interpreter = ""): Promise<string> {
  return (await execa(interpreter, ["-c", "import m; print(m.value())"], { cwd: await unzip(wheel) })).stdout;
}

test("a module uses NumPy's C interface, in the release profile", async () => {
  const project = projectWith('[[tool.pyxbuild.extensions]]\nsources = ["m.pyx"]\nuses = ["numpy"]', {
    "m.pyx": "cimport numpy as np\nnp.import_array()\ndef size(np.ndarray a):\n    return np.PyArray_SIZE(a)\n",
  });
  await project.build(["--wheel"]);
  const { run } = await install(project.artifact(".whl"));
  expect(await run(`${await borrowNumpy()}; import m; print(m.size(numpy.ones((2, 3))))`)).toBe("6");
});

test("run builds modules that have the runtime linked in, and their stubs", async () => {
  const project = projectWith("[tool.pyxbuild.cython]\nstubs = true", threeModules());
  const code = "import pkg; print(pkg.a.f(1), pkg.b.f(2)); raise SystemExit(3)";
  const { exitCode, stdout, all } = await project.run(["run", ...DEV, "--", "python", "-c", code]);
  expect([exitCode, stdout], all).toEqual([3, "2 3"]);
  expect(partsIn(moduleFile(project, "pkg/a"))).not.toEqual([]);
  expect(project.read("pkg/a.pyi")).toContain("def f(x: Any)");
  expect(redone(await project.build(QUICK))).toEqual([]);
});

test.skipIf(missing("Python 3.13", newer))("a newer Python imports an abi3 wheel", async () => {
  const project = oneModule("7", "", '[tool.pyxbuild]\nlimited-api = "3.11"');
  await project.build(["--wheel", ...DEV]);
  expect(project.artifact(".whl")).toContain("cp311-abi3-win_");
  expect(await valueIn(project.artifact(".whl"), newer)).toBe("7");
});

test.skipIf(missing("Python 3.14t", freeThreaded))(
  "a free-threaded Python gets its macro and its library",
  async () => {
    const project = oneModule("Py_GIL_DISABLED + 1");
    await project.build(["--wheel", "--python", freeThreaded as string, ...DEV]);
    expect(project.artifact(".whl")).toContain("cp314-cp314t-win_");
    expect(await valueIn(project.artifact(".whl"), freeThreaded)).toBe("2");
  },
);

test("--repair bundles a DLL, and again when it changes", async () => {
  const outside = projectWith('[[tool.pyxbuild.libraries]]\nname = "outside"\nkind = "shared"\nsources = ["o.c"]', {
    "pkg/__init__.py": "",
  });
  const keys = 'libraries = ["outside"]\nlibrary-dirs = ["../vendor/lib"]';
  const project = projectWith(extension("pkg.m", ["m.c"], keys), {
    "pkg/__init__.py": "",
    "m.c": cModule("m", "outside()", "int outside(void);"),
    "../vendor/lib/.keep": "",
    "../vendor/bin/.keep": "",
  });
  for (const value of ["1", "2"]) {
    outside.write({ "o.c": `__declspec(dllexport) int outside(void) { return ${value}; }` });
    await outside.build(QUICK);
    const made = readdirSync(outside.path("build"), { recursive: true, encoding: "utf8" });
    const find = (ending: string) => outside.path(`build/${made.find((path) => path.endsWith(ending))}`);
    copyFileSync(find("outside.dll"), project.path("../vendor/bin/outside.dll"));
    if (value === "1") copyFileSync(find("outside.dll.lib"), project.path("../vendor/lib/outside.lib"));

    await project.build(["--wheel", "--repair", ...DEV]);
    expect(await archiveNames(project.artifact(".whl"))).toContainEqual(
      expect.stringMatching(/libs\/outside-\w+\.dll/),
    );
    expect(await (await install(project.artifact(".whl"))).run("import pkg.m; print(pkg.m.value())")).toBe(value);
  }
});

import { renameSync } from "node:fs";
import { createInterface } from "node:readline";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { Environment, offlineInstallers } from "../backend/clients.ts";
import { oneModule } from "../rebuild/support.ts";
import { eventually, STARTS_NOTHING } from "../support/processes.ts";
import { cli, TestProject } from "../support/project.ts";
import { cModule, QUICK } from "../support/sources.ts";
import { holding } from "./support.ts";

const SETUP = `import sys
from setuptools import Extension, setup
system = "1" if sys.platform == "win32" else "2"
module = Extension("pkg.m", ["m.c"], define_macros=[("SYSTEM", system)])
setup(name="pkg", version="1.0", packages=["pkg"], package_data={"pkg": ["*.txt"]}, ext_modules=[module])
`;

async function migrated(): Promise<TestProject> {
  const project = new TestProject({
    "setup.py": SETUP,
    "m.c": cModule("m", "SYSTEM + TENS", '#include "tens.h"'),
    "tens.h": "#define TENS 10\n",
    "pkg/__init__.py": "",
    "pkg/table.txt": "old",
  });
  const { exitCode, all } = await project.run(["init"]);
  expect(exitCode, all).toBe(0);
  project.remove("setup.py");
  return project;
}

const VALUE = "import pkg.m; print(pkg.m.value())";

test("what init writes is installed by pip from its sdist, and as an editable project that follows edits", async () => {
  const project = await migrated();
  const environment = await Environment.create(await offlineInstallers());
  await project.build(["--sdist"]);
  await environment.pip("install", project.artifact(".tar.gz"), "-Cprofile=dev");
  expect(await environment.evaluate(VALUE)).toBe("11");

  await environment.pip("install", "-e", project.root, "-Cprofile=dev");
  expect(await environment.evaluate(STARTS_NOTHING + VALUE)).toBe("11");
  const finish = await holding("import pkg.m", environment.folder, environment.python);
  project.write({ "tens.h": "#define TENS 20\n" });
  expect(await environment.evaluate(VALUE)).toBe("21");
  expect(await finish("print(pkg.m.value())")).toBe("11");

  project.write({ "pkg/saved": "new" });
  renameSync(project.path("pkg/saved"), project.path("pkg/table.txt"));
  const beside = "import pathlib, pkg.m; print(pathlib.Path(pkg.m.__file__).with_name('table.txt').read_text())";
  expect(await environment.evaluate(beside)).toBe("new");
});

test("a new project builds and imports", async () => {
  const project = new TestProject();
  const { exitCode, all } = await project.run(["init"]);
  expect(exitCode, all).toBe(0);
  await project.build(QUICK);
  expect(await project.python("import project.primes as m; print(m.__file__[-4:])")).toBe(".pyd");
});

test("watch rebuilds and runs its command at each save", async () => {
  const project = oneModule("VALUE", '#include "value.h"', "", { "value.h": "#define VALUE 1\n" });
  const args = [cli, "watch", "--profile", "dev", "--", "python", "-c", "import m; print('value', m.value())"];
  const child = execa(process.execPath, args, { cwd: project.root, env: project.env, reject: false });
  onTestFinished(async () => {
    child.kill();
    await child;
  });
  const lines: string[] = [];
  createInterface(child.stdout).on("line", (line) => lines.push(line));
  await eventually(() => expect(lines).toContain("value 1"));
  project.write({ saved: "#define VALUE 2\n" });
  renameSync(project.path("saved"), project.path("value.h"));
  await eventually(() => expect(lines).toContain("value 2"));
});

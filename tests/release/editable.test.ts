import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { Environment, offlineInstallers } from "../backend/clients.ts";
import { pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { askPython, cythonIs } from "../support/tools.ts";
import { vendored } from "./support.ts";

const GENERATE = `[[tool.pyxbuild.generate]]
run = ["{python}", "gen.py", "{out}/pkg/table.txt", "{out}/pkg/data/made.txt"]
outputs = ["{out}/pkg/table.txt", "{out}/pkg/data/made.txt"]
[tool.pyxbuild.modules]
namespaces = false
`;

async function installed(config: string, folder: string) {
  const files = {
    "pyproject.toml": `[build-system]\nrequires = ["cython"]\n${pyproject(config)}`,
    "gen.py": 'import sys\nfor path in sys.argv[1:]:\n    open(path, "w").write("made")\n',
    "src/pkg/__init__.py": "from . import fast\n",
    "src/pkg/plain.py": "",
    "src/pkg/data/kept.txt": "kept",
    "src/pkg/fast.pyx": 'include "part.pxi"\ndef f(x):\n    return divide(x) + 1\n',
    "src/pkg/part.pxi": "cdef divide(x):\n    return 6 // x\n",
  };
  const project = await vendored(new TestProject(files, join(scratchFolder(), folder)));
  const environment = await Environment.create(await offlineInstallers());
  await environment.pip("install", "-e", project.root, "-Cprofile=dev");
  return { project, environment };
}

describe("an editable install in a folder with accents", () => {
  let project: TestProject;
  let environment: Environment;
  beforeAll(async () => {
    ({ project, environment } = await installed(GENERATE, "Téléchargements"));
  });

  test("has what the build made beside its own data, however that is asked for", async () => {
    const code = `import importlib.resources as r, pathlib, pkgutil, pkg.plain
print(*[r.files("pkg").joinpath(name).read_text() for name in ("table.txt", "data/made.txt", "data/kept.txt")])
print(pkgutil.get_data("pkg", "table.txt").decode(), pathlib.Path(pkg.plain.__file__).with_name("table.txt").read_text())`;
    expect(await environment.evaluate(code)).toBe("made made kept\nmade made");
  });

  test("shows the lines of Cython sources in a traceback, from any folder", async () => {
    const { stderr } = await environment.attempt([environment.python, "-c", "import pkg; pkg.fast.f(0)"]);
    expect(stderr).toContain(`File "${project.path("src/pkg/fast.pyx")}", line 3`);
    expect(stderr).toMatch(/return divide\(x\) \+ 1.*return 6 \/\/ x/s);
  });

  test.each([
    [2, { LC_ALL: "C" }],
    [3, { LC_ALL: "C", PYTHONUTF8: "0", PYTHONCOERCECLOCALE: "0" }],
  ])("imports and rebuilds (%i) under %j", async (answer, env) => {
    project.write({ "src/pkg/other.pyx": `V = ${answer}\n` });
    expect(await environment.evaluate("import pkg.other; print(pkg.other.V)", env)).toBe(`${answer}`);
  });
});

test("PyInstaller freezes an editable install as it is now, with a separate runtime too", async () => {
  const config = (await cythonIs(">=3.1")) ? "[tool.pyxbuild.cython]\nshared-runtime = true\n" : "";
  const { project, environment } = await installed(config, "project");
  const tools = dirname(await askPython<string>("import PyInstaller; result = PyInstaller.__path__[0]", null));
  const site = await environment.evaluate("import sysconfig; print(sysconfig.get_path('purelib'))");
  writeFileSync(join(site, "tools.pth"), `${tools}\n`);
  writeFileSync(join(environment.folder, "app.py"), "import pkg\nprint(pkg.fast.f(2))\n");
  project.edit("src/pkg/fast.pyx", "+ 1", "+ 10");
  await environment.run([environment.python, "-m", "PyInstaller", "--log-level", "ERROR", "app.py"]);
  project.remove("build");
  expect(await environment.run([join(environment.folder, "dist/app/app")])).toBe("13");
});

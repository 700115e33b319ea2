import { readdirSync, readFileSync, renameSync, rmSync, statSync, truncateSync, utimesSync } from "node:fs";
import { basename, join } from "node:path";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { STARTS_NOTHING } from "../support/processes.ts";
import { programIn, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule } from "../support/sources.ts";
import { python } from "../support/tools.ts";
import { BUILD_SYSTEM, type Clients, Environment, pathWithoutNode, setUpClients } from "./clients.ts";

let clients: Clients;
beforeAll(async () => {
  clients = await setUpClients();
});

const VALUE = "import pkg.plain; print(pkg.plain.value())";

const FILES = {
  "pyproject.toml": `${BUILD_SYSTEM("cython")}${pyproject()}
[project.scripts]
hello = "pkg:hello"
[tool.pyxbuild.modules]
data = { pkg = ["*.txt"] }
[[tool.pyxbuild.extensions]]
each = ["src/pkg/**/*.pyx"]
[[tool.pyxbuild.extensions]]
name = "pkg.plain"
sources = ["native/plain.c"]
`,
  "src/pkg/__init__.py": "def hello() -> None:\n    print('hello')\n",
  "src/pkg/py.typed": "",
  "src/pkg/table.txt": "rows",
  "src/pkg/fast.pxd": "cdef int twice(int x)\n",
  "src/pkg/fast.pyx": "cdef int twice(int x):\n    return 2 * x\ndef value():\n    return twice(1)\n",
  "native/plain.c": cModule("plain", "ANSWER + EXTRA", '#include "answer.h"'),
  "native/answer.h": "#define ANSWER 1\n",
};

async function installEditable(env = {}) {
  const project = new TestProject(FILES, join(scratchFolder(), "my projéct"));
  const environment = await Environment.create({ ...clients.env, ...env });
  const install = environment.pipCommand("install", "-e", project.root, "-Cprofile=dev");
  await environment.run(install, { CFLAGS: "-DEXTRA=100" });
  return { project, environment };
}

function stateFile(project: TestProject): string {
  const installs = project.path("build/pyxbuild/editable");
  return join(installs, readdirSync(installs)[0] as string, "state");
}

const installedFiles = ({ folder }: Environment) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));

const setAnswer = (project: TestProject, answer: number | string) =>
  project.write({ "native/answer.h": `#define ANSWER ${answer}\n` });

test("the first import starts nothing and loads little, and nothing names pip's environment", async () => {
  const { project, environment } = await installEditable();
  const costly = "print([name for name in sys.modules if name.endswith(('.rebuild', 'json', 'subprocess'))])";
  expect(await environment.evaluate(`${STARTS_NOTHING}${VALUE}; ${costly}`)).toBe("101\n[]");
  const texts = installedFiles(environment).filter((path) => !/[\\/]bundle[\\/]|\.pyc$/.test(path));
  const naming = (path: string) => statSync(path).isFile() && readFileSync(path).includes("pip-build-env-");
  expect(texts.filter(naming)).toEqual([]);
  expect(readFileSync(stateFile(project), "utf8")).not.toContain("pip-build-env-");
  expect(readdirSync(project.path("src/pkg")).filter((name) => /\.(so|c)$/.test(name))).toEqual([]);
});

test("with the cache gone, the build requirements are provided afresh", async () => {
  const { project, environment } = await installEditable({ PYXBUILD_CACHE_DIR: join(scratchFolder(), "cache") });
  rmSync(environment.env.PYXBUILD_CACHE_DIR as string, { recursive: true });
  expect(await environment.evaluate(STARTS_NOTHING + VALUE)).toBe("101");
  setAnswer(project, 5);
  expect(await environment.evaluate(VALUE)).toBe("105");
  expect(await environment.evaluate(STARTS_NOTHING + VALUE)).toBe("105");
});

test("a moved project is named, and uninstalling leaves nothing", async () => {
  const { project, environment } = await installEditable();
  renameSync(project.root, `${project.root} moved`);
  const { stderr } = await environment.attempt([environment.python, "-c", VALUE]);
  expect(stderr).toContain(`editable from ${project.root}, which is gone`);
  await environment.pip("uninstall", "--yes", "pkg");
  expect(installedFiles(environment).filter((path) => basename(path).includes("pyxbuild"))).toEqual([]);
});

describe("pip install -e, isolated", () => {
  let project: TestProject;
  let environment: Environment;
  beforeAll(async () => {
    ({ project, environment } = await installEditable());
  });
  // Installing is slow, so these tests share one install, and each starts from the first sources, built.
  beforeEach(async () => {
    for (const folder of ["src", "native"]) project.remove(folder);
    project.write(FILES);
    expect(await environment.evaluate(VALUE)).toBe("101");
  });

  test("touching files, editing Python and an editor's swap file start nothing", async () => {
    utimesSync(project.path("native/answer.h"), new Date(), new Date());
    project.write({ "src/pkg/.fast.pyx.swp": "", "src/pkg/table.txt": "rows" });
    expect(await environment.evaluate(STARTS_NOTHING + VALUE)).toBe("101");
  });

  test("an edit is built with the install's flags and Cython, with no way to download anything", async () => {
    setAnswer(project, 2);
    project.edit("src/pkg/fast.pyx", "twice(1)", "twice(21)");
    const elsewhere = { CFLAGS: "-DEXTRA=0", PATH: "/nowhere", PIP_FIND_LINKS: undefined, UV_FIND_LINKS: undefined };
    expect(await environment.evaluate(`${VALUE}; import pkg.fast; print(pkg.fast.value())`, elsewhere)).toBe("102\n42");
    expect(await environment.evaluate(STARTS_NOTHING + VALUE)).toBe("102");
  });

  test("a failed rebuild is an ImportError with the compiler's message, every time, until it is mended", async () => {
    setAnswer(project, "no_such_name");
    const { stderr } = await environment.attempt([environment.python, "-c", VALUE]);
    expect(stderr).toMatch(/ImportError: rebuilding pkg failed:.*answer\.h:1:.*no_such_name/s);
    expect(await environment.evaluate(STARTS_NOTHING + VALUE, { PYXBUILD_EDITABLE_REBUILD: "0" })).toBe("101");
    const mendAndRetry = `
try:
    import pkg.plain
except ImportError:
    with open(${JSON.stringify(project.path("native/answer.h"))}, "w") as file:
        file.write("#define ANSWER 3\\n")
${VALUE}`;
    expect(await environment.evaluate(mendAndRetry)).toBe("103");
  });

  test("of several processes that import at once, one builds and all get the new module", async () => {
    setAnswer(project, 4);
    const imports = Array.from({ length: 6 }, () =>
      environment.attempt([environment.python, "-c", VALUE], { PYXBUILD_EDITABLE_VERBOSE: "1" }),
    );
    const results = await Promise.all(imports);
    expect(results.map(({ stdout }) => stdout)).toEqual(Array(6).fill("104"));
    expect(results.filter(({ stderr }) => stderr.includes("up to date"))).toHaveLength(1);
  });

  test("new Python files, resources, files beside a module, pkgutil and scripts all work", async () => {
    project.write({ "src/pkg/added.py": "NAME = 'added'\n", "src/pkg/more.txt": "more" });
    const code = `import importlib.resources, pathlib, pkgutil, pkg.added, pkg.fast
print(pkg.added.__file__)
print((importlib.resources.files("pkg") / "table.txt").read_text())
print(pathlib.Path(pkg.fast.__file__).with_name("more.txt").read_text())
print(*sorted(module.name for module in pkgutil.iter_modules(pkg.__path__)))`;
    expect((await environment.evaluate(code)).split("\n")).toEqual([
      project.path("src/pkg/added.py"),
      "rows",
      "more",
      "added fast plain",
    ]);
    expect(await environment.run([programIn(environment.folder, "hello")])).toBe("hello");
  });

  test("mypy and another package's cimport see the package", async () => {
    const other = new TestProject({
      "pyproject.toml": '[project]\nname = "other"\nversion = "1"\n',
      "other/__init__.py": "import pkg\nnumber: int = pkg.hello\n",
      "other/user.pyx": "from pkg.fast cimport twice\nprint(twice(8))\n",
    });
    const mypy = [python, "-m", "mypy", "--python-executable", environment.python, "other/__init__.py"];
    expect((await environment.attempt(mypy, {}, other.root)).all).toContain('expression has type "Callable[[], None]"');
    await other.build(["--inplace", "--profile", "dev", "--python", environment.python], { env: environment.env });
    expect(await environment.run([environment.python, "-c", "import other.user"], {}, other.root)).toBe("16");
  });

  test("a renamed module is there under its new name only", async () => {
    for (const name of ["pyproject.toml", "native/plain.c"])
      project.write({ [name]: project.read(name).replace(/(?<=pkg\.|_|")plain/g, "renamed") });
    const code =
      "import importlib.util, pkg.renamed; print(pkg.renamed.value(), importlib.util.find_spec('pkg.plain'))";
    expect(await environment.evaluate(code)).toBe("101 None");
    for (const name of ["pyproject.toml", "native/plain.c"])
      project.write({ [name]: project.read(name).replaceAll("renamed", "plain") });
    expect(await environment.evaluate(VALUE)).toBe("101");
  });

  test("a state file cut short, and pyxbuild clean, each mean a rebuild", async () => {
    truncateSync(stateFile(project), statSync(stateFile(project)).size - 3);
    expect((await environment.attempt([environment.python, "-c", STARTS_NOTHING + VALUE])).exitCode).toBe(9);
    expect(await environment.evaluate(VALUE)).toBe("101");

    expect((await project.run(["clean"])).exitCode).toBe(0);
    expect([project.exists("build/pyxbuild/editable"), project.exists("src/pkg/table.txt")]).toEqual([false, true]);
    const off = await environment.attempt([environment.python, "-c", VALUE], { PYXBUILD_EDITABLE_REBUILD: "0" });
    expect(off.stderr).toContain("ImportError: nothing is built");
    expect(await environment.evaluate(VALUE)).toBe("101");
  });
});

test("uv pip install -e with no node on PATH: a remapped package, a shared library and a program", async () => {
  const project = new TestProject({
    "pyproject.toml": `${BUILD_SYSTEM()}${pyproject()}
[tool.pyxbuild.modules]
packages = ["pkg", "pkg.sub"]
package-dir = { pkg = "lib" }
[[tool.pyxbuild.libraries]]
name = "answer"
kind = "shared"
sources = ["native/answer.c"]
[[tool.pyxbuild.libraries]]
name = "say"
kind = "executable"
sources = ["native/say.c"]
uses = ["lib:answer"]
[[tool.pyxbuild.extensions]]
name = "pkg.sub.plain"
sources = ["native/plain.c"]
uses = ["lib:answer"]
`,
    "lib/__init__.py": "",
    "lib/sub/__init__.py": "",
    "native/answer.c": '#include "answer_export.h"\nANSWER_API int answer(void) { return 1; }\n',
    "native/say.c": '#include <stdio.h>\nint answer(void);\nint main(void) { printf("%d", answer()); return 0; }\n',
    "native/plain.c": cModule("plain", "answer()", "int answer(void);"),
  });
  const environment = await Environment.create({ ...clients.env, PATH: pathWithoutNode() });
  await environment.uv("pip", "install", "-e", project.root);
  const value = "import pkg.sub.plain; print(pkg.sub.plain.value(), pkg.sub.__file__)";
  expect(await environment.evaluate(STARTS_NOTHING + value)).toBe(`1 ${project.path("lib/sub/__init__.py")}`);
  project.edit("native/answer.c", "return 1", "return 2");
  expect(await environment.evaluate(value)).toMatch(/^2 /);
  project.edit("native/answer.c", "return 2", "return 3");
  expect(await environment.run([programIn(environment.folder, "say")])).toBe("3");
});

test("without isolation: two projects share a namespace, and one's failure is not the other's", async () => {
  const environment = await Environment.create(clients.env);
  await environment.uv("pip", "install", clients.backendWheel);
  const part = (name: string) =>
    new TestProject({
      "pyproject.toml": `${BUILD_SYSTEM()}[project]\nname = "space-${name}"\nversion = "1"
[[tool.pyxbuild.extensions]]\nname = "space.${name}.plain"\nsources = ["plain.c"]\n`,
      [`src/space/${name}/__init__.py`]: "",
      "plain.c": cModule("plain", "1"),
    });
  const [first, second] = [part("first"), part("second")];
  await environment.uv("pip", "install", "--no-build-isolation", "-e", first.root, "-e", second.root);
  first.edit("plain.c", "FromLong(1)", "FromLong(");
  second.edit("plain.c", "FromLong(1)", "FromLong(2)");
  expect(await environment.evaluate("import space.second.plain as m; print(m.value())")).toBe("2");
  expect((await environment.attempt([environment.python, "-c", "import space.first"])).stderr).toContain("ImportError");
});

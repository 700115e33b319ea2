import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BUILD_SYSTEM, Environment, setUpClients } from "../backend/clients.ts";
import { STARTS_NOTHING } from "../support/processes.ts";
import {
  archiveNames,
  bareEnvironment,
  install,
  type JsonReport,
  projectWith,
  scratchFolder,
  type TestProject,
  unpackSdist,
  unzip,
} from "../support/project.ts";
import { DEV } from "../support/sources.ts";
import { expectCaught, STUBS, stubbed, TWICE } from "./support.ts";

const IN_PLACE = ["--inplace", ...DEV];
const STUB = "src/pkg/fast.pyi";

const stubStatus = ({ tasks }: JsonReport) => tasks.find(({ name }) => name === "pkg/fast.pyi")?.status;

const typingFiles = async (project: TestProject, ending: ".whl" | ".tar.gz") =>
  (await archiveNames(project.artifact(ending))).filter((name) => /\.pyi$|py\.typed$/.test(name));

const inWheel = async (project: TestProject, name: string) =>
  readFileSync(join(await unzip(project.artifact(".whl")), name), "utf8");

test("a stub follows its source, includes and cimports, and comes from the cache when they change back", async () => {
  const project = stubbed("", {
    "src/pkg/fast.pyx": 'from pkg.kinds cimport amount\ninclude "more.pxi"\ndef pay(amount sum):\n    pass\n',
    "src/pkg/kinds.pxd": "ctypedef int amount\n",
    "src/pkg/more.pxi": TWICE,
  });
  project.env.PYXBUILD_CACHE_DIR = scratchFolder();
  expect(stubStatus(await project.build(IN_PLACE))).toBe("ran");
  expect(project.read(STUB)).toContain("def pay(sum: int)");
  expect(project.exists("src/pkg/py.typed")).toBe(true);
  expect((await project.build(IN_PLACE)).tasks.filter(({ status }) => status !== "fresh")).toEqual([]);

  project.edit("src/pkg/kinds.pxd", "int", "double");
  await project.build(IN_PLACE);
  expect(project.read(STUB)).toContain("def pay(sum: float)");
  project.edit("src/pkg/more.pxi", "twice", "doubled");
  await project.build(IN_PLACE);
  expect(project.read(STUB)).toContain("def doubled(number: int) -> int");
  project.edit("src/pkg/more.pxi", "doubled", "twice");
  expect(stubStatus(await project.build(IN_PLACE))).toBe("cached");
  expect(project.read(STUB)).toContain("def twice(");

  project.write({ "MANIFEST.in": "graft src" });
  await project.build(["--sdist", "--wheel", "--verify", ...DEV]);
  expect(await typingFiles(project, ".tar.gz")).toEqual([]);
  expect(await typingFiles(project, ".whl")).toEqual(["pkg/fast.pyi", "pkg/py.typed"]);

  project.edit("pyproject.toml", "true", "false");
  await project.build(IN_PLACE);
  expect([STUB, "src/pkg/py.typed"].filter((name) => project.exists(name))).toEqual([]);
});

test("a generated stub is known without the build directory, and one that was edited or written by hand wins", async () => {
  const project = stubbed();
  await project.build(IN_PLACE);
  project.remove("build");
  project.write({ [STUB]: project.read(STUB).replaceAll("\n", "\r\n"), "src/pkg/removed.pyi": project.read(STUB) });
  project.edit("src/pkg/fast.pyx", "int number", "double number");
  await project.build(["--wheel", ...IN_PLACE]);
  expect(project.read(STUB)).toContain("number: float");
  expect(await typingFiles(project, ".whl")).toEqual(["pkg/fast.pyi", "pkg/py.typed"]);

  project.edit(STUB, "number: float", "number: complex");
  const { diagnostics } = await project.build(["--wheel", ...IN_PLACE]);
  expect(diagnostics).toMatchObject([{ severity: "warning", file: STUB, message: expect.stringContaining("edited") }]);
  expect(await inWheel(project, "pkg/fast.pyi")).toContain("number: complex");

  const own = { [STUB]: "def twice(number: bool) -> int: ...\n", "src/pkg/py.typed": "partial\n" };
  project.write(own);
  expect((await project.build(["--wheel", ...IN_PLACE])).diagnostics).toEqual([]);
  await project.run(["clean"]);
  for (const [name, text] of Object.entries(own)) expect(project.read(name)).toBe(text);
  await project.build(["--wheel", ...DEV]);
  for (const [name, text] of Object.entries(own)) expect(await inWheel(project, name.slice("src/".length))).toBe(text);

  project.remove(STUB);
  await project.build(IN_PLACE);
  expect(project.read(STUB)).toContain("number: float");
  await project.run(["clean"]);
  expect(project.exists(STUB)).toBe(false);
});

test("top-level modules, compiled packages, namespaces and compiled Python get stubs that checkers find", async () => {
  const extensions = `[[tool.pyxbuild.extensions]]
each = ["src/loose.pyx", "src/space/inner/__init__.pyx", "src/pkg/pure.py"]
[[tool.pyxbuild.extensions]]
sources = ["src/pkg/broken.pyx"]
optional = true`;
  const project = projectWith(STUBS + extensions, {
    "src/loose.pyx": TWICE,
    "src/space/inner/__init__.pyx": TWICE,
    "src/pkg/__init__.py": "",
    "src/pkg/pure.py": "import cython\n@cython.ccall\ndef twice(number: cython.int) -> cython.int:\n    return 2\n",
    "src/pkg/broken.pyx": 'cdef extern from "no_such_header.h":\n    pass\n',
  });
  await project.build(["--wheel", ...IN_PLACE]);
  expect(await typingFiles(project, ".whl")).toEqual([
    ...["loose-stubs/__init__.pyi", "loose.pyi", "pkg/pure.pyi", "pkg/py.typed"],
    ...["space/inner/__init__.pyi", "space/inner/py.typed"],
  ]);
  const candidates = ["src/loose.pyi", "src/loose-stubs", "src/pkg/pure.pyi", "src/pkg/broken.pyi"];
  expect(candidates.filter((name) => project.exists(name))).toEqual(["src/loose.pyi"]);
  const calls = ["loose", "space.inner", "pkg.pure"].map(
    (name) => `import ${name}\n${name}.twice(1)\n${name}.twice("1")  # wrong\n`,
  );
  await expectCaught((await install(project.artifact(".whl"))).python, calls.join(""));
});

test("an sdist with generated C gives a wheel with stubs where there is no Cython", async () => {
  const project = stubbed("[tool.pyxbuild.manifest]\ngenerated-c = true");
  await project.build(["--sdist"]);
  const bare = join(scratchFolder(), "venv");
  await bareEnvironment(bare);
  const unpacked = await unpackSdist(project.artifact(".tar.gz"));
  await unpacked.build(["--wheel", "--offline", ...DEV], { env: { VIRTUAL_ENV: bare } });
  expect(await inWheel(unpacked, "pkg/fast.pyi")).toContain("def twice(number: int) -> int");
});

test("a mistake in a source is reported once, and a Cython whose types cannot be read only costs the stub", async () => {
  const project = stubbed("", { "src/pkg/fast.pyx": "def twice(unknown_t number):\n    pass\n" });
  const failed = JSON.parse((await project.run(["build", "--json", "--keep-going", ...IN_PLACE])).stdout);
  expect(failed.diagnostics).toMatchObject([{ severity: "error", file: "src/pkg/fast.pyx", line: 1 }]);

  // As if a later Cython had renamed a stage of its pipeline.
  const rename = "import Cython.Compiler.ParseTreeTransforms as t; t.RemoveUnreachableCode.__name__ = 'Renamed'";
  project.write({ "src/pkg/fast.pyx": TWICE, "later/sitecustomize.py": rename });
  const env = { PYTHONPATH: project.path("later"), PYXBUILD_CACHE_DIR: scratchFolder() };
  const { diagnostics } = await project.build(IN_PLACE, { env });
  expect(diagnostics).toMatchObject([{ severity: "warning", message: expect.stringContaining("accepts anything") }]);
  expect(project.read(STUB)).toContain("def __getattr__(name: str) -> Any");
});

test("an editable install has stubs, which an import brings up to date, beside modules built in place", async () => {
  const project = stubbed("", { "src/pkg/__init__.py": "from .fast import twice as twice\n" });
  project.edit("pyproject.toml", "[project]", `${BUILD_SYSTEM("cython")}[project]`);
  const [module] = (await project.build(IN_PLACE)).artifacts.filter((path) => /\.(so|pyd)$/.test(path));
  project.remove(STUB);
  const environment = await Environment.create((await setUpClients()).env);
  await environment.pip("install", "-e", project.root, "-Cprofile=dev");
  expect(project.read(STUB)).toContain("number: int");
  expect(await environment.evaluate(`${STARTS_NOTHING}import pkg; print(pkg.__file__)`)).toBe(
    project.path("src/pkg/__init__.py"),
  );

  project.edit("src/pkg/fast.pyx", "int number) -> int", "str number) -> str");
  expect(await environment.evaluate("import pkg; print(pkg.twice('a'))")).toMatch(/aa$/);
  await expectCaught(environment.python, 'import pkg\npkg.twice("a")\npkg.twice(1)  # wrong\n');
  expect(project.exists(module as string)).toBe(true);
});

test("export says that setuptools cannot write stubs", async () => {
  const { exitCode, stderr } = await stubbed().run(["export", "setuptools"]);
  expect(exitCode).toBe(2);
  expect(stderr).toContain("cython.stubs");
});

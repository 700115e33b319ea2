import { mkdirSync, readdirSync, realpathSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { Observer } from "../../src/base/observer.ts";
import { compareSnapshot } from "../../src/base/snapshot.ts";
import { loadProject } from "../../src/config/load.ts";
import { type BuildOptions, DEFAULT_OPTIONS } from "../../src/model/options.ts";
import type { Cell } from "../../src/model/toolchain.ts";
import { resolveCells } from "../../src/toolchain/cells.ts";
import { preprocessorArgs } from "../../src/toolchain/dialects/common.ts";
import { installHint } from "../../src/toolchain/install-hints.ts";
import { choosePython } from "../../src/toolchain/python/choose.ts";
import { contextIn, refusal } from "../support/diagnostics.ts";
import { bareEnvironment, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { lacks, python, pythonEnvironment } from "../support/tools.ts";
import { compileOf } from "./support.ts";

const which = (program: string) => new Observer("/").which(program) as string;
const gcc = which("gcc");

beforeEach(() => void vi.stubEnv("VIRTUAL_ENV", pythonEnvironment).stubEnv("CC", "").stubEnv("CXX", ""));

const script = (project: TestProject, name: string, body: string) => project.writeProgram(name, `#!/bin/sh\n${body}\n`);

/** Leaves only these programs on PATH. */
function onlyOnPath(...programs: string[]): void {
  const folder = scratchFolder();
  for (const program of programs) symlinkSync(which(program), join(folder, program));
  vi.stubEnv("PATH", folder);
}

/** The test Python, describing itself with some values replaced. */
function disguisedPython(project: TestProject, patch: string): string {
  project.write({ "disguise/sitecustomize.py": `import sysconfig\n${patch}\n` });
  return script(project, "python", `PYTHONPATH='${project.path("disguise")}' exec '${python}' "$@"`);
}

async function cellsOf(project: TestProject, options: Partial<BuildOptions> = {}, cython = false) {
  const context = contextIn(project.root);
  const cells = await resolveCells(
    await loadProject(context),
    { ...DEFAULT_OPTIONS, ...options },
    { cython, requirements: [] },
    context,
  );
  return { cells, cell: cells[0] as Cell, context };
}

const plainProject = (rest = "") => new TestProject({ "pyproject.toml": pyproject(rest) });

describe.skipIf(process.platform === "win32")("the Python", () => {
  test("is the active environment's, else the project's; a request may be a version or a folder", async () => {
    const project = plainProject();
    await bareEnvironment(project.path(".venv"));
    const chosen = async (request?: string) => (await choosePython(request, contextIn(project.root))).executable;
    const active = await choosePython(undefined, contextIn(project.root));
    expect(dirname(active.executable)).toBe(dirname(python));
    expect(await chosen(active.version.slice(0, 2).join("."))).toBe(active.executable);
    expect(await chosen(project.path(".venv"))).toBe(project.path(".venv/bin/python"));
    vi.stubEnv("VIRTUAL_ENV", "").stubEnv("CONDA_PREFIX", "");
    expect(await chosen()).toBe(project.path(".venv/bin/python"));
  });

  test("behind a pyenv shim follows .python-version, and a change to that file is seen", async () => {
    const project = plainProject();
    script(project, "pyenv/shims/python3", "exit 1");
    for (const version of ["3.50.2", "3.50.10", "3.51.0"]) {
      mkdirSync(project.path(`pyenv/versions/${version}/bin`), { recursive: true });
      symlinkSync(realpathSync(python), project.path(`pyenv/versions/${version}/bin/python3`));
    }
    project.write({ "pyenv/version": "3.51.0\n" });
    vi.stubEnv("VIRTUAL_ENV", "").stubEnv("CONDA_PREFIX", "").stubEnv("PYENV_VERSION", "");
    vi.stubEnv("PYENV_ROOT", project.path("pyenv")).stubEnv("PATH", project.path("pyenv/shims"));
    const context = contextIn(project.root);
    expect((await choosePython(undefined, context)).executable).toContain("3.51.0");
    project.write({ ".python-version": "3.50\n" });
    expect(compareSnapshot(context.observer.snapshot())).toBe("changed");
    expect((await choosePython(undefined, contextIn(project.root))).executable).toContain("3.50.10");
  });

  test.each([
    ["3.99", /no Python matches '3.99' \| .*uv python install 3.99.*Found: 3\./],
    ["3.7", /needs 3.9 or later/],
    ["./nothing", /there is no Python at \.\/nothing/],
  ])("'%s' is refused", async (request, text) => {
    expect(await refusal(() => choosePython(request, contextIn(scratchFolder())))).toMatch(text);
  });

  test("without headers gets the command that installs them", async () => {
    const project = plainProject();
    const patch = `sysconfig.get_config_vars()["INCLUDEPY"] = "/none"
paths = sysconfig.get_paths()
sysconfig.get_paths = lambda *args, **kwargs: {**paths, "include": "/none", "platinclude": "/none"}`;
    const pythons = [disguisedPython(project, patch)];
    expect(await refusal(() => cellsOf(project, { pythons }, true))).toMatch(
      /no Python\.h in \/none \| Install them: .*python/,
    );
  });

  test("that is free-threaded gets a version-specific wheel in place of an abi3 one, with a notice", async () => {
    const project = plainProject('[tool.pyxbuild]\nlimited-api = "3.9"\n');
    expect((await cellsOf(project)).cell).toMatchObject({ limitedApi: [3, 9], suffix: ".abi3.so" });
    const pythons = [disguisedPython(project, 'sysconfig.get_config_vars()["Py_GIL_DISABLED"] = 1')];
    const { cell, context } = await cellsOf(project, { pythons });
    expect([cell.limitedApi, cell.suffix]).toEqual([undefined, cell.python.extensionSuffix]);
    expect(context.diagnostics).toMatchObject([
      { severity: "note", line: 5, message: expect.stringMatching(/free-threaded.* cp3\d+t only/) },
    ]);
  });

  test("that is free-threaded, and 3.15, builds for abi3t if the project asks", async () => {
    const project = plainProject('[tool.pyxbuild]\nlimited-api = "3.15"\nabi3t = true\n');
    const patch = `import collections, sys
sysconfig.get_config_vars()["Py_GIL_DISABLED"] = 1
sys.version_info = collections.namedtuple("version", "major minor micro releaselevel serial")(3, 15, 0, "final", 0)`;
    const { cell } = await cellsOf(project, { pythons: [disguisedPython(project, patch)] });
    expect(cell).toMatchObject({ limitedApi: [3, 15], abi3t: true, suffix: ".abi3t.so" });
    expect(preprocessorArgs(cell, compileOf())).toEqual(
      expect.arrayContaining(["-DPy_LIMITED_API=0x030f0000", "-DPy_TARGET_ABI3T=0x030f0000"]),
    );
  });
});

describe.skipIf(process.platform !== "linux" || lacks("gcc"))("the compiler", () => {
  test("is not started once it is known, and is asked again when the cache is damaged", async () => {
    const project = plainProject();
    vi.stubEnv("PYXBUILD_CACHE_DIR", project.path("cache"));
    vi.stubEnv("CC", gcc);
    const answers = () => readdirSync(project.path("cache/compilers")).map((name) => `cache/compilers/${name}`);
    const written = () => answers().map((path) => statSync(project.path(path)).ino);
    const { cell } = await cellsOf(project);
    expect(cell.compiler).toMatchObject({ name: "gcc", systemIncludeDirs: expect.arrayContaining(["/usr/include"]) });
    const first = written();
    expect((await cellsOf(project)).cell.compiler).toEqual(cell.compiler);
    expect(written()).toEqual(first);
    for (const path of answers()) project.write({ [path]: project.read(path).replaceAll("/usr/include", "/damaged") });
    expect((await cellsOf(project)).cell.compiler).toEqual(cell.compiler);
    expect(written()).not.toEqual(first);
  });

  test("is identified by a wrapper's content and by its variables, not by where it lies", async () => {
    const identity = async (flags: string) => {
      const project = plainProject();
      return (await cellsOf(project, { compilers: [script(project, "wrap", `exec gcc ${flags} "$@"`)] })).cell.compiler
        .identity;
    };
    const first = await identity("-DA");
    expect(await identity("-DA")).toBe(first);
    expect(await identity("-DB")).not.toBe(first);
    vi.stubEnv("CPATH", "/opt/include");
    expect(await identity("-DA")).not.toBe(first);
  });

  test("is found although the cache cannot be written", async () => {
    const project = plainProject();
    vi.stubEnv("PYXBUILD_CACHE_DIR", project.path("pyproject.toml/cache"));
    expect((await cellsOf(project)).cell.compiler.version).toMatch(/^\d+\./);
  });

  test.skipIf(lacks("clang"))(
    "follows --compiler before CC, with the matching C++ driver; repeats fall together",
    async () => {
      vi.stubEnv("CC", "clang -DX");
      expect((await cellsOf(plainProject())).cell.compiler).toMatchObject({ name: "clang", cxx: ["clang++", "-DX"] });
      const { cells } = await cellsOf(plainProject(), { compilers: ["gcc", "clang", "gcc", "gcc -DY"] });
      expect(cells.map(({ label }) => label.replace(/^\w+-/, ""))).toEqual(["gcc", "clang", "gcc-2"]);
    },
  );

  test("when missing gets the command that installs it, once something needs it", async () => {
    const project = plainProject();
    onlyOnPath("gcc", "as", "ld");
    expect((await cellsOf(project)).cell.compiler.missing).toEqual({
      cxx: expect.objectContaining({ hint: `Install it: ${installHint("g++")}` }),
    });
    vi.stubEnv("PATH", scratchFolder());
    expect((await cellsOf(project)).cells).toHaveLength(1);
    expect(await refusal(() => cellsOf(project, {}, true))).toBe(
      `no C compiler was found | Install one: ${installHint("gcc")}`,
    );
  });

  test.each([
    ["clag", "Did you mean 'clang'?"],
    ["nothing", "Give one of gcc, clang, zig"],
    ["mingw", "compiles only for Windows"],
    ["false", "does not work"],
    ["gcc '-DX", "cannot be split into arguments"],
  ])("'%s' is refused", async (request, text) => {
    expect(await refusal(() => cellsOf(plainProject(), { compilers: [request] }))).toContain(text);
  });
});

import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Environment, offlineInstallers } from "../backend/clients.ts";
import { archiveNames, type Files, projectWith, pyproject, TestProject } from "../support/project.ts";
import { cModule, DEV, extension } from "../support/sources.ts";
import { toolPath } from "../support/tools.ts";
import { vendored } from "./support.ts";

const BASE = { README: "", "pkg/__init__.py": "" };

function inMonorepo(config: string, own: Files, beside: Files): TestProject {
  const top = new TestProject(beside);
  return new TestProject({ "pyproject.toml": pyproject(config), ...BASE, ...own }, top.path("python"));
}

const plain = (keys: string, head = "") =>
  [extension("pkg.m", ["pkg/m.c"], keys), { "pkg/m.c": cModule("m", "1", head) }] as const;
const cython = (keys: string, text: string) => [`[tool.pyxbuild.${keys}\n`, { "pkg/m.pyx": text }] as const;

describe("an sdist that would lack a file from above the project says so", () => {
  test.each<[string, string, Files]>([
    ["x.h", ...plain('include-dirs = ["../core"]', '#include "x.h"')],
    ["x.h", ...plain('extra-compile-args = ["-I../core"]', "#include <x.h>")],
    ["x.h", ...plain("", '#include "../../core/x.h"')],
    ["x.h", ...plain('depends = ["../core/x.h"]')],
    ["x.map", ...plain('extra-link-args = ["-Wl,--version-script=../core/x.map"]')],
    ["x.o", ...plain('extra-objects = ["../core/x.o"]')],
    ["libx.a", ...plain('libraries = ["x"]\nlibrary-dirs = ["../core"]')],
    ["x.pxd", ...cython('defaults]\ninclude-dirs = ["../core"]', "cimport x\n")],
    ["x.pxd", ...cython('cython]\ninclude-path = ["../core"]', "cimport x\n")],
    ["x.pxi", ...cython("cython]", 'include "../../core/x.pxi"\n')],
    ["x.py", '[[tool.pyxbuild.generate]]\nrun = ["{python}", "../core/x.py"]\noutputs = ["{out}/a.txt"]\n', {}],
  ])("%s, with %j", async (name, config, files) => {
    const project = inMonorepo(config, files, { [`core/${name}`]: "" });
    const { exitCode, stderr } = await project.run(["--sdist", "--strict"]);
    expect([exitCode, project.exists("dist")]).toEqual([1, false]);
    expect(stderr).toContain(`needs ../core/${name}, which is outside the project`);
    expect(stderr).toContain('set root = ".."');
  });

  test("but not for one that an absolute path finds, which is the system's", async () => {
    const system = new TestProject({ "x.h": "", "x.pxd": "" });
    const [config, files] = cython(
      `defaults]\ninclude-dirs = ['${system.root}']\n[tool.pyxbuild.cython]\ninclude-path = ['${system.root}']`,
      'cimport x\ncdef extern from "x.h":\n    pass\n',
    );
    expect((await inMonorepo(config, files, {}).build(["--strict", ...DEV])).diagnostics).toEqual([]);
  });
});

test("a file that only the compiler can find is named, also when nothing is compiled again", async () => {
  const head = "#define QUOTE(x) #x\n#define NAME(x) QUOTE(x.h)\n#include NAME(hidden)";
  const [config, files] = plain("", head);
  const project = projectWith(config, { ...BASE, ...files, "pkg/hidden.h": "" });
  for (const _ of ["first", "again"])
    expect((await project.build(DEV)).diagnostics).toMatchObject([
      { message: "the build read pkg/hidden.h, which the sdist lacks" },
    ]);
  expect((await project.run(["--strict", ...DEV])).exitCode).toBe(1);
  project.write({ "pyproject.toml": pyproject(plain('depends = ["pkg/hidden.h"]')[0]) });
  expect((await project.build(DEV)).diagnostics).toEqual([]);
});

test("with manifest.root, a monorepo's sdist passes check and twine, and pip and uv install it", async () => {
  const config = `license-files = ["LICENSE"]\nreadme = "README.md"\n[tool.pyxbuild.manifest]\nroot = ".."
${extension("pkg.m", ["pkg/m.pyx", "../core/x.c"], 'include-dirs = ["../core/include"]')}`;
  const own = {
    LICENSE: "ours",
    "README.md": "# pkg\n",
    "pkg/m.pyx": 'from y cimport y\ncdef extern from "x.h":\n    int x()\nV = x() + y()\n',
  };
  const project = await vendored(
    inMonorepo(config, own, {
      "core/x.c": '#include "../shared/n.h"\nint x(void) { return N; }\n',
      "core/include/x.h": "int x(void);\n",
      "core/include/y.pxd": "cdef inline int y():\n    return 2\n",
      "core/unused.c": "",
      "shared/n.h": "#define N 40\n",
    }),
  );
  const checked = await project.run(["check", "--strict", "-o", "dist", ...DEV]);
  expect(checked.exitCode, checked.all).toBe(0);
  const sdist = project.artifact(".tar.gz");
  expect((await archiveNames(sdist)).filter((name) => !name.startsWith("python/"))).toEqual(
    "LICENSE PKG-INFO core/include/x.h core/include/y.pxd core/x.c pyproject.toml shared/n.h".split(" "),
  );
  expect((await project.run(["--why", "../shared/n.h"])).stdout).toContain("is in the sdist");
  const env = await offlineInstallers();
  for (const installer of ["pip", "uv"]) {
    const environment = await Environment.create(env);
    await (installer === "pip" ? environment.pip("install", sdist) : environment.uv("pip", "install", sdist));
    expect(await environment.evaluate("import pkg.m; print(pkg.m.V)")).toBe("42");
    await environment.run([toolPath("twine"), "check", "--strict", sdist]);
  }
});

test("exclude-data also keeps out a header from elsewhere, and what the build made", async () => {
  const write = JSON.stringify([
    "{python}",
    "-c",
    "import sys; [open(p, 'w') for p in sys.argv[1:]]",
    "{out}/pkg/a.log",
    "{out}/pkg/b.txt",
  ]);
  const config = `[tool.pyxbuild]\ndefaults.include-dirs = ["vendor"]\nmodules.exclude-data = { "*" = ["*.h", "*.log"] }
[[tool.pyxbuild.generate]]\nrun = ${write}\noutputs = ["{out}/pkg/a.log", "{out}/pkg/b.txt"]\n`;
  const files = { "pkg/m.pyx": "", "pkg/d.pxd": 'cdef extern from "lib.h":\n    pass\n', "vendor/lib.h": "" };
  const project = projectWith(config, { ...BASE, ...files });
  await project.build(["--wheel", ...DEV]);
  const names = await archiveNames(project.artifact(".whl"));
  expect(names.filter((name) => /^pkg\/.*\.(pxd|h|log|txt)$/.test(name))).toEqual(["pkg/b.txt", "pkg/d.pxd"]);
});

test("a glob of inputs passes over version-control files", async () => {
  const config = '[[tool.pyxbuild.generate]]\nrun = ["true"]\ninputs = ["vendor/**"]\noutputs = ["{out}/a.h"]\n';
  const project = projectWith(config, {
    ...BASE,
    "vendor/v.c": "",
    "vendor/.git": "gitdir: ..\n",
    "vendor/.gitignore": "",
  });
  const { exitCode, stdout } = await project.run(["--manifest-only", "--strict"]);
  expect([exitCode, stdout.split("\n").filter((name) => name.startsWith("vendor"))]).toEqual([0, ["vendor/v.c"]]);
});

test("a fresh checkout gets the very same wheel from the cache, and another after an edit to its data", async () => {
  const [config, files] = plain("", `/* ${Date.now()} */`);
  const build = async (more: Files) => {
    const project = projectWith(config, { ...BASE, ...files, ...more });
    const { tasks } = await project.build(["--wheel"]);
    return { status: tasks.at(-1)?.status, bytes: readFileSync(project.artifact(".whl")) };
  };
  const first = await build({});
  expect(await build({})).toEqual({ ...first, status: "cached" });
  expect((await build({ "pkg/__init__.py": "x = 1\n" })).status).toBe("ran");
});

import { readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { tryStat } from "../../src/base/snapshot.ts";
import { readBinary } from "../../src/binary/read.ts";
import { bareEnvironment, projectWith, scratchFolder, TestProject, unzip } from "../support/project.ts";
import { cModule, extension, QUICK } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";

describe.skipIf(lacks("readelf"))("with -g in CFLAGS", () => {
  const checkout = () =>
    projectWith(extension("pkg.a", ["pkg/a.pyx", "native/n.c"]), {
      "pkg/__init__.py": "",
      "pkg/a.pyx": "def f(double[:] x):\n    return x[0]\n",
      "pkg/b.pyx": "",
      "native/n.c": "int n(void) { return 1; }\n",
    });

  async function compiledFiles(project: TestProject, CFLAGS: string): Promise<string[]> {
    await project.build(["--wheel"], { env: { CFLAGS } });
    const folder = join(await unzip(project.artifact(".whl")), "pkg");
    const module = join(folder, readdirSync(folder).find((name) => name.startsWith("a.")) as string);
    const { stdout } = await execa("readelf", ["--debug-dump=info", "--dwarf-depth=1", module]);
    const units = [...stdout.matchAll(/DW_AT_name .*: (.*)\n.*DW_AT_comp_dir .*: (.*)/g)];
    expect(units.length).toBeGreaterThan(1);
    return units.map(([, name = "", folder = ""]) => resolve("/", folder, name));
  }

  test("each checkout's debug information names files that exist in it", async () => {
    for (const project of [checkout(), checkout()]) {
      const files = await compiledFiles(project, "-O0 -g -gz");
      expect(files.filter((file) => !file.startsWith(project.root) || !tryStat(file))).toEqual([]);
    }
  });

  test.each(["file", "debug"])("the packager's -f%s-prefix-map is followed", async (kind) => {
    const project = checkout();
    const files = await compiledFiles(project, `-O0 -g -f${kind}-prefix-map=${project.root}=/usr/src/debug/pkg`);
    expect(files.map((file) => project.exists(file.replace("/usr/src/debug/pkg/", "")))).toEqual(files.map(() => true));
  });
});

test.skipIf(process.platform !== "linux")(
  "the prefix of a Python laid out as conda's is searched, and only then",
  async () => {
    const prefix = new TestProject(
      { "include/seven.h": "int seven(void);\n", "seven.c": "int seven(void) { return 7; }\n" },
      scratchFolder(),
    );
    const interpreter = await bareEnvironment(prefix.root);
    const { stdout: site } = await execa(interpreter, ["-c", "import sysconfig; print(sysconfig.get_path('purelib'))"]);
    const flags = `v["CFLAGS"] += " -isystem ${prefix.path("include")}"; v["LDSHARED"] += " -L${prefix.path("lib")}"`;
    new TestProject({ "flags.pth": `import sysconfig; v = sysconfig.get_config_vars(); ${flags}\n` }, site);
    await execa("cc", ["-shared", "-fPIC", "-o", "lib/libseven.so", "seven.c"], { cwd: prefix.root });
    const project = projectWith(extension("m", ["m.c"], 'libraries = ["seven"]') + extension("n", ["n.c"]), {
      "m.c": cModule("m", "seven()", "#include <seven.h>"),
      "n.c": cModule("n"),
    });
    const args = [...QUICK, "--python", interpreter];
    expect((await project.run(args)).stderr).toMatch(/error.*seven/);
    prefix.write({ "conda-meta/history": "" });
    const { artifacts } = await project.build(args);
    expect(await project.python("import m; print(m.value())")).toBe("7");
    expect(artifacts.map((path) => readBinary(project.path(path)).runpaths)).toEqual([
      [join(dirname(dirname(interpreter)), "lib")],
      [],
    ]);
  },
);

import { readdirSync, statSync, truncateSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { onLinux, onPosix } from "../support/processes.ts";
import { archiveNames, type Files, pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule, extension, moduleNames, QUICK, redone, tasksThat } from "../support/sources.ts";
import { lacks, python } from "../support/tools.ts";

const FILES = {
  "README.md": "",
  "pyproject.toml": pyproject(
    extension("a", ["c/a.c"], 'include-dirs = ["first", "second", "third"]') + extension("b", ["c/b.c"]),
  ),
  "c/a.c": cModule("a", "N", '#include "outer.h"'),
  "c/b.c": cModule("b", "LEVEL", "#ifndef LEVEL\n#define LEVEL 0\n#endif"),
  "first/.keep": "",
  "second/outer.h": "#include <inner.h>\n",
  "second/inner.h": "#define N 1\n",
  "third/.keep": "",
};

async function built(files: Files = {}, root?: string) {
  const project = new TestProject({ ...FILES, ...files }, root);
  project.env.PYXBUILD_CACHE_DIR = scratchFolder();
  await project.build(QUICK);
  return project;
}

const values = (project: TestProject) => project.python("import a, b; print(a.value(), b.value())");
const everyFile = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

test("editing a header that no configuration names recompiles exactly its users, and says why", async () => {
  const project = await built();
  project.write({ "second/inner.h": "#define N 2\n" });
  const report = await project.build(QUICK);
  expect(redone(report)).toEqual(["compile c/a.c", "link a"]);
  expect(report.tasks.find(({ name }) => name === "c/a.c")?.reason).toBe("second/inner.h changed");
  expect(await values(project)).toBe("2 0");

  project.write({ "second/inner.h": "#define N 2 /* the same object */\n" });
  const { stderr } = await project.run(["--explain", ...QUICK]);
  expect(stderr).toContain("second/inner.h changed");
  expect(stderr).not.toContain("link");
});

test("a header that appears earlier on the search path is a change; a later one is not", async () => {
  const project = await built();
  project.write({ "third/inner.h": "#define N 3\n" });
  expect(redone(await project.build(QUICK))).toEqual([]);
  for (const [path, text, expected] of [
    ["first/inner.h", "#define N 4\n", "4 0"],
    ["c/outer.h", '#if __has_include("maybe.h")\n#define N 6\n#else\n#define N 5\n#endif\n', "5 0"],
    ["third/maybe.h", "", "6 0"],
    ["first/errno.h", "#include_next <errno.h>\n", "6 0"],
  ] as const) {
    project.write({ [path]: text });
    expect(tasksThat(await project.build(QUICK), "ran"), path).toContain("compile c/a.c");
    expect(await values(project), path).toBe(expected);
  }
});

test.skipIf(!onLinux)("a flag, CFLAGS and LDFLAGS each rebuild what they affect, and only that", async () => {
  const project = await built();
  project.edit("pyproject.toml", '["c/b.c"]', '["c/b.c"]\ndefine-macros = { LEVEL = 5 }');
  const report = await project.build(QUICK);
  expect(redone(report)).toEqual(["compile c/b.c", "link b"]);
  expect(report.tasks.find(({ name }) => name === "c/b.c")?.reason).toContain("added -DLEVEL=5");
  expect(await values(project)).toBe("1 5");
  expect(redone(await project.build(QUICK, { env: { LDFLAGS: "-Wl,-O1" } }))).toEqual(["link a", "link b"]);
  expect(redone(await project.build(QUICK, { env: { CFLAGS: "-O1" } }))).toHaveLength(4);
  expect(tasksThat(await project.build(QUICK, { env: { CPATH: project.path("third") } }), "ran")).toContain(
    "compile c/b.c",
  );
});

test.skipIf(lacks("gcc"))("a compiler replaced under the same name rebuilds", async () => {
  const project = await built();
  project.env.CC = project.path("tools/gcc");
  for (const level of [7, 8]) {
    project.writeProgram(
      "tools/gcc",
      `#!${python}\nimport os, sys\nos.execvp("gcc", ["gcc", "-DLEVEL=${level}", *sys.argv[1:]])\n`,
    );
    await project.build(QUICK);
    expect(await values(project)).toBe(`1 ${level}`);
  }
});

test("touching every file, or switching branch and back, compiles nothing", async () => {
  const project = await built();
  for (const path of everyFile(project.root)) utimesSync(path, new Date(), new Date());
  expect(redone(await project.build(QUICK))).toEqual([]);
  project.write({ "second/inner.h": "#define N 2\n" });
  await project.build(QUICK);
  project.write(FILES);
  expect(tasksThat(await project.build(QUICK), "ran")).toEqual([]);
  expect(await values(project)).toBe("1 0");
});

test("an edit that keeps the size and the modification time is seen", async () => {
  const project = await built();
  const header = project.path("second/inner.h");
  utimesSync(header, 1000, 1000);
  for (let run = 0; run < 2; run++) await project.run(QUICK);
  project.write({ "second/inner.h": "#define N 9\n" });
  utimesSync(header, 1000, 1000);
  await project.run(QUICK);
  expect(await values(project)).toBe("9 0");
});

test("deleting a header along with its #include is a rebuild", async () => {
  const project = await built();
  project.write({ "second/outer.h": "#define N 4\n" });
  project.remove("second/inner.h");
  await project.build(QUICK);
  expect(await values(project)).toBe("4 0");
});

test.for([
  ["a source, before the compiler reads it", "c/b.c", "#define LEVEL 0", "#define LEVEL 7", "before", "1 7"],
  ["a source, after the compiler has read it", "c/b.c", "#define LEVEL 0", "#define LEVEL 7", "after", "1 7"],
  ["a header not known before", "second/inner.h", "N 1", "N 7", "after", "7 0"],
] as const)("saving %s is cached under no wrong key", async ([, path, from, to, moment, edited]) => {
  const project = new TestProject({
    ...FILES,
    "save.py": `import pathlib, subprocess, sys
file = pathlib.Path("${path}")
def save(moment):
    if moment == "${moment}" and "${path === "c/b.c" ? path : "c/a.c"}" in sys.argv:
        file.write_text(file.read_text().replace("${from}", "${to}"))
save("before")
status = subprocess.call(sys.argv[1:])
save("after")
sys.exit(status)
`,
  });
  project.env.PYXBUILD_CACHE_DIR = scratchFolder();
  await project.build([...QUICK, "--launcher", `'${python}' save.py`]);
  const pristine = new TestProject(FILES);
  pristine.env.PYXBUILD_CACHE_DIR = project.env.PYXBUILD_CACHE_DIR;
  await pristine.build(QUICK);
  expect(await values(pristine)).toBe("1 0");
  await project.build(QUICK);
  expect(await values(project)).toBe(edited);
});

test.skipIf(!onPosix).for([
  ["extra-objects", 'extra-objects = ["lib/libn.a"]'],
  ["libraries", 'libraries = ["n"]\nlibrary-dirs = ["lib"]'],
  ["extra-link-args", 'extra-link-args = ["lib/libn.a"]'],
])("changing a static library given in %s relinks", async ([, keys]) => {
  const project = new TestProject({
    "pyproject.toml": pyproject(extension("m", ["m.c"], keys)),
    "m.c": cModule("m", "n()", "int n(void);"),
  });
  for (const n of [1, 2]) {
    project.write({ "lib/n.c": `int n(void) { return ${n}; }\n` });
    await execa("cc", ["-fPIC", "-c", "n.c"], { cwd: project.path("lib") });
    await execa("ar", ["rcs", "libn.a", "n.o"], { cwd: project.path("lib") });
    const report = await project.build(QUICK);
    if (n === 2) expect(redone(report)).toEqual(["link m"]);
    expect(await project.python("import m; print(m.value())")).toBe(`${n}`);
  }
});

test("after a rename only the new name is in the wheel and in place", async () => {
  const project = await built();
  await project.build(["--wheel", ...QUICK]);
  project.edit("pyproject.toml", 'name = "b"', 'name = "c"');
  project.write({ "c/b.c": cModule("c", "0") });
  await project.build(["--wheel", ...QUICK]);
  expect(moduleNames(await archiveNames(project.artifact(".whl")))).toEqual(["a", "c"]);
  expect(moduleNames(readdirSync(project.root).sort())).toEqual(["a", "c"]);
});

test("under a folder with a space and an accent, the second run does nothing", async () => {
  const project = await built({}, join(scratchFolder(), "my projéct"));
  await project.build();
  expect((await project.build()).tasks.map(({ status }) => status)).toEqual(Array(6).fill("fresh"));
});

test("a truncated state file or cache entry means a rebuild, never a wrong module", async () => {
  const project = await built();
  const cached = everyFile(join(project.env.PYXBUILD_CACHE_DIR as string, "results"));
  const damage = (paths: string[]) => {
    for (const path of paths) truncateSync(path, statSync(path).size >> 1);
  };
  damage(everyFile(project.path("build")));
  expect(tasksThat(await project.build(QUICK), "cached")).toHaveLength(4);
  for (const section of ["content", "keys"]) {
    project.remove("build");
    damage(cached.filter((path) => path.includes(section)));
    expect(tasksThat(await project.build(QUICK), "ran")).toHaveLength(4);
    expect(await values(project)).toBe("1 0");
  }
  damage(everyFile(project.env.PYXBUILD_CACHE_DIR as string));
  await project.build(QUICK);
  expect(await values(project)).toBe("1 0");
});

test.skipIf(lacks("strace"))(
  "a repeated --inplace loads no more than the entry point, yet sees every change",
  async () => {
    const project = await built({
      "pyproject.toml": pyproject(
        extension("a", ["c/a*.c"], 'include-dirs = ["first", "second"]') + extension("b", ["c/b.c"]),
      ),
    });
    const isNoOp = async (env = {}) => {
      const { stderr } = await execa("strace", ["-f", "-e", "trace=openat", ...project.command(QUICK)], {
        cwd: project.root,
        env: { ...project.env, ...env },
      });
      return !stderr.includes("main.mjs");
    };
    await project.run(QUICK);
    const changes = [
      () => project.write({ "second/inner.h": "#define N 2\n" }),
      () => project.write({ "first/inner.h": "#define N 3\n" }),
      () => project.write({ "c/a2.c": "int more;\n" }),
      () =>
        project.remove(
          readdirSync(project.root).find((name) => name.startsWith("b.") && name.endsWith(".so")) as string,
        ),
      () => project.edit("pyproject.toml", '"1.0"', '"1.1"'),
    ];
    for (const change of changes) {
      expect(await isNoOp(), `before ${change}`).toBe(true);
      change();
      expect(await isNoOp(), `${change}`).toBe(false);
    }
    expect(await isNoOp({ CFLAGS: "-DLEVEL=4" })).toBe(false);
    expect(await values(project)).toBe("3 4");
  },
);

import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { pyproject, scratchFolder, TestProject } from "../support/project.ts";
import { cModule, extension, QUICK, redone, tasksThat } from "../support/sources.ts";
import { lacks } from "../support/tools.ts";

const MIXED = {
  "pyproject.toml": pyproject(extension("m", ["m.pyx", "extra.c"])),
  "m.pyx": "def f():\n    return 1\n    unreachable = 2\n",
  "extra.c": '#warning "mind this"\nconst char *where = __FILE__;\n',
};

const SMALL = { "pyproject.toml": pyproject(extension("m", ["m.c"])), "m.c": cModule("m", "1") };

function withCache(files: Record<string, string>, cache = scratchFolder()): TestProject {
  const project = new TestProject(files);
  project.env.PYXBUILD_CACHE_DIR = cache;
  return project;
}

test("results serve another checkout, another build folder and a deleted one, with their warnings", async () => {
  const first = withCache(MIXED);
  const { diagnostics } = await first.build(QUICK);
  expect(diagnostics.map(({ file, line }) => `${file}:${line}`).sort()).toEqual(["extra.c:1", "m.pyx:3"]);

  const second = withCache(MIXED, first.env.PYXBUILD_CACHE_DIR);
  first.remove("build");
  for (const report of [
    await second.build(QUICK),
    await second.build([...QUICK, "--build-dir", scratchFolder()]),
    await first.build(QUICK),
  ]) {
    expect(tasksThat(report, "cached")).toHaveLength(4);
    expect(report.diagnostics).toEqual(expect.arrayContaining(diagnostics));
  }
  expect(await second.python("import m; print(m.f())")).toBe("1");
  expect(tasksThat(await second.build(["--inplace"]), "cached")).toEqual(["cythonize m.pyx"]);
});

test.skipIf(lacks("gcc", "clang"))("Cython's output serves another compiler", async () => {
  const project = withCache(MIXED);
  await project.build([...QUICK, "--compiler", "gcc"]);
  expect(tasksThat(await project.build([...QUICK, "--compiler", "clang"]), "cached")).toEqual(["cythonize m.pyx"]);
});

test("a macro that holds the checkout's path is not served to another checkout", async () => {
  const cache = scratchFolder();
  for (const project of [withCache(SMALL, cache), withCache(SMALL, cache)]) {
    expect(
      tasksThat(await project.build(QUICK, { env: { CPPFLAGS: `-DHOME=${project.root}/data` } }), "ran"),
    ).toContain("compile m.c");
  }
});

test("--no-cache neither writes nor reads, and --force runs everything", async () => {
  const project = withCache(SMALL);
  await project.build([...QUICK, "--no-cache"]);
  expect(readdirSync(project.env.PYXBUILD_CACHE_DIR as string)).not.toContain("results");
  expect(tasksThat(await project.build([...QUICK, "--force"]), "ran")).toHaveLength(2);
  project.remove("build");
  expect(tasksThat(await project.build([...QUICK, "--no-cache"]), "ran")).toHaveLength(2);
});

test("the cache keeps within its limit by dropping the oldest results, and cache clean empties it", async () => {
  const project = withCache(SMALL);
  const cache = new TestProject({ "mine.txt": "" }, project.env.PYXBUILD_CACHE_DIR);
  const size = async () => JSON.parse((await project.run(["cache", "info", "--json"])).stdout).sections[0].size;
  const buildWith = (value: number) => {
    project.write({ "m.c": cModule("m", `${value}`, `char padding[100000] = {${value}};`) });
    return project.build(QUICK);
  };
  project.env.PYXBUILD_CACHE_SIZE = "800K";
  for (let value = 1; value <= 6; value++) await buildWith(value);
  expect(await size()).toBeLessThanOrEqual(800 * 1024);
  expect(tasksThat(await buildWith(5), "cached")).toHaveLength(2);
  expect(tasksThat(await buildWith(1), "ran")).toHaveLength(2);

  expect((await project.run(["cache", "clean"])).exitCode).toBe(0);
  expect(readdirSync(cache.root)).toEqual(["mine.txt"]);
  expect(redone(await project.build(QUICK))).toEqual([]);
});

test("an sdist of very many files is left alone until one of them changes", async () => {
  const data = Array.from({ length: 3100 }, (_, n) => [`data/${n}.txt`, "a"]);
  const project = new TestProject({
    "pyproject.toml": pyproject(),
    "MANIFEST.in": "graft data\n",
    ...Object.fromEntries(data),
  });
  const pack = async () => (await project.build(["--sdist"])).tasks.map(({ status }) => status).join();
  // Files written a moment ago are known by their content at first, and only later by their times.
  await pack();
  await pack();
  expect(await pack()).toBe("fresh");
  project.write({ "data/7.txt": "b" });
  expect(await pack()).toBe("ran");
});

test("clean removes what pyxbuild made, and nothing else", async () => {
  const project = new TestProject({
    "pyproject.toml": pyproject(extension("a", ["a.c"]) + extension("b", ["b.c"])),
    "a.c": cModule("a", "1"),
    "b.c": cModule("b", "1"),
    "vendored.so": "",
    "build/notes.txt": "",
  });
  const replaced = (await project.build(QUICK)).artifacts.find((path) => path.startsWith("b.")) as string;
  project.write({ [replaced]: "the user's now" });
  expect((await project.run(["clean"])).exitCode).toBe(0);
  expect(readdirSync(project.root, { recursive: true }).sort()).toEqual([
    "a.c",
    "b.c",
    replaced,
    "build",
    "build/notes.txt",
    "pyproject.toml",
    "vendored.so",
  ]);
});

import { symlinkSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compileGlob, expandGlob } from "../../src/base/glob.ts";
import { Observer } from "../../src/base/observer.ts";
import { empty, TestProject } from "../support/project.ts";
import { askPython } from "../support/tools.ts";
import { SEED } from "./support.ts";

const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 7 });

test("one segment matches as in Python's fnmatch", async () => {
  const pattern = textOf("a", "b", "*", "?", "[", "]", "!", "[a-c]", "[!a]", "[a-]", "^", "\\");
  const pairs = fc.sample(fc.tuple(pattern, fc.oneof(textOf("a", "b"), textOf(..."ab[]!-^\\"))), {
    seed: SEED,
    numRuns: 20_000,
  });
  const expected = await askPython<boolean[]>(
    "import fnmatch\nresult = [fnmatch.fnmatchcase(n, p) for p, n in data]",
    pairs,
  );
  expect(expected.filter(Boolean).length).toBeGreaterThan(300);
  expect(pairs.filter(([glob, name], index) => compileGlob(glob).matches(name) !== expected[index])).toEqual([]);
});

describe("on disk", () => {
  test("links are followed, but not round a cycle and not without end", () => {
    const project = new TestProject(empty("a/x.c", "b/y.c", ...Array.from({ length: 4 }, (_, n) => `../fork/${n}/f`)));
    symlinkSync("../b", project.path("a/to-b"));
    symlinkSync("../a", project.path("b/to-a"));
    symlinkSync("..", project.path("a/up"));
    symlinkSync("nowhere", project.path("a/broken.c"));
    expect(expandGlob("a/**/*.c", new Observer(project.root))).toEqual(["a/to-b/y.c", "a/x.c"]);
    for (let level = 0; level < 3; level++) {
      for (const name of "ABCDEGHIJKLMNOPQRSTUVWXYZ")
        symlinkSync(`../${level + 1}`, project.path(`../fork/${level}/${name}`));
    }
    expect(() => expandGlob("../fork/0/**/*.c", new Observer(project.root))).toThrow("more than 10000 links");
  });
});

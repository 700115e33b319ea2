import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compileGlob, expandGlob } from "../../src/base/glob.ts";
import { Observer } from "../../src/base/observer.ts";
import { toPosix } from "../../src/base/paths.ts";
import { empty, TestProject } from "../support/project.ts";
import { SEED } from "./support.ts";

const pathOf = (...segments: string[]) =>
  fc.array(fc.constantFrom(...segments), { minLength: 1, maxLength: 4 }).map((parts) => parts.join("/"));

test.each([
  ["*.c", ".hidden.c", true],
  ["*.c", "a/b.c", false],
  ["**/*.c", "b.c", true],
  ["a/**/b", "a/x/y/b", true],
  ["a/**", "a/.x/y", true],
  ["a/**", "a", false],
  ["a**b", "a/b", false],
  ["./a//b", "a/b", true],
  ["*.C", "a.c", false],
  ["caf\u00e9/?", "cafe\u0301/😀", true],
  ["cafe\u0301", "caf\u00e9", true],
])("%s against %s", (pattern, path, expected) => {
  expect(compileGlob(pattern).matches(path)).toBe(expected);
});

test("patterns that make a backtracking matcher hang are answered", () => {
  expect(compileGlob(`${"*a".repeat(200)}b`).matches("a".repeat(5000))).toBe(false);
  expect(compileGlob(`${"**/a/".repeat(200)}b`).matches("a/".repeat(2000))).toBe(false);
});

test("walking and matching agree, and no folder with a match is ruled out", () => {
  const paths = [...new Set(fc.sample(pathOf("a", "b", ".ab"), { seed: SEED, numRuns: 60 }))].map(
    (path) => `${path}.c`,
  );
  const observer = new Observer(new TestProject(empty(...paths)).root);
  const property = fc.property(pathOf("a", "*", "**", "*.c", "[ab]*", "a.c", "?"), (pattern) => {
    const glob = compileGlob(pattern);
    const matches = paths.filter(glob.matches).sort();
    expect(expandGlob(pattern, observer)).toEqual(matches);
    for (const parts of matches.map((path) => path.split("/"))) {
      expect(parts.every((_, length) => glob.mayMatchBelow(parts.slice(0, length).join("/")))).toBe(true);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
  expect(compileGlob("a/*.c").mayMatchBelow("a/b.c")).toBe(false);
});

describe("on disk", () => {
  test("names keep their spelling; patterns may leave the project; only wildcards skip folders", () => {
    const project = new TestProject(empty("cafe\u0301/a.c", "build/b.c", "../outside/c.c"));
    const expand = (pattern: string) => expandGlob(pattern, new Observer(project.root), (folder) => folder === "build");
    expect(expand("**/*.c")).toEqual(["cafe\u0301/a.c"]);
    expect(expand("caf\u00e9/*.c").map((path) => path.normalize())).toEqual(["caf\u00e9/a.c"]);
    expect(expand("build/*.c")).toEqual(["build/b.c"]);
    expect(expand("../outside/*.c")).toEqual(["../outside/c.c"]);
    expect(expand(project.path("build/*.c"))).toEqual([toPosix(project.path("build/b.c"))]);
  });
});

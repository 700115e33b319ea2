import fc from "fast-check";
import { expect, test } from "vitest";
import { compileGlob } from "../../src/base/glob.ts";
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

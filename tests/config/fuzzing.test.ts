import fc from "fast-check";
import { parse, stringify } from "smol-toml";
import { describe, expect, test } from "vitest";
import { TestProject } from "../support/project.ts";
import { EVERYTHING, NAMED_FILES } from "./every-table.ts";
import { BY_ATTRIBUTE, loadFrom, SEED } from "./support.ts";

describe("fuzzing gives a project or a located error, never a crash", () => {
  async function survives(documents: fc.Arbitrary<string>) {
    const folder = new TestProject(NAMED_FILES);
    const property = fc.asyncProperty(documents, async (text) => {
      folder.write({ "pyproject.toml": text });
      const { project, diagnostics } = await loadFrom(folder.root);
      expect(diagnostics.some(({ severity }) => severity === "error")).toBe(project === undefined);
      expect(diagnostics.filter(({ file }) => !file)).toEqual([]);
    });
    await fc.assert(property, { seed: SEED, numRuns: 700 });
  }

  test("damaged text", async () => {
    const junk = fc.string({ unit: fc.constantFrom(..."[]{}\"'=.,#\\\n\0é1a"), maxLength: 3 });
    await survives(
      fc
        .tuple(fc.nat(EVERYTHING.length), junk)
        .map(([at, text]) => EVERYTHING.slice(0, at) + text + EVERYTHING.slice(at + 1)),
    );
  });

  test("any value under any key", async () => {
    const paths = (value: unknown): string[][] =>
      typeof value === "object"
        ? Object.entries(value as object).flatMap(([key, inner]) => [
            [key],
            ...paths(inner).map((rest) => [key, ...rest]),
          ])
        : [];
    const read = () => parse(EVERYTHING, { integersAsBigInt: "asNeeded" }) as Record<string, unknown>;
    const values = fc.constantFrom<unknown>(
      undefined,
      "",
      "..",
      "a\0",
      "constructor",
      1,
      Number.NaN,
      true,
      new Date(0),
      [],
      [[]],
      [{}],
      [1, "a"],
      {},
      { a: {} },
      { "": [""] },
      { file: [] },
    );
    const changed = fc.tuple(fc.constantFrom(...paths(read())), values).map(([path, value]) => {
      const document = read();
      const parent = path.slice(0, -1).reduce((table, key) => table[key] as typeof table, document);
      parent[path.at(-1) as string] = Array.isArray(parent) ? (value ?? 0) : value;
      return stringify(document);
    });
    await survives(changed);
  });
});

test("any source gives a version or an error", async () => {
  const folder = new TestProject({ "pyproject.toml": BY_ATTRIBUTE });
  const pieces = [
    "__version__",
    "\n__version__ = ",
    "\nA = ",
    "A",
    "1",
    "'1'",
    "f'{A}'",
    ..."'\"()[],+\\#;. \n",
    '"""',
    "from ",
    " import ",
  ];
  const property = fc.asyncProperty(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 }), async (source) => {
    folder.write({ "geo.py": source });
    const { project, diagnostics } = await loadFrom(folder.root);
    expect(project ? project.metadata.version : diagnostics[0]?.severity).toMatch(/^(\d|error)/);
  });
  await fc.assert(property, { seed: SEED, numRuns: 1000 });
});

import { fileURLToPath } from "node:url";
import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { resolved } from "../sources/resolve.ts";
import { empty, projectWith } from "../support/project.ts";
import { toolPath } from "../support/tools.ts";

// Nothing here is among the departures from setuptools that docs/manifest.md lists.
const folder = fc.constantFrom("docs", "Docs", "a.b", "données", "tests", "build", ".hidden", "v1+x");
const name = fc.constantFrom(..."a.txt b.txt A.TXT ab.c .keep x(1).c test_a.py é.rst a.txt~ README LICENSE".split(" "));
const wildName = fc.constantFrom(..."* *.txt *.c a* ?.txt [ab].* [!a]* .* *~ *.* **".split(" "));
const path = (...parts: fc.Arbitrary<string | string[]>[]) => fc.tuple(...parts).map((all) => all.flat().join("/"));
const folderPattern = fc.oneof({ weight: 3, arbitrary: folder }, fc.constantFrom("*", "**", "d*", "[Dd]ocs"));
const namePattern = fc.oneof(name, wildName, wildName);
const filePattern = path(fc.array(folderPattern, { maxLength: 2 }), namePattern);
const folders = path(fc.array(folderPattern, { minLength: 1, maxLength: 2 }));
const line = (commands: string[], ...args: fc.Arbitrary<string | string[]>[]) =>
  fc.tuple(fc.constantFrom(...commands), ...args).map((words) => words.flat().join(" "));
const some = (pattern: fc.Arbitrary<string>) => fc.array(pattern, { minLength: 1, maxLength: 3 });

const project = fc.record({
  files: fc.array(path(fc.array(folder, { maxLength: 3 }), name), { minLength: 25, maxLength: 50 }),
  rules: fc.array(
    fc.oneof(
      line(["include", "include", "exclude"], some(filePattern)),
      line(["graft", "graft", "prune"], folders),
      line(["recursive-include", "recursive-exclude"], folders, some(namePattern)),
      line(["global-include", "global-exclude"], some(fc.oneof(namePattern, filePattern))),
    ),
    { minLength: 2, maxLength: 8 },
  ),
});

test("random rules select what the installed setuptools selects", async () => {
  const cases = fc.sample(project, { seed: 1, numRuns: 100 }).map(({ files, rules }) => {
    const tree = { ...empty(files.join(" ")), "MANIFEST.in": rules.join("\n") };
    return { rules, project: projectWith("[tool.setuptools]\npackages = []\n", tree) };
  });
  const script = fileURLToPath(new URL("setuptools_files.py", import.meta.url));
  const { stdout } = await execa(toolPath("python"), [script, ...cases.map(({ project }) => project.root)]);
  const expected: string[][] = JSON.parse(stdout);
  expect(expected.filter((files) => files.length > 8).length).toBeGreaterThan(20);
  for (const [index, { rules, project }] of cases.entries()) {
    const { files } = await (await resolved(project)).manifest();
    expect(files, rules.join("\n")).toEqual(expected[index]);
  }
});

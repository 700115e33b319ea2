import { symlinkSync, truncateSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DiagnosticError } from "../../src/base/diagnostics.ts";
import { compileLines, splitLines } from "../../src/sources/manifest/commands.ts";
import { ruleMatches } from "../../src/sources/manifest/rule.ts";
import { refusals } from "../support/diagnostics.ts";
import { empty, TestProject } from "../support/project.ts";
import { underWine } from "../support/tools.ts";
import { listing, ruled } from "./support.ts";

// biome-ignore format: a table
test.each([
  ["comments and continuations", "include a\\#b \\\n# between\n  c # d\n", "a#b c d", "a#b c"],
  ["a range in an exclusion", "include *.txt\nexclude [0-9].txt", "5.txt -.txt", "-.txt"],
  ["a dot as the root", "graft .\nprune ./a/\nrecursive-exclude . *.o", "a/x b/x b/y.o", "b/x"],
  ["Windows paths", "include a\\x\ngraft b\\c", "a/x b/c/y", "a/x b/c/y"],
  ["a name in NFD and its rule in NFC", "include é* dé/*\nexclude é2", "e\u03011 e\u03012 de\u0301/x", "de\u0301/x e\u03011"],
  ["licence files, whatever the rules", "graft .\nglobal-exclude LICENSE x", "LICENSE x", "LICENSE"],
  ["the fixed prunes", "graft .", "build/x dist/x out/x .venv/x a/.git/x b/.git a/__pycache__/x a/m.cpython-313-darwin.so a/m.pyd PKG-INFO a/build/x a/vendored.so", "a/build/x a/vendored.so"],
  ["an earlier run's list", "", "pkg.egg-info/SOURCES.txt tests/test_a.py tests/helper.py", "tests/test_a.py"],
])("%s", async (_, rules, files, expected) => {
  expect(await listing(ruled(rules, empty(files)))).toMatchObject({ extra: expected, warnings: [] });
});

test.each([
  ["a byte-order mark and CRLF", Buffer.from("\ufeffinclude é \\\r\n b\r\n")],
  ["UTF-16", Buffer.from("\ufeffinclude\té\r\ninclude b", "utf16le")],
  ["CR alone", Buffer.from("include é\rinclude b\r")],
])("MANIFEST.in with %s", async (_, bytes) => {
  expect((await listing(ruled(bytes, empty("é b c")))).extra).toBe("b é");
});

test("manifest.rules follow MANIFEST.in, and an array keeps its spaces", async () => {
  const config = '[tool.pyxbuild.manifest]\nrules = ["exclude d/a", ["include", "my d/user guide"]]';
  const { extra, stepsOf, entries } = await listing(
    ruled("graft d", { ...empty("d/a d/b e"), "my d/user guide": "12" }, config),
  );
  expect(extra).toBe("d/b my d/user guide");
  expect(stepsOf("d/a")).toMatchObject([
    { effect: "added", by: "graft d", at: { file: "MANIFEST.in", line: 1 } },
    { effect: "removed", by: "exclude d/a", at: { file: "pyproject.toml", line: 5 } },
  ]);
  expect(entries(true).filter(({ included }) => !included)).toMatchObject([{ path: "d/a" }, { path: "e" }]);
  expect(entries(false)).toContainEqual(expect.objectContaining({ path: "my d/user guide", size: 2 }));
});

// biome-ignore format: a table
test.each([
  ["\ninclde x", "x", /^MANIFEST.in:2: "inclde" is not a manifest command.*mean include/],
  ["graft a b", "a/x", /graft takes one folder/],
  ["recursive-include a", "a/x", /takes a folder and a pattern/],
  ["include x nothing", "x", /^MANIFEST.in:1: "include nothing" matches no file/],
  ["include Notes.txt", "notes.txt", /Did you mean notes.txt/],
  ["graft Docs", "docs/x", /Did you mean docs/],
  ["recursive-include docs *.TXT", "docs/a/b.txt", /Did you mean docs\/a\/b.txt/],
  ["graft a\nglobal-exclude cache", "a/cache/x", /a\/cache is a folder; use: prune \*\*\/cache/],
  ["include docs", "docs/x", /use: graft docs/],
  ["graft x", "x", /x is a file; use: include x/],
  ["include d/**/*.md", "d/a/x.md d/a/b/y.md", /misses d\/a\/b\/y.md.*recursive-include d \*.md/],
  ["include .env*", ".env .env.example", /^MANIFEST.in:1: the sdist holds .env, which looks like a secret/],
  ["exclude COPYING", "COPYING", /"exclude COPYING" cannot remove COPYING/],
  ["global-include *.pxd", "env/pyvenv.cfg env/lib/a.pxd env/lib/b.pxd", /env, which is a virtual environment.*prune env/],
  ["exclude README", "", /the sdist has no README/],
])("warns of %j", async (rules, files, message) => {
  expect((await listing(ruled(rules, empty(files)))).warnings).toEqual([expect.stringMatching(message)]);
});

test("warns of a private key and a very large file, not of a certificate", async () => {
  const pem = (kind: string) => `-----BEGIN ${kind}-----`;
  const project = ruled("graft d", { "d/a.pem": pem("CERTIFICATE"), "d/b.pem": pem("PRIVATE KEY"), "d/big": "" });
  truncateSync(project.path("d/big"), 60e6);
  expect((await listing(project)).warnings).toEqual([
    expect.stringMatching(/d\/b.pem, which looks like a secret/),
    expect.stringMatching(/d\/big, which is very large \(60 MB\)/),
  ]);
});

test.each([
  ["include ../x", /MANIFEST.in:1: the pattern \.\.\/x/],
  ["graft /etc", /outside the project/],
  ["include C:\\x", /outside the project/],
  ["recursive-include a ../../x", /outside the project/],
  ["include x\n".repeat(10_001), /MANIFEST.in:10001: .*limit of 10000 patterns/],
  [`include ${"x".repeat(5000)}`, /limit of 4096 characters/],
  ["#".repeat(5 << 20), /limit of 4 MB/],
])("refusal %#", async (rules, message) => {
  expect(await refusals(() => listing(ruled(rules, {})))).toEqual([expect.stringMatching(message)]);
});

test("refuses folders nested past the limit", async () => {
  const project = ruled("graft d", { [`${"d/".repeat(210)}x`]: "" });
  expect(await refusals(() => listing(project))).toEqual([expect.stringMatching(/more than 200 deep/)]);
});

test("never enters a folder from which nothing can be listed", async () => {
  const { extra, warnings, observer } = await listing(
    ruled("graft docs\nprune docs/_build\nglobal-exclude *.tmp", empty("docs/a docs/a.tmp docs/_build/x other/y")),
  );
  expect([extra, warnings]).toEqual(["docs/a", []]);
  expect(observer.snapshot().directories.filter(([path]) => /_build|other/.test(path))).toEqual([]);
});

test.skipIf(underWine)("links: followed inside, stopped at a cycle, and outside only by name", async () => {
  const outside = new TestProject(empty("file folder/x"));
  const project = ruled("graft d\ninclude named\ngraft shared", empty("d/a real/b"));
  const links = {
    "d/inside": "../real",
    "d/loop": ".",
    "d/dangling": "nothing",
    "d/file": outside.path("file"),
    "d/folder": outside.path("folder"),
    named: outside.path("file"),
    shared: outside.path("folder"),
  };
  for (const [link, target] of Object.entries(links)) symlinkSync(target, project.path(link));
  const { extra, warnings, stepsOf } = await listing(project);
  expect(extra).toBe("d/a d/inside/b named shared/x");
  expect(warnings.sort()).toEqual([
    expect.stringMatching(/d\/dangling is left out: it is a link to nothing/),
    expect.stringMatching(/d\/file is left out: .*outside the project/),
    expect.stringMatching(/d\/folder is left out: .*outside the project/),
  ]);
  expect(stepsOf("d/folder/x").at(-1)).toMatchObject({ effect: "removed", by: expect.stringContaining("d/folder") });
});

test("any text gives rules or diagnostics with a line", () => {
  const words = "include graft prune recursive-exclude global-include * ** / .. . [ ] ! - ? \\ # a é \0".split(" ");
  const piece = fc.oneof(
    { weight: 9, arbitrary: fc.constantFrom(...words, " ", " ", "\n", "\ninclude ") },
    fc.string(),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40 }), (pieces) => {
      try {
        const { patterns, warnings } = compileLines(splitLines(pieces.join(""), "MANIFEST.in"));
        for (const { line } of warnings) expect(line).toBeGreaterThan(0);
        for (const { rule } of patterns)
          if (ruleMatches(rule, "a/é/a")) expect([".", "a", "a/é"].every(rule.reaches)).toBe(true);
      } catch (thrown) {
        if (!(thrown instanceof DiagnosticError)) throw thrown;
        for (const { line } of thrown.diagnostics) expect(line).toBeGreaterThan(0);
      }
    }),
    { seed: 1, numRuns: 5000 },
  );
});

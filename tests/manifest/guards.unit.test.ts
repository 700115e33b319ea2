import { expect, test } from "vitest";
import { empty } from "../support/project.ts";
import { listing, ruled } from "./support.ts";

const FILES = empty("docs/notes.txt docs/fast.pyx docs/tool.py docs/__pycache__/tool.pyc unlisted.cfg");

test.each([
  "global-exclude *.pyc",
  "global-exclude *.py[cod] *~ .DS_Store __pycache__",
  "recursive-exclude docs *.orig",
  "recursive-exclude * __pycache__",
  "prune docs/_build",
  "prune **/__pycache__",
  "exclude .coverage unlisted.cfg",
  "exclude docs/fast.c docs/tool.pyc",
])("the guard %j is no warning", async (guard) => {
  expect((await listing(ruled(`graft docs\n${guard}`, FILES))).warnings).toEqual([]);
});

test.each([
  ["graft docs\nglobal-exclude *.pyc *.TXT", /"global-exclude \*.TXT" matches no listed file.*docs\/notes.txt/],
  ["graft docs\nexclude docs/ntoes.txt", /Did you mean docs\/notes.txt/],
  ["graft docs\nprune doc", /Did you mean docs/],
  ["graft docs\nexclude docs", /use: prune docs/],
  ["global-exclude *.txt\ngraft docs", /^MANIFEST.in:1: .*docs\/notes.txt is added later/],
  ["global-include *.orig", /matches no file/],
])("%j keeps its warning", async (rules, message) => {
  expect((await listing(ruled(rules, FILES))).warnings).toEqual([expect.stringMatching(message)]);
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDepfile } from "../../src/toolchain/reads/depfile.ts";

test.for<[string, string[]]>([
  ["a.o: a.c \\\n b.h\n", ["a.c", "b.h"]],
  ["a.o: a.c \\\r\n b.h\r\n\r\nb.h:\r\n", ["a.c", "b.h"]],
  ["my\\ a.o: my\\ a.c \\#1.h $$x.h", ["my a.c", "#1.h", "$x.h"]],
  ["C:\\b\\a.o: C:\\s\\a.c c:/x:y.h", ["C:\\s\\a.c", "c:/x:y.h"]],
  ["a.o: odd\\\\\\ name.h", ["odd\\ name.h"]],
  ["", []],
])("%j", ([text, files]) => {
  expect(parseDepfile(text)).toEqual(files);
});

const awkward = fc.constantFrom(..."ab/. #$:\\é");

test("any name survives gcc's quoting", () => {
  const name = fc.string({ unit: awkward }).map((text) => `${text}.h`);
  const quote = (text: string) =>
    text
      .replace(/(\\*) /g, "$1$1\\ ")
      .replaceAll("#", "\\#")
      .replaceAll("$", "$$$$");
  fc.assert(
    fc.property(fc.array(name), (names) => {
      expect(parseDepfile(`a.o: ${names.map(quote).join(" \\\n ")}\n`)).toEqual(names);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("any text gives a list of names", () => {
  fc.assert(
    fc.property(
      fc.string({ unit: fc.oneof(awkward, fc.constantFrom("\n", "\r", "\t", "\0")), maxLength: 300 }),
      (text) => parseDepfile(text).every((name) => name !== ""),
    ),
    { seed: 2, numRuns: 2000 },
  );
});

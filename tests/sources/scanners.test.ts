import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { includesIn } from "../../src/sources/scan/c-text.ts";
import { readComments } from "../../src/sources/scan/comments.ts";
import { scanCythonText } from "../../src/sources/scan/cython-text.ts";
import { sourceText } from "../../src/sources/scan/source-text.ts";

describe("any input", () => {
  const words = `cimport from import include cdef extern public api class cython.cimports distutils: cython: sources
    language __proto__ define_macros = " ' """ ''' # #include %include #define /* */ // \\ ( ) [ ] : ; , . * < > a é`.split(
    /\s+/,
  );
  const piece = fc.oneof({ weight: 8, arbitrary: fc.constantFrom(...words, " ", " ", "\n", "\t") }, fc.string());
  const text = fc.array(piece, { maxLength: 60 }).map((pieces) => pieces.join(""));
  const options = { seed: 1, numRuns: 3000 };

  test("yields only usable names", () => {
    fc.assert(
      fc.property(text, (source) => {
        const { cimports, includes, headers } = scanCythonText(source);
        for (const { module, names } of cimports) expect([module, ...names].join(".")).not.toMatch(/^$|[\s/"]/);
        expect([...includes, ...[...headers, ...includesIn(source)].map(({ name }) => name)]).not.toContain("");
      }),
      options,
    );
  });

  test("in a comment gives settings, or a diagnostic at its line", () => {
    const key = fc.constantFrom("sources", "define_macros", "language", "name", "constructor", "");
    fc.assert(
      fc.property(key, text, (name, value) => {
        const { problems, settings } = readComments(`# distutils: ${name} = ${value}`, "a.pyx");
        for (const problem of problems) expect(problem).toMatchObject({ file: "a.pyx", line: expect.any(Number) });
        expect(settings.sources.map((entry) => entry.text)).not.toContain("");
      }),
      options,
    );
  });

  test("in a string or a comment hides nothing after it", () => {
    fc.assert(
      fc.property(text, (noise) => {
        const source = `x = ${JSON.stringify(noise)}  # ${noise.replaceAll("\n", "")}\ncimport last`;
        expect(scanCythonText(source).cimports).toEqual([{ module: "last", names: [] }]);
      }),
      options,
    );
  });

  test("of bytes is text", () => {
    fc.assert(
      fc.property(fc.uint8Array(), (bytes) => void expect(sourceText(Buffer.from(bytes))).not.toContain("\r")),
      options,
    );
  });

  // Work that grew with the square of the length would not end within the test's time limit.
  test.each([...words, " ", "[:", "from .", "a: "])("made of %j over and over is read to its end", (word) => {
    const run = word.repeat(300_000 / word.length);
    expect(scanCythonText(`cimport first\n${run}`).cimports[0]?.module).toBe("first");
    expect(includesIn(`#include "first.h"\n${run}`)[0]?.name).toBe("first.h");
    expect(readComments(`# distutils: name = first\n# distutils: depends = ${run}`, "a.pyx").name).toBe("first");
  });
});

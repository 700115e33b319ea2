import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { certainIncludes } from "../../src/toolchain/trials/certain-includes.ts";

describe("certain includes", () => {
  it.each([
    ['#include "a.h"\n # include <b.h> // note', ["a.h", "b.h"]],
    ['#if X\n#include "a.h"\n#else\n#include "b.h"\n#endif\n#include "c.h"', ["c.h"]],
    ['#ifndef G\n#define G\n#include "a.h"\n#endif', ["a.h"]],
    ['#ifndef G\n#define G 1\n#include "a.h"\n#else\n#include "b.h"\n#endif', []],
    ['char *s = "/*";\n#include "a.h"\nauto r = R"x(\n#include "b.h"\n)x";', ["a.h"]],
    ["#include NAME", []],
  ])("%j", (text, names) => {
    expect(certainIncludes(text, "x.c").map((include) => include.text)).toEqual(names);
  });

  it("finds only what is in the text, whatever the text", () => {
    const piece = fc.constantFrom("#include ", '"a.h"', "<b.h>", "#if", "#ifndef G", "#define G", "#else", "#endif");
    const noise = fc.constantFrom("\n", "\\\n", "/*", "*/", "//", '"', "'", 'R"(', ')"', " ");
    const property = fc.property(fc.array(fc.oneof(piece, noise), { maxLength: 60, size: "max" }), (pieces) => {
      const text = pieces.join("");
      for (const { at } of certainIncludes(text, "x.c"))
        expect(text.split("\n")[(at.line ?? 0) - 1]).toContain("include");
    });
    fc.assert(property, { seed: 5, numRuns: 2000 });
  });
});

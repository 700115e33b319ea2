import fc from "fast-check";
import { parse } from "smol-toml";
import { describe, expect, it } from "vitest";
import { formatSections } from "../../src/migrate/write/toml-text.ts";

describe("init and metadata", () => {
  it("writes any text as TOML that reads back the same", () => {
    const text = fc.string({
      unit: fc.oneof(fc.constantFrom(..."\"'\\\n\r\t\x7f\0# "), fc.string({ unit: "grapheme" })),
    });
    const key = text.filter((name) => name !== "__proto__");
    const value = fc.oneof(text, fc.integer(), fc.array(text), fc.dictionary(key, fc.array(text)));
    fc.assert(
      fc.property(fc.dictionary(key, value), (table) => {
        expect(parse(formatSections("t", table).join("\n")).t).toEqual(table);
      }),
      { seed: 9, numRuns: 200 },
    );
  });
});

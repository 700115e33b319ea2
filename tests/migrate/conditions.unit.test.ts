import fc from "fast-check";
import { expect, it } from "vitest";
import { markerHolds } from "../../src/config/markers.ts";
import { Conditions } from "../../src/migrate/merge/conditions.ts";
import { mergeVariants } from "../../src/migrate/merge/variants.ts";
import type { Recording } from "../../src/migrate/record/recording.ts";
import { markersOf, PLATFORMS } from "../../src/migrate/record/situations.ts";
import type { TomlTable } from "../../src/migrate/write/toml-text.ts";

const environments: Record<string, string>[] = [{}, { FAST: "1" }];
const samples = PLATFORMS.slice(0, 7).flatMap((platform) =>
  environments.map((env) => ({
    situation: { machine: { ...platform, minor: 11, pypy: false, freeThreaded: false }, env, answers: {} },
    recording: {} as Recording,
  })),
);

it("gives each situation its own libraries, in their order", () => {
  const conditions = new Conditions(samples, [], () => []);
  const list = fc.option(fc.shuffledSubarray(["a", "b", "c"]), { nil: undefined, freq: 8 });
  fc.assert(
    fc.property(fc.array(list, { minLength: samples.length, maxLength: samples.length }), (lists) => {
      fc.pre(lists.some(Boolean));
      const merged = mergeVariants(
        lists.map((libraries) => libraries && { libraries }),
        conditions,
      );
      const planned = samples.map(({ situation }) => {
        const holds = ({ when }: TomlTable) => !when || markerHolds(when as string, markersOf(situation, []));
        const tables = [merged, ...(merged.overrides as TomlTable[])].filter(holds);
        return holds(merged) ? tables.flatMap(({ libraries = [] }) => libraries) : undefined;
      });
      expect(planned).toEqual(lists);
    }),
    { numRuns: 40 },
  );
});

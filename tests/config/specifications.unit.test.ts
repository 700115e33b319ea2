// Markers, requirements, versions and licences, against Python's `packaging`.
import fc from "fast-check";
import { expect, test } from "vitest";
import { markerHolds, markerVariables } from "../../src/config/markers.ts";
import { parseRequirement } from "../../src/config/requirements.ts";
import { ENVIRONMENT, marker } from "./random-markers.ts";
import { orNull, SEED } from "./support.ts";

test("`when` knows whole probe names and environment variables", () => {
  const environment = { probes: "HAVE_XY HAVE_Z", "env.FAST": "1" };
  expect(markerHolds("'HAVE_X' in probes", environment)).toBe(false);
  expect(markerHolds("'HAVE_Z' in probes and env.FAST == '1' and env.UNSET == ''", environment)).toBe(true);
  expect(markerVariables("env.A == '' or (compiler == 'gcc' and env.A != 'x')")).toEqual(["env.A", "compiler"]);
});

test("any text gives an answer or a diagnostic", () => {
  const damaged = fc
    .tuple(marker, fc.nat(60), fc.string({ unit: "binary", maxLength: 3 }))
    .map(([text, at, junk]) => text.slice(0, at) + junk + text.slice(at + 1));
  const property = fc.property(damaged, (text) => {
    expect([true, false, null]).toContain(orNull(() => markerHolds(text, ENVIRONMENT)));
    expect(["a", null]).toContain(orNull(() => parseRequirement(`a >=1;${text}`).name));
  });
  fc.assert(property, { seed: SEED, numRuns: 3000 });
  expect(() => markerHolds("(".repeat(100_000), {})).toThrow("nest more than 50 deep");
  expect(() => parseRequirement(`a>=1${" ".repeat(500_000)}x`)).toThrow("invalid requirement");
});

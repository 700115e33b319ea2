// Markers, requirements, versions and licences, against Python's `packaging`.
import { expect, test } from "vitest";
import { markerHolds, markerVariables } from "../../src/config/markers.ts";

test("`when` knows whole probe names and environment variables", () => {
  const environment = { probes: "HAVE_XY HAVE_Z", "env.FAST": "1" };
  expect(markerHolds("'HAVE_X' in probes", environment)).toBe(false);
  expect(markerHolds("'HAVE_Z' in probes and env.FAST == '1' and env.UNSET == ''", environment)).toBe(true);
  expect(markerVariables("env.A == '' or (compiler == 'gcc' and env.A != 'x')")).toEqual(["env.A", "compiler"]);
});

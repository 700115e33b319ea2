// Holds a migrated project to what its own build gives.
import { statSync } from "node:fs";
import { hashFile } from "../../src/base/digest.ts";
import { DESCRIBE_SCRIPT, differencesBetween, explanationOf } from "./differences.ts";
import { ownArchives } from "./own-build.ts";
import { byHandArchives, migratedArchives } from "./pyxbuild-build.ts";
import { type TestRun, testWheel } from "./test-wheel.ts";
import type { Workspace } from "./workspace.ts";

export interface Comparison {
  readonly own: { readonly passed: number; readonly failed: number; readonly wheelBytes: number };
  readonly pyxbuild: Comparison["own"];
  readonly differences: readonly string[];
}

export function shortfalls(own: TestRun, ours: TestRun): string[] {
  const passed = new Set(ours.passed);
  const failedBefore = new Set(own.failed);
  return [
    ...(own.passed.length === 0 || own.loaded.length === 0 ? ["the baseline passes no test with compiled code"] : []),
    ...own.passed.filter((name) => !passed.has(name)).map((name) => `no longer passes: ${name}`),
    ...ours.failed.filter((name) => !failedBefore.has(name)).map((name) => `fails: ${name}`),
    ...[...own.loaded.filter((name) => !ours.loaded.includes(name)), ...ours.unloaded].map(
      (name) => `the tests did not load the compiled ${name}`,
    ),
  ];
}

/** What is wrong, if anything. */
export async function verify(space: Workspace): Promise<string[]> {
  const { name, byHand } = space.project;
  const own = await ownArchives(space);
  const ownTests = await testWheel(space, "own-tests", own.wheel);
  const ours = await migratedArchives(space);
  const ourTests = await testWheel(space, "migrated-tests", ours.wheel);
  const digests = [own.sdist, own.wheel, ours.sdist, ours.wheel, DESCRIBE_SCRIPT].map(hashFile);
  const summary = ({ passed, failed }: TestRun, wheel: string) => ({
    passed: passed.length,
    failed: failed.length,
    wheelBytes: statSync(wheel).size,
  });
  const summaries = { own: summary(ownTests, own.wheel), pyxbuild: summary(ourTests, ours.wheel) };
  const { differences } = await space.step<Comparison>("comparison", [digests, summaries], async () => ({
    ...summaries,
    differences: await differencesBetween(space, own, ours),
  }));
  const problems = [
    ...shortfalls(ownTests, ourTests),
    ...differences.filter((line) => !explanationOf(line, name)).map((line) => `unexplained difference: ${line}`),
  ];
  if (!byHand) return problems;
  const handTests = await testWheel(space, "by-hand-tests", (await byHandArchives(space, byHand)).wheel);
  return [...problems, ...shortfalls(ownTests, handTests).map((problem) => `without init: ${problem}`)];
}

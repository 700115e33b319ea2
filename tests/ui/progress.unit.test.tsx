import { expect, test } from "vitest";
import type { BuildEvent } from "../../src/model/events.ts";
import { Progress } from "../../ui/progress/state.ts";
import { ProgressView } from "../../ui/progress/view.tsx";
import { compile, cythonize, done, helper, plan, planned, started, TASKS } from "./samples.ts";
import { show } from "./screen.tsx";

function progressAt(nowMs: number, events: readonly BuildEvent[]): Progress {
  let now = 0;
  const progress = new Progress(() => now);
  for (const event of events) progress.handle(event);
  now = nowMs;
  return progress;
}

test("shows a bar for each stage, cached work, and what is running for how long", async () => {
  const events = [plan(TASKS), done(cythonize, { status: "cached" }), done(helper), started(compile)];
  const screen = show(<ProgressView progress={progressAt(4000, events)} height={20} building />);
  const frame = await screen.sees(/✓ cythonize +━+ 1\/1 +1 cached/);
  expect(frame).toContain("Building geo 1.0  4s, about 1s left");
  expect(frame).toMatch(/● compile +━+─+ 1\/3/);
  expect(frame).toMatch(/○ package +─+ 0\/1/);
  expect(frame).toMatch(/4s +compile +src\/geo\/area.pyx/);
});

test("time left is the measured work over the jobs, at least the longest task, and never a guess", () => {
  expect(progressAt(400, [plan(TASKS), started(cythonize)]).remainingMs).toBe(2300);
  const long = planned("compile", "long.c", { estimateMs: 9000 });
  expect(progressAt(1000, [plan([long, helper]), started(long)]).remainingMs).toBe(8000);
  expect(progressAt(0, [plan(TASKS.map((task) => ({ ...task, measured: false })))]).remainingMs).toBeUndefined();
});

test("a matrix has a row for each cell, as far as there is room", async () => {
  const cells = Array.from({ length: 12 }, (_, index) => `cell-${index}`);
  const tasks = cells.map((cell) => planned("compile", cell, { cells: [cell] }));
  const events = [
    plan(tasks, cells),
    ...tasks.slice(0, 2).map((task, index) => done(task, { status: index ? "failed" : "ran" })),
  ];
  const progress = progressAt(0, events);
  const roomy = await show(<ProgressView progress={progress} height={20} building />).sees(/○ cell-11/);
  expect(roomy).toMatch(/✓ cell-0 +━+ +1\/1/);
  expect(roomy).toMatch(/✗ cell-1 .* 1 failed/);
  const tight = await show(<ProgressView progress={progress} height={8} building />).sees("and 9 more in the matrix");
  expect(tight.split("\n")).toHaveLength(8);
});

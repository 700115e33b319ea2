import { expect, test } from "vitest";
import { runGraph } from "../../src/engine/scheduler.ts";
import { Slots } from "../../src/engine/slots.ts";
import type { Task } from "../../src/model/task.ts";
import { inProcess } from "../../src/steps/in-process.ts";

test("tasks are held back by memory as well as by cores, but one always runs", () => {
  const slots = new Slots({ jobs: 3, memoryMb: 1000 });
  const needing = (memoryMb: number) => ({ remote: false, memoryMb });
  expect(slots.fits(needing(5000))).toBe(true);
  const release = slots.take(needing(700));
  expect([slots.fits(needing(400)), slots.fits(needing(300))]).toEqual([false, true]);
  slots.take(needing(1));
  slots.take(needing(1));
  expect(slots.fits(needing(1))).toBe(false);
  release();
  expect(slots.fits(needing(900))).toBe(true);
});

test("the longest chain starts first, and the last build's durations outweigh guesses", async () => {
  const work = {
    step: inProcess("nothing", async () => ({ ok: true })),
    inputs: [],
    outputs: [],
    keyParts: {},
    cacheable: false,
  } as const;
  const task = (id: string, guessMs: number, needs: string[] = []): Task => ({
    id,
    kind: "compile",
    name: id,
    subject: id,
    cells: [],
    needs,
    folders: { build: "", packages: [] },
    optional: false,
    guessMs,
    work,
  });
  const orderWith = async (durations: Record<string, number>) => {
    const run = async () => ({ status: "ran", reason: "", log: "", diagnostics: [] }) as const;
    const results = await runGraph(
      [task("small", 1), task("big", 50), task("gate", 2), task("behind", 100, ["gate"])],
      {
        root: ".",
        jobs: 1,
        memoryMb: 1000,
        keepGoing: false,
        strict: false,
        signal: new AbortController().signal,
        runner: { examine: () => ({ status: "pending", reason: "", run }) },
        lastMs: (id) => durations[id],
        now: () => 0,
        emit() {},
        cancel() {},
      },
    );
    return results.map(({ id }) => id);
  };
  expect(await orderWith({})).toEqual(["gate", "behind", "big", "small"]);
  expect(await orderWith({ small: 900 })).toEqual(["small", "gate", "behind", "big"]);
});

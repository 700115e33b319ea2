import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { error, note, warning } from "../../src/base/diagnostics.ts";
import type { BuildEvent } from "../../src/model/events.ts";
import { formatDiagnostic } from "../../ui/diagnostic.ts";
import { formatCommand, formatDuration, formatSize } from "../../ui/format.ts";
import { plainReporter, type ReporterOptions } from "../../ui/plain.ts";
import { isLive, wantsColour } from "../../ui/terminal.ts";
import { chromeTrace } from "../../ui/trace.ts";
import { compile, cythonize, done, finished, helper, outcome, plan, planned, TASKS, WHOLE_BUILD } from "./samples.ts";

function report(events: readonly BuildEvent[], options: Partial<ReporterOptions> = {}): string {
  let text = "";
  const stream = { write: (more: string) => (text += more) };
  const reporter = plainReporter({ verbosity: "normal", explain: false, stream, ...options });
  for (const event of events) reporter.handle(event);
  return text;
}

const said = (diagnostic: ReturnType<typeof error>): BuildEvent => ({ type: "diagnostic", diagnostic });

test("numbers never round up into the wrong unit", () => {
  expect([999, 1000, 99_960, 999_600, 12_340_000].map(formatSize)).toEqual([
    "999 B",
    "1.0 kB",
    "100 kB",
    "1.0 MB",
    "12.3 MB",
  ]);
  expect([12, 999.7, 59_970, 125_000, 3_720_000].map(formatDuration)).toEqual([
    "12ms",
    "1.0s",
    "1m 00s",
    "2m 05s",
    "1h 02m",
  ]);
});

test("a command can be pasted into a shell", () => {
  expect(formatCommand(["gcc", '-DA="it\'s"', "$x y.c", ""])).toBe(`gcc '-DA="it'\\''s"' '$x y.c' ''`);
});

test.each([
  [{ isTTY: true }, {}, true, true],
  [{ isTTY: true }, { NO_COLOR: "1" }, true, false],
  [{ isTTY: true }, { CI: "true" }, false, false],
  [{ isTTY: true }, { CI: "false" }, true, true],
  [{ isTTY: true }, { TERM: "dumb" }, false, false],
  [{}, {}, false, false],
])("%j with %j: live %s, colour %s", (stream, env, live, colour) => {
  expect([isLive(stream, env), wantsColour(stream, env)]).toEqual([live, colour]);
});

describe("a diagnostic", () => {
  test("points at the column, past tabs and wide characters", () => {
    const at = { file: "a.pyx", line: 12, column: 9, source: "\t名前 = 1 oops" };
    expect(formatDiagnostic(error("no such name", at, "Declare it."), false).split("\n")).toEqual([
      "a.pyx:12:9: error: no such name",
      "  12 |         名前 = 1 oops",
      "     |                  ^",
      "  hint: Declare it.",
    ]);
  });

  test("has the tool's output whole, and the source line once", () => {
    const detail = ["a.c:1:1: \x1b[01;31merror\x1b[m\x1b[K", " 1 | int x", ...Array(500).fill("more")].join("\n");
    const text = formatDiagnostic({ ...error("failed", { file: "a.c", line: 1, source: "int x" }), detail }, false);
    expect(text.match(/int x/g)).toHaveLength(1);
    expect(text.match(/more/g)).toHaveLength(500);
    expect(text).toContain("    a.c:1:1: error\n");
  });
});

describe("plain lines", () => {
  test("name each task that ran, then sum up", () => {
    const tasks = [outcome(cythonize, { status: "cached" }), outcome(compile, { ms: 1500 })];
    const binaries = [
      { kind: "extension", name: "geo.area", cell: "c", path: "x", installPath: "x", size: 9100 } as const,
    ];
    const end = finished({ tasks, binaries, artifacts: [{ path: "dist/geo-1.0.tar.gz", size: 2000 }] });
    expect(report([plan(TASKS), ...tasks.map((result) => ({ type: "task-finished", result }) as const), end])).toBe(
      [
        "Building geo 1.0 for cp311-gcc with 2 jobs",
        "[2/5] compile   src/geo/area.pyx (1.5s)",
        "   9.1 kB  geo.area",
        "   2.0 kB  dist/geo-1.0.tar.gz",
        "Built geo 1.0 in 3.2s (1 ran, 1 cached)\n",
      ].join("\n"),
    );
  });

  test("give reasons and commands on request", () => {
    const events = [plan(TASKS), done(helper, { reason: "geo.h changed", commands: [["gcc", "a b.c"]] })];
    expect(report(events)).not.toMatch(/changed|\$ gcc/);
    expect(report(events, { explain: true })).toContain("native/geo.c (100ms): geo.h changed");
    expect(report(events, { verbosity: "verbose" })).toContain("$ gcc 'a b.c'");
  });

  test("when quiet are only warnings and errors, each once", () => {
    const events = [said(note("by the way")), said(warning("careful")), said(warning("careful")), ...WHOLE_BUILD];
    expect(report(events, { verbosity: "quiet" })).toBe("warning: careful\n");
  });

  test("condense many binaries unless verbose", () => {
    const binaries = Array.from({ length: 30 }, (_, index) => {
      return {
        kind: "extension",
        name: `m${index}`,
        cell: "c",
        path: "x",
        installPath: "x",
        size: 1000 + index,
      } as const;
    });
    const events = [finished({ binaries })];
    expect(report(events).match(/m\d+/g)).toEqual(["m29", "m28", "m27", "m26"]);
    expect(report(events)).toContain("26.3 kB  26 smaller binaries");
    expect(report(events, { verbosity: "verbose" }).match(/m\d+/g)).toHaveLength(30);
  });

  test("let no name or output drive the terminal", () => {
    const piece = fc.constantFrom("\x1b[2J", "\x1b]0;x\x07", "\x9b", "\r", "\n", "\b", "\t", "\u202e", "é", "a");
    const property = fc.property(fc.string({ unit: piece }), (text) => {
      const task = planned("compile", text, { cells: [text] });
      const diagnostic = { ...error(text, { file: text, line: 1, column: 2, source: `x${text}` }, text), detail: text };
      const events: BuildEvent[] = [
        { type: "status", message: text },
        plan([task], [text, "other"]),
        done(task, { reason: text, log: text, commands: [[text]] }),
        said(diagnostic),
        finished({ artifacts: [{ path: text, size: 1 }] }),
      ];
      const output = report(events, { verbosity: "verbose", explain: true });
      expect(output.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
    });
    fc.assert(property, { seed: 7 });
  });
});

test("a trace puts overlapping tasks in lanes, and the critical path in one of its own", () => {
  const slices: { ph: string; tid: number; cat: string; name: string; ts: number; dur: number }[] = JSON.parse(
    chromeTrace(WHOLE_BUILD),
  ).traceEvents;
  const lane = (tid: number) => slices.filter((slice) => slice.ph === "X" && slice.tid === tid);
  expect(lane(0).map(({ cat, name }) => `${cat} ${name}`)).toEqual(
    TASKS.filter((task) => task !== helper).map(({ id }) => id),
  );
  expect(lane(1)).toHaveLength(4);
  expect(lane(2)).toMatchObject([{ name: "native/geo.c", ts: 900_000, dur: 1_700_000 }]);
});

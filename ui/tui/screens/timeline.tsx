// Where the time of a finished build went.
import { Box } from "ink";
import { useMemo, useState } from "react";
import type { BuildResult, PlannedTask } from "../../../src/model/events.ts";
import { Column, Lines, useDisplay } from "../../display.tsx";
import { formatDuration, plural, printable } from "../../format.ts";
import type { Palette } from "../../palette.ts";
import { layOutSpans, type Span } from "../../schedule.ts";
import { type Hint, Notice, Rows, Rule, Screen, useBody } from "../frame.tsx";
import { dispatch, useKeys } from "../keys.tsx";
import { clamp, moved, overflowNote, useScrollTop } from "../scroll.ts";

const ABOUT_ROWS = 2;
const TIME_WIDTH = 8;

const summedMs = (spans: readonly Span[]) => spans.reduce((sum, { task }) => sum + task.ms, 0);

function spanBar({ task, critical }: Span, totalMs: number, width: number, paint: Palette): string {
  const start = clamp(Math.round((task.startMs / totalMs) * width), 0, width - 1);
  const end = clamp(Math.round(((task.startMs + task.ms) / totalMs) * width), start + 1, width);
  const tone = task.status === "failed" ? paint.bad : critical ? paint.accent : paint.dim;
  return " ".repeat(start) + tone((critical ? "━" : "─").repeat(end - start));
}

/** How many of the jobs were at work, over time. */
function loadBar(spans: readonly Span[], totalMs: number, width: number, jobs: number): string {
  const step = totalMs / width;
  return Array.from({ length: width }, (_, column) => {
    const overlap = ({ task }: Span) =>
      Math.max(0, Math.min(task.startMs + task.ms, (column + 1) * step) - Math.max(task.startMs, column * step));
    const busy = spans.reduce((sum, span) => sum + overlap(span), 0) / step / jobs;
    return " ▁▂▃▄▅▆▇"[clamp(Math.ceil(busy * 7 - 0.1), 0, 7)];
  }).join("");
}

interface Props {
  readonly active: boolean;
  readonly planned: readonly PlannedTask[];
  readonly result: BuildResult;
  readonly jobs: number;
}

export function TimelineScreen({ active, planned, result, jobs }: Props) {
  const { paint } = useDisplay();
  const { width, height } = useBody();
  const spans = useMemo(() => layOutSpans(planned, result.tasks), [planned, result]);
  const [criticalOnly, setCriticalOnly] = useState(false);
  const [slowestFirst, setSlowestFirst] = useState(false);
  const [cursor, setCursor] = useState(0);
  const path = spans.filter(({ critical }) => critical);
  const chosen = criticalOnly ? path : spans;
  const rows = slowestFirst ? chosen.toSorted((a, b) => b.task.ms - a.task.ms) : chosen;
  const listRows = Math.max(1, height - 4 - ABOUT_ROWS);
  const top = useScrollTop(cursor, rows.length, listRows);

  useKeys(active, (key) => {
    const next = moved(key, cursor, rows.length - 1, listRows);
    if (next !== undefined) setCursor(next);
    const reorder = (change: () => void) => () => {
      change();
      setCursor(0);
    };
    const nextCritical = rows.findIndex(({ critical }, index) => critical && index > cursor);
    return dispatch(key, {
      c: reorder(() => setCriticalOnly(!criticalOnly)),
      s: reorder(() => setSlowestFirst(!slowestFirst)),
      tab: () => setCursor(nextCritical < 0 ? rows.findIndex(({ critical }) => critical) : nextCritical),
    });
  });
  if (!active) return null;
  const selected = rows[cursor];
  if (!selected) return <Notice lines={["No task had to run in the last build."]} />;

  const totalMs = Math.max(1, result.ms);
  const labelWidth = clamp(Math.floor(width * 0.5), 20, 60);
  const barWidth = Math.max(10, width - labelWidth - TIME_WIDTH - 2);
  const total = formatDuration(totalMs);
  const busy = `${Math.min(100, Math.round((100 * summedMs(spans)) / totalMs / jobs))}%`;
  const lead = (text: string) => paint.dim(text.padEnd(labelWidth + TIME_WIDTH + 2));
  const { task } = selected;
  const servedCells = (id: string) => planned.find((other) => other.id === id)?.cells ?? [];
  const showsCells = width >= 110 && new Set(planned.flatMap(({ cells }) => cells)).size > 1;
  const hints: Hint[] = [
    ["c", criticalOnly ? "all tasks" : "critical path only"],
    ["s", slowestFirst ? "by start" : "slowest first"],
    ["tab", "next critical"],
  ];
  return (
    <Screen hints={hints}>
      <Rule title="Timeline" note={`◆ critical path: ${formatDuration(summedMs(path))} of ${total}`} />
      <Lines
        lines={[
          lead(`  ${plural(spans.length, "task")} ran`) + paint.dim(`0${total.padStart(barWidth - 1)}`),
          lead(`  ${plural(jobs, "job")}, ${busy} busy`) + paint.good(loadBar(spans, totalMs, barWidth, jobs)),
        ]}
      />
      <Rows height={listRows}>
        {rows.slice(top, top + listRows).map((span) => {
          const { id, kind, name, ms } = span.task;
          const marks = paint.accent(`${span === selected ? "›" : " "} ${span.critical ? "◆" : " "}`);
          const cell =
            showsCells && servedCells(id).length === 1 ? paint.dim(`  ${printable(servedCells(id).join())}`) : "";
          return (
            <Box key={id}>
              <Column width={14}>{`${marks} ${paint.dim(kind)}`}</Column>
              <Column width={labelWidth - 14} path>
                {(span === selected ? paint.bold(printable(name)) : printable(name)) + cell}
              </Column>
              <Column>{`${formatDuration(ms).padStart(TIME_WIDTH)}  ${spanBar(span, totalMs, barWidth, paint)}`}</Column>
            </Box>
          );
        })}
      </Rows>
      <Rule note={overflowNote(top, rows.length, listRows)} />
      <Lines
        lines={[
          `${paint.bold(printable(task.name))}  ${paint.dim(printable(servedCells(task.id).join(", ")))}`,
          `Started at ${formatDuration(task.startMs)}${task.reason && `: ${printable(task.reason)}`}`,
        ]}
      />
    </Screen>
  );
}

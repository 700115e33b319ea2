import { Box } from "ink";
import { Column, Line, Lines, useDisplay } from "../display.tsx";
import { formatDuration, printable } from "../format.ts";
import type { Palette } from "../palette.ts";
import { type StageState, useStageStates } from "./stages.ts";
import type { Progress, RunningTask, Tally } from "./state.ts";

const WIDEST = 100;

/** Whole seconds, which do not flicker. */
const formatClock = (ms: number) => (ms < 59_500 ? `${Math.round(ms / 1000)}s` : formatDuration(Math.max(ms, 60_000)));

function stageMark(tally: Tally, state: StageState, paint: Palette): string {
  if (state === "failed" || tally.failed) return paint.bad("✗");
  if (state === "done") return paint.good("✓");
  return state === "open" && (tally.running || tally.done) ? paint.accent("●") : paint.dim("○");
}

function bar({ done, total, failed }: Tally, width: number, paint: Palette): string {
  const filled = Math.floor((width * done) / Math.max(1, total));
  const tone = failed ? paint.bad : done === total ? paint.good : paint.accent;
  return tone("━".repeat(filled)) + paint.dim("─".repeat(width - filled));
}

function tallyLines(rows: readonly (readonly [Tally, StageState])[], columns: number, paint: Palette): string[] {
  const labelWidth = Math.max(...rows.map(([{ label }]) => label.length), 9);
  const digits = Math.max(...rows.map(([{ total }]) => `${total}`.length));
  const barWidth = Math.max(5, Math.min(40, columns - labelWidth - 2 * digits - 32));
  return rows.map(([tally, state]) => {
    const count = `${`${tally.done}`.padStart(digits)}/${`${tally.total}`.padEnd(digits)}`;
    const reused = (["cached", "fresh"] as const).filter((kind) => tally[kind]).map((kind) => `${tally[kind]} ${kind}`);
    const notes = [tally.failed ? paint.bad(`${tally.failed} failed`) : "", paint.dim(reused.join(", "))];
    const label = printable(tally.label).padEnd(labelWidth);
    return `  ${stageMark(tally, state, paint)} ${label}  ${bar(tally, barWidth, paint)} ${count}  ${notes.filter(Boolean).join("  ")}`;
  });
}

function RunningRow({ running: { task, startMs }, progress }: { running: RunningTask; progress: Progress }) {
  const { paint } = useDisplay();
  const cell = progress.cells.length && task.cells.length === 1 ? `  ${printable(task.cells.join())}` : "";
  const elapsed = formatClock(Math.max(0, progress.elapsedMs - startMs));
  return (
    <Box>
      <Column width={20}>{paint.dim(`${elapsed.padStart(7)}  ${task.kind}`)}</Column>
      <Column path>{printable(task.name) + paint.dim(cell)}</Column>
    </Box>
  );
}

/** How the rows of a view at most `height` high are shared out. */
export function progressLayout(progress: Progress, height: number, building: boolean) {
  const fixed = (building ? 1 : 0) + progress.stages.length;
  const spare = Math.max(0, height - fixed);
  const cells = Math.min(progress.cells.length, Math.max(0, spare - (building ? 2 : 0)));
  const running = building ? Math.min(progress.jobs, 8, spare - cells) : 0;
  return { cells, running, height: fixed + cells + running };
}

/** The first `room` of `items`; where some do not fit, one row fewer, to leave room to say so. */
function fitting<T>(items: readonly T[], room: number): readonly T[] {
  return items.length <= room ? items : items.slice(0, Math.max(0, room - 1));
}

export function ProgressView(props: { progress: Progress; height: number; building: boolean }) {
  const { progress, height, building } = props;
  const { columns, paint } = useDisplay();
  const states = useStageStates(progress.stages);
  const layout = progressLayout(progress, height, building);
  const cellState = (cell: Tally): StageState => (cell.done === cell.total ? "done" : building ? "open" : "stopped");
  const cells = fitting(progress.cells, layout.cells);
  const running = fitting([...progress.running.values()], layout.running);
  const more = (count: number, room: number, what: string) =>
    count > 0 && room > 0 && <Line>{paint.dim(`    and ${count} more ${what}`)}</Line>;

  const left = progress.remainingMs;
  const clock = [
    formatClock(progress.elapsedMs),
    ...(left === undefined ? [] : [`about ${formatClock(Math.max(left, 1000))} left`]),
  ];
  const rows = [
    ...progress.stages.map((stage, index) => [stage, states[index] ?? "open"] as const),
    ...cells.map((cell) => [cell, cellState(cell)] as const),
  ];
  const heading = [paint.bold(paint.accent("Building")), printable(progress.title)].filter(Boolean).join(" ");
  return (
    <Box flexDirection="column" width={Math.min(columns - 1, WIDEST)} height={layout.height} flexShrink={0}>
      {building && <Line>{`${heading}  ${paint.dim(clock.join(", "))}`}</Line>}
      <Lines lines={tallyLines(rows, columns, paint)} />
      {more(progress.cells.length - cells.length, layout.cells, "in the matrix")}
      {running.map((entry) => (
        <RunningRow key={entry.task.id} running={entry} progress={progress} />
      ))}
      {more(progress.running.size - running.length, layout.running, "running")}
    </Box>
  );
}

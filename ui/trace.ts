import type { BuildEvent } from "../src/model/events.ts";
import { layOutSpans } from "./schedule.ts";

/** The build in the Trace Event Format, which chrome://tracing and Perfetto open. */
export function chromeTrace(events: readonly BuildEvent[]): string {
  const plan = events.find((event) => event.type === "planned");
  const cells = new Map(plan?.tasks.map((task) => [task.id, task.cells]));
  const results = events.flatMap((event) => (event.type === "task-finished" ? [event.result] : []));
  const spans = layOutSpans(plan?.tasks ?? [], results);
  const title = plan ? `pyxbuild: ${plan.project.name} ${plan.project.version}` : "pyxbuild";
  const label = (name: string, tid: number, text: string) => ({ ph: "M", name, pid: 1, tid, args: { name: text } });
  const microseconds = (ms: number) => Math.round(ms * 1000);

  const slices = spans.flatMap(({ task, lane, critical }) => {
    const slice = {
      ph: "X",
      name: task.name,
      cat: task.kind,
      pid: 1,
      tid: lane + 1,
      ts: microseconds(task.startMs),
      dur: microseconds(task.ms),
      args: { kind: task.kind, status: task.status, reason: task.reason, cells: cells.get(task.id), critical },
    };
    return critical ? [slice, { ...slice, tid: 0 }] : [slice];
  });
  const lanes = [...new Set(spans.map(({ lane }) => lane + 1))];
  const traceEvents = [
    label("process_name", 0, title),
    label("thread_name", 0, "critical path"),
    ...lanes.map((lane) => label("thread_name", lane, `job ${lane}`)),
    ...slices,
  ];
  return `${JSON.stringify({ displayTimeUnit: "ms", traceEvents })}\n`;
}

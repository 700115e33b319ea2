// Words what a tool printed as one diagnostic.
import type { Diagnostic } from "../base/diagnostics.ts";
import type { Task } from "../model/task.ts";
import { firstMessage } from "../toolchain/tool-messages.ts";

const KILLED_HINT = "If the machine ran out of memory, build again with a lower --jobs.";

export function diagnose(
  task: Task,
  tool: "cython" | "compiler",
  log: string,
  failure: string | undefined,
  root: string,
): Diagnostic[] {
  const severity = failure ? "error" : "warning";
  const found = firstMessage(log, tool, severity, root, task.name);
  if (!failure && !found) return [];
  const hint = /killed|Killed signal/.test(`${failure} ${found?.text}`) ? KILLED_HINT : undefined;
  const at = found?.at ?? (task.kind === "link" || task.name === task.subject ? {} : { file: task.name });
  return [
    { severity, message: `${task.subject}: ${found?.text ?? failure}`, ...at, hint, detail: log.trim() || undefined },
  ];
}

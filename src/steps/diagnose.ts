// Words what a tool printed as one diagnostic.
import { resolve } from "node:path";
import type { Diagnostic } from "../base/diagnostics.ts";
import type { Task } from "../model/task.ts";
import { installHint } from "../toolchain/install-hints.ts";
import { firstMessage } from "../toolchain/tool-messages.ts";

const KILLED_HINT = "If the machine ran out of memory, build again with a lower --jobs.";

function hintFor(cause: string): string | undefined {
  if (/killed|Killed signal/.test(cause)) return KILLED_HINT;
  const runtime = /cannot (?:find|open) .*(clang_rt\.asan|(?:-l|lib)(?:a|ub)san)/.exec(cause)?.[1];
  return runtime && `Install the sanitizers: ${installHint(runtime.startsWith("clang") ? "compiler-rt" : "libasan")}`;
}

/** Longer paths work in Node, but in few of Windows' compilers and Pythons. Their reports add an ending to an output. */
const LONGEST_WINDOWS_PATH = 259 - ".json".length;

function longPathHint({ work }: Task, root: string): string | undefined {
  if (process.platform !== "win32" || typeof work === "function") return undefined;
  const longest = Math.max(...[...work.inputs, ...work.outputs].map((path) => resolve(root, path).length));
  if (longest <= LONGEST_WINDOWS_PATH) return undefined;
  return `One of its paths has ${longest} characters, and many tools stop near 260. Use a short --build-dir, or move the project.`;
}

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
  const hint = hintFor(`${failure} ${found?.text}`) ?? (failure && longPathHint(task, root));
  const at = found?.at ?? (task.kind === "link" || task.name === task.subject ? {} : { file: task.name });
  return [
    { severity, message: `${task.subject}: ${found?.text ?? failure}`, ...at, hint, detail: log.trim() || undefined },
  ];
}

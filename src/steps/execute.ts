// Carries out an action, and words what went wrong.
import { readFileSync, realpathSync, writeFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import type { Diagnostic } from "../base/diagnostics.ts";
import { isInside } from "../base/paths.ts";
import type { CythonJob, Outcome, Task, Work } from "../model/task.ts";
import type { Command } from "../model/toolchain.ts";
import type { CythonWorkers } from "../toolchain/python/cython-workers.ts";
import { runCommands } from "../toolchain/run-commands.ts";
import { firstMessage } from "../toolchain/tool-messages.ts";
import type { PrecompiledHeaders } from "./compile/precompiled-headers.ts";
import type { Scope } from "./scope.ts";

export interface Executor {
  readonly root: string;
  readonly scopes: readonly Scope[];
  readonly workers: CythonWorkers;
  readonly headers: PrecompiledHeaders;
  readonly launcher?: readonly string[];
  readonly signal: AbortSignal;
}

const KILLED_HINT = "If the machine ran out of memory, build again with a lower --jobs.";

function diagnose(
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

async function cythonize(task: Task, job: CythonJob, { root, scopes, workers, signal }: Executor): Promise<Outcome> {
  const { cell, cython, project } = scopes.find(({ folders }) => folders === task.folders) as Required<Scope>;
  const { ok, log, reads, looks, crash, badSetting } = await workers.translate(
    job,
    { root, python: cell.buildPython, cython },
    signal,
  );
  if (badSetting) {
    const hint = `Correct it in pyproject.toml; this is Cython ${cython.version}.`;
    const lines = readFileSync(join(root, "pyproject.toml"), "utf8").split(/\r?\n/);
    const name = /'([\w.]+)'|^([\w.]+) directive/.exec(badSetting)?.find((part, index) => index > 0 && part);
    const index = lines.findIndex((line) => name && line.includes(name));
    const at = index < 0 ? project.cython.at : { file: "pyproject.toml", line: index + 1, source: lines[index] };
    return { ok, diagnostics: [{ severity: "error", message: badSetting, ...at, hint }] };
  }
  const ownOutput = resolve(root, job.output).replace(/\.\w+$/, "");
  return {
    ok,
    log,
    reads,
    looks: looks.filter((path) => !path.startsWith(ownOutput)),
    diagnostics: diagnose(task, "cython", log, ok ? undefined : `Cython ${crash ?? "failed"}`, root),
  };
}

/** What a depfile cannot tell: headers only asked about or named through `..`, and use of the build's date. */
function unreportedDependencies(reads: readonly string[], searchPath: readonly string[], root: string) {
  const own = reads.filter((path) => !isAbsolute(path) || isInside(root, path));
  const texts = own.map((path) => readFileSync(resolve(root, path), "latin1"));
  const names = texts.flatMap((text) =>
    [...text.matchAll(/__has_include(?:_next)?\s*\(\s*["<]([^">\n]+)|include\s*["<](\.\.[^">\n]+)/g)].map(
      (match) => match[1] ?? match[2] ?? "",
    ),
  );
  const folders = new Set([...own.map((path) => dirname(path)), ...searchPath]);
  return {
    looks: [...new Set(names)].flatMap((name) => [...folders].map((folder) => join(folder, name))),
    variables: texts.some((text) => /__(DATE|TIME|TIMESTAMP)__/.test(text)) ? ["SOURCE_DATE_EPOCH"] : [],
  };
}

async function runTool(
  task: Task,
  work: Work,
  commands: readonly Command[],
  { root, launcher, headers, signal }: Executor,
): Promise<Outcome> {
  const quickest = launcher ? commands : commands.map((command) => headers.apply(task.id, command));
  const ran = await runCommands(quickest, { root, signal, launcher: task.kind === "compile" ? launcher : undefined });
  // `..` after a symbolic link does not lead where the text suggests.
  const reads = headers
    .withoutOwn(task.id, ran.reads)
    .map((path) =>
      /(^|[\\/])\.\.[\\/]/.test(path)
        ? join(realpathSync.native(isAbsolute(path) ? dirname(path) : `${root}/${dirname(path)}`), basename(path))
        : path,
    );
  return {
    ok: !ran.failure,
    log: ran.log,
    reads,
    ...(work.searchPath && !ran.failure && unreportedDependencies(reads, work.searchPath, root)),
    diagnostics: diagnose(task, "compiler", ran.log, ran.failure, root),
  };
}

export async function execute(task: Task, work: Work, executor: Executor): Promise<Outcome> {
  const { action } = work;
  switch (action.type) {
    case "commands":
      return runTool(task, work, action.commands, executor);
    case "cython":
      return cythonize(task, action.job, executor);
    case "call":
      return action.run(executor.signal);
    case "write":
      writeFileSync(resolve(executor.root, action.path), action.text);
      return { ok: true };
  }
}

// Uses every type, field and value that the library of 0.1.0 exports. Unlike its neighbours, it is not generated.
import {
  type BuildEvent, type BuildHooks, type BuildOptions, type BuildResult, type BuiltBinary, type BuiltFile, build,
  CythonWorkers, type Diagnostic, type Location, type Output, type PlannedTask, type Profile, type TaskKind,
  type TaskResult, type TaskStatus,
} from "pyxbuild";

const strings = (..._: (string | readonly string[])[]) => {};
const numbers = (..._: number[]) => {};
const flags = (..._: boolean[]) => {};

const outputs: Output[] = ["sdist", "wheel", "inplace", "modules"];
export const profiles: Profile[] = ["release", "dev", "debug", "coverage"];
export const kinds: TaskKind[] = ["generate", "cythonize", "compile", "link", "package"];
export const statuses: TaskStatus[] = ["ran", "cached", "fresh", "failed", "skipped"];
export const severities: Diagnostic["severity"][] = ["error", "warning", "note"];
export const binaryKinds: BuiltBinary["kind"][] = ["extension", "static", "shared", "executable"];
export const exitCodes: BuildResult["exitCode"][] = [0, 1, 2, 130];
export const location: Location = { file: "a", line: 1, column: 1, source: "" };

const fewest: BuildOptions = {
  directory: ".", outputs, pythons: ["3"], compilers: ["gcc"], targets: ["native"], profile: "dev", cache: true,
  force: false, keepGoing: false, strict: false, isolated: false, offline: false, repair: false,
};
const all: BuildOptions = { ...fewest, outDir: "", buildDir: "", targetsFrom: "", jobs: 1, launcher: ["ccache"] };

function readDiagnostic({ severity, message, hint, detail, file, line, column, source }: Diagnostic) {
  strings(severity, message, hint ?? "", detail ?? "", file ?? "", source ?? "");
  numbers(line ?? 0, column ?? 0);
}

function readPlanned({ id, kind, name, cells, needs, estimateMs, measured }: PlannedTask) {
  strings(id, kind, name, cells, needs);
  numbers(estimateMs);
  flags(measured);
}

function readTask({ id, kind, name, status, reason, startMs, ms, log, commands, diagnostics }: TaskResult) {
  strings(id, kind, name, status, reason, log, ...commands);
  numbers(startMs, ms);
  diagnostics.forEach(readDiagnostic);
}

function readFile({ path, size }: BuiltFile) {
  strings(path);
  numbers(size);
}

function readResult({ exitCode, artifacts, binaries, tasks, diagnostics, ms }: BuildResult) {
  numbers(exitCode, ms);
  [...artifacts, ...binaries].forEach(readFile);
  for (const { kind, name, cell, installPath, generatedC } of binaries)
    strings(kind, name, cell, installPath, generatedC ?? "");
  tasks.forEach(readTask);
  diagnostics.forEach(readDiagnostic);
}

function onEvent(event: BuildEvent) {
  if (event.type === "status") strings(event.message);
  if (event.type === "planned") {
    strings(event.project.name, event.project.version, event.cells);
    numbers(event.jobs);
    event.tasks.forEach(readPlanned);
  }
  if (event.type === "task-started") {
    strings(event.id);
    numbers(event.startMs);
  }
  if (event.type === "task-finished") readTask(event.result);
  if (event.type === "diagnostic") readDiagnostic(event.diagnostic);
  if (event.type === "finished") readResult(event.result);
}

const workers = new CythonWorkers();
const hooks: BuildHooks = { signal: new AbortController().signal, onEvent, workers };
readResult(await build());
readResult(await build({ directory: "." }));
const result = await build(all, hooks);
flags(result.settled);
for (const { path, installPath } of result.companions ?? []) strings(path, installPath);
for (const [path] of result.snapshot?.files ?? []) strings(path);
await workers.close();

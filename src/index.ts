// The library's public interface.
export type { Diagnostic, Location } from "./base/diagnostics.ts";
export { type BuildHooks, build } from "./build/pipeline.ts";
export type {
  BuildEvent,
  BuildResult,
  BuiltBinary,
  BuiltFile,
  PlannedTask,
  TaskKind,
  TaskResult,
  TaskStatus,
} from "./model/events.ts";
export type { BuildOptions, Output, Profile } from "./model/options.ts";
export { CythonWorkers } from "./toolchain/python/cython-workers.ts";

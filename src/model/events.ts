// All that the interface learns of a build. Times are milliseconds since the build began.
import type { Diagnostic } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import type { Unit } from "./sources.ts";

export type TaskKind = "generate" | "cythonize" | "compile" | "link" | "package";

/** `cached` was restored; `fresh` was left as it was. */
export type TaskStatus = "ran" | "cached" | "fresh" | "failed" | "skipped";

export interface PlannedTask {
  readonly id: string;
  readonly kind: TaskKind;
  /** A source path, a module name or an archive's name. */
  readonly name: string;
  /** Labels of the cells that it serves; none for the sdist. */
  readonly cells: readonly string[];
  readonly needs: readonly string[];
  readonly estimateMs: number;
  /** Whether the estimate comes from an earlier build rather than a guess. */
  readonly measured: boolean;
}

export interface TaskResult {
  readonly id: string;
  readonly kind: TaskKind;
  readonly name: string;
  readonly status: TaskStatus;
  readonly reason: string;
  readonly startMs: number;
  readonly ms: number;
  /** What the tool printed. */
  readonly log: string;
  readonly commands: readonly (readonly string[])[];
  /** Each is also sent as a `diagnostic` event. */
  readonly diagnostics: readonly Diagnostic[];
}

export interface BuiltFile {
  /** Relative to the project root where inside it, else absolute. */
  readonly path: string;
  readonly size: number;
}

export interface BuiltBinary extends BuiltFile {
  readonly kind: Unit["kind"];
  readonly name: string;
  readonly cell: string;
  /** Its place in the wheel: below site-packages or, for an executable, the scripts folder. */
  readonly installPath: string;
  /** The C or C++ that Cython made for it. */
  readonly generatedC?: string;
  /** The separate runtime that it imports. */
  readonly runtime?: string;
}

/** What the build made for the wheel beside binaries, such as SWIG's Python wrapper. */
export type Companion = Pick<BuiltBinary, "path" | "installPath"> & { readonly stub?: boolean };

/** Something optional that a build did without. */
export interface LeftOut {
  /** An extension or a library, or the macro of a probe for an optional dependency. */
  readonly name: string;
  readonly because: string;
  readonly cell: string;
}

export interface BuildResult {
  /** As the command's: 0 done, 1 a step failed, 2 bad configuration, 130 interrupted. */
  readonly exitCode: 0 | 1 | 2 | 130;
  /** Archives, and modules placed beside their sources. */
  readonly artifacts: readonly BuiltFile[];
  readonly binaries: readonly BuiltBinary[];
  /** Absent where nothing was. */
  readonly leftOut?: readonly LeftOut[];
  /** About how much smaller a wheel's modules would be with `shared-runtime = true`. */
  readonly repeatedRuntimeBytes?: number;
  readonly tasks: readonly TaskResult[];
  readonly diagnostics: readonly Diagnostic[];
  readonly ms: number;
}

export type BuildEvent =
  /** Something slow outside the graph: installing Cython, waiting for another build. */
  | { readonly type: "status"; readonly message: string }
  | {
      readonly type: "planned";
      readonly project: { readonly name: string; readonly version: string };
      readonly cells: readonly string[];
      readonly jobs: number;
      readonly tasks: readonly PlannedTask[];
    }
  /** Sent only for a task that really runs. */
  | { readonly type: "task-started"; readonly id: string; readonly startMs: number }
  | { readonly type: "task-finished"; readonly result: TaskResult }
  | { readonly type: "diagnostic"; readonly diagnostic: Diagnostic }
  /** Always the last, also after an error. */
  | { readonly type: "finished"; readonly result: BuildResult };

/** What every stage of one run shares. */
export interface Context {
  readonly observer: Observer;
  readonly signal: AbortSignal;
  /** Remembered answers of tools are not taken. */
  readonly askAgain?: boolean;
  /** For warnings and notes; errors are thrown as a DiagnosticError. */
  report(diagnostic: Diagnostic): void;
  status(message: string): void;
}

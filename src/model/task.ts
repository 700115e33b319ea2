// The task graph. Paths are relative to the project root with `/`, or absolute outside it.
import type { Diagnostic } from "../base/diagnostics.ts";
import type { BuiltBinary, TaskKind } from "./events.ts";
import type { Scalar } from "./project.ts";
import type { Command } from "./toolchain.ts";

/** One call of Cython. */
export interface CythonJob {
  readonly module: string;
  /** Absent for the shared runtime, which has no source. */
  readonly source?: string;
  readonly output: string;
  readonly includePath: readonly string[];
  readonly directives: Readonly<Record<string, Scalar>>;
  /** Fields of `CompilationOptions`. */
  readonly options: Readonly<Record<string, unknown>>;
  /** Globals of `Cython.Compiler.Options`. */
  readonly globals: Readonly<Record<string, Scalar>>;
  /**
   * Folders whose own names must not reach the C: a file below one is named from there, as are those of installed
   * packages. With none, every file keeps its real name.
   */
  readonly anonymousFolders: readonly string[];
}

export interface Outcome {
  readonly ok: boolean;
  readonly log?: string;
  readonly diagnostics?: readonly Diagnostic[];
  /** Files that the tool turned out to read. */
  readonly reads?: readonly string[];
  /** Files that it looked for, where only their presence mattered. */
  readonly looks?: readonly string[];
  /** Environment variables that turned out to matter. */
  readonly variables?: readonly string[];
  /** Replaces `Work.outputs`, where the names are known only afterwards. */
  readonly outputs?: readonly string[];
}

/** What a task does. Its key is made from this same value, so the two cannot drift apart. */
export type Action =
  | { readonly type: "commands"; readonly commands: readonly Command[] }
  | { readonly type: "cython"; readonly job: CythonJob }
  | { readonly type: "write"; readonly path: string; readonly text: string }
  /** Runs in this process. `recipe` is JSON that, with the inputs, decides all that `run` does. */
  | { readonly type: "call"; readonly recipe: unknown; run(signal: AbortSignal): Promise<Outcome> };

export interface Work {
  readonly action: Action;
  /** Files whose content or absence decides the result. */
  readonly inputs: readonly string[];
  /** Their folders are made, and old copies removed, before the action runs. */
  readonly outputs: readonly string[];
  /** Written by some runs only. */
  readonly optionalOutputs?: readonly string[];
  /** The outputs are the user's to see: the action replaces them itself, and they are never removed first. */
  readonly published?: boolean;
  /** What else decides the result, by the name that `--explain` gives it: `{ "the compiler": identity }`. */
  readonly keyParts: Readonly<Record<string, string>>;
  /** Whether the result may go to the shared cache. */
  readonly cacheable: boolean;
  /** Where a compiler looks for the files that it reads, in order. A file that appears earlier on it is a change. */
  readonly searchPath?: readonly string[];
  /** How to precompile `Python.h` for this compile. Compiles with the same `group` can share the result. */
  readonly precompile?: {
    readonly group: string;
    /** What a compile adds to use it. */
    readonly args: readonly string[];
    command(header: string, output: string): Command;
  };
  /** Runs after the action has succeeded, and may still fail the task. `recipe` is part of the key. */
  readonly check?: { readonly recipe: unknown; run(): readonly Diagnostic[] };
}

/** The folders that differ between machines and runs; keys name files by their place in them. */
export interface LocalFolders {
  /** The cell's own folder in the build directory. */
  readonly build: string;
  /** Where the tools' Python finds installed packages, in order. */
  readonly packages: readonly string[];
}

export interface Task {
  /** The same from build to build: `<cell>:<kind>:<what>`. */
  readonly id: string;
  readonly kind: TaskKind;
  readonly name: string;
  /** The extension or library that messages name. */
  readonly subject: string;
  readonly cells: readonly string[];
  readonly needs: readonly string[];
  readonly folders: LocalFolders;
  /** Its failure is a warning, and skips only the other tasks of its subject. */
  readonly optional: boolean;
  readonly guessMs: number;
  /** How time and memory grow with the first input, which may not exist until the task is ready. */
  readonly perKb?: { readonly ms: number; readonly memoryMb: number };
  /** Other cells' build folders that get a copy of the outputs. */
  readonly mirrors?: readonly string[];
  /** A function is called once `needs` are done. */
  readonly work: Work | ((succeeded: (id: string) => boolean) => Promise<Work>);
}

/** A file of the build directory that gets installed. */
export interface Product {
  readonly path: string;
  /** Below site-packages or, for an executable, the scripts folder. */
  readonly installPath: string;
  /** Where `--inplace` puts it, if not where `installPath` leads. */
  readonly inPlaceAt?: string;
  /** Not placed by `--inplace`. */
  readonly wheelOnly?: boolean;
  /** The task that writes it. */
  readonly task: string;
  /** Absent for what is not a binary, such as SWIG's Python wrapper. */
  readonly binary?: Pick<BuiltBinary, "kind" | "name" | "generatedC">;
}

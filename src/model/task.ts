// The task graph. Paths are relative to the project root with `/`, or absolute outside it.
import type { Diagnostic } from "../base/diagnostics.ts";
import type { BuiltBinary, TaskKind } from "./events.ts";

/** What a tool turned out to depend on. Each path is spelled as the tool reached it: relative, absolute, through `..`. */
export interface Discovered {
  readonly reads?: readonly string[];
  /** Files that it looked for, where only their presence mattered. */
  readonly looks?: readonly string[];
  readonly variables?: readonly string[];
  /** It reached a file in a way that might lead elsewhere from another checkout. */
  readonly local?: boolean;
  /** Why these lists may be incomplete. Nothing is then recorded, and the task runs in every build. */
  readonly unaccounted?: string;
}

export interface Outcome extends Discovered {
  readonly ok: boolean;
  readonly log?: string;
  readonly diagnostics?: readonly Diagnostic[];
  /** Replaces `Work.outputs`, where the names are known only afterwards. */
  readonly outputs?: readonly string[];
}

/** Where a tool looks for the files that it reads. A file that appears earlier on the way is a change. */
export interface SearchPath {
  readonly folders: readonly string[];
  /** Ends the name of a file that the tool takes in place of the one asked for. */
  readonly standInSuffix?: string;
}

/** A limit on where a result may serve again. */
export interface Caution {
  readonly serves: "this checkout" | "this build directory" | "nothing";
  readonly because: string;
}

/** A step that is ready to run, and all that it knows beforehand to decide its result. */
export interface Attempt {
  /** JSON that, with the inputs, decides all that `run` does. */
  readonly recipe: unknown;
  /** The recipe as words, for `--explain` to show a difference in. */
  readonly words?: readonly string[];
  /** These add to those of the `Work`. */
  readonly inputs?: readonly string[];
  readonly keyParts?: Readonly<Record<string, string>>;
  /** Where they differ from the step's. */
  readonly commandLines?: Step["commandLines"];
  readonly searchPath?: SearchPath;
  /**
   * The absolute paths that the recipe holds in portable form. Only what is found through one of them is taken to move
   * with the checkout; any other absolute path means the same file everywhere.
   */
  readonly anchors?: readonly string[];
  readonly caution?: Caution;
  run(task: Task, signal: AbortSignal): Promise<Outcome>;
}

/** How a task makes its outputs. Each is built from one value, so its key and what it runs cannot drift apart. */
export interface Step {
  /** For people to read, and to run themselves. */
  readonly commandLines: readonly (readonly string[])[];
  /** Called once the task's needs are done. `portable` spells a path for a recipe, without any local folder. */
  open(portable: (path: string) => string): Attempt | Promise<Attempt>;
}

/** What a check found, and what it consulted besides: the task depends on that too. */
export type Checked = Pick<Outcome, "diagnostics" | "reads" | "looks" | "variables">;

export interface Work {
  readonly step: Step;
  /** Files whose content or absence decides the result. */
  readonly inputs: readonly string[];
  /** Their folders are made, and old copies removed, before the step runs. */
  readonly outputs: readonly string[];
  /** Written by some runs only. */
  readonly optionalOutputs?: readonly string[];
  /** The outputs are the user's to see: the step replaces them itself, and they are never removed first. */
  readonly published?: boolean;
  /** What else decides the result, by the name that `--explain` gives it: `{ "the compiler": identity }`. */
  readonly keyParts: Readonly<Record<string, string>>;
  /** Whether the result may go to the shared cache. */
  readonly cacheable: boolean;
  /** Its outputs differ from run to run, and reach no artifact: `--verify` passes it over. */
  readonly varies?: boolean;
  /** Runs after the step has succeeded, and may still fail the task. `recipe` is part of the key. */
  readonly check?: { readonly recipe: unknown; run(reads: readonly string[]): Checked };
}

/** The folders that differ between machines and runs; keys name files by their place in them. */
export interface LocalFolders {
  /** The cell's own folder in the build directory. */
  readonly build: string;
  /** Where the tools' Python finds installed packages, in order. */
  readonly packages: readonly string[];
  /** The declarations that come with the translator, wherever it is installed. */
  readonly standard?: string;
}

/** What is known of the tasks that have ended. */
export interface Finished {
  succeeded(id: string): boolean;
  /** The files that its tool reported, as they were reached. Tasks may share one list. */
  readBy(id: string): readonly (readonly string[])[];
}

export interface Task {
  /** The same from build to build. Only ever compared. */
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
  /** It packs into the build directory. Every task that publishes waits for it, so a failure publishes nothing. */
  readonly stages?: boolean;
  /** A task that only makes this one quicker. It is run first, and only if a task that names it has to run. */
  readonly aid?: Task;
  /** A function is called once `needs` are done. */
  readonly work: Work | ((finished: Finished) => Promise<Work>);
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
  /** For type checkers. An editable install puts it in place too, since editors look for it there. */
  readonly stub?: boolean;
  /** The task that writes it. */
  readonly task: string;
  /** Absent for what is not a binary, such as SWIG's Python wrapper. */
  readonly binary?: Pick<BuiltBinary, "kind" | "name" | "generatedC">;
}

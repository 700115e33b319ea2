// The lines that a build leaves behind, in a log or above the live view.
import type { Diagnostic } from "../src/base/diagnostics.ts";
import type { BuildEvent, PlannedTask, TaskResult } from "../src/model/events.ts";
import { diagnosticLines } from "./diagnostic.ts";
import { formatCommand, formatDuration, plural, printable, printableLines } from "./format.ts";
import type { Palette } from "./palette.ts";
import { summaryLines } from "./summary.ts";

export interface TranscriptOptions {
  readonly verbosity: "quiet" | "normal" | "verbose";
  readonly explain: boolean;
  /** A line for each task that runs, for want of progress bars. */
  readonly everyTask: boolean;
}

export class Transcript {
  readonly #options: TranscriptOptions;
  readonly #paint: Palette;
  readonly #shown = new Set<string>();
  #planned = new Map<string, PlannedTask>();
  #severalCells = false;
  #title = "";
  #finished = 0;

  constructor(options: TranscriptOptions, paint: Palette) {
    this.#options = options;
    this.#paint = paint;
  }

  linesFor(event: BuildEvent): string[] {
    const { verbosity } = this.#options;
    if (event.type === "diagnostic") return this.#diagnostic(event.diagnostic);
    if (event.type === "finished") {
      const { result } = event;
      const unseen = result.diagnostics.flatMap((diagnostic) => this.#diagnostic(diagnostic));
      if (verbosity === "quiet") return unseen;
      return [...unseen, ...summaryLines(result, this.#title, this.#paint, verbosity === "verbose")];
    }
    if (verbosity === "quiet") return [];
    switch (event.type) {
      case "status":
        return [this.#paint.dim(printable(event.message))];
      case "planned": {
        this.#planned = new Map(event.tasks.map((task) => [task.id, task]));
        this.#severalCells = event.cells.length > 1;
        this.#title = printable(`${event.project.name} ${event.project.version}`);
        const cells = event.cells.length ? ` for ${printable(event.cells.join(", "))}` : "";
        return this.#options.everyTask ? [`Building ${this.#title}${cells} with ${plural(event.jobs, "job")}`] : [];
      }
      case "task-started":
        return [];
      case "task-finished":
        return this.#task(event.result);
    }
  }

  /** Once each: the cells of a matrix tend to draw the same warnings. */
  #diagnostic(diagnostic: Diagnostic): string[] {
    if (diagnostic.severity === "note" && this.#options.verbosity === "quiet") return [];
    const lines = diagnosticLines(diagnostic, this.#paint);
    const text = lines.join("\n");
    if (this.#shown.has(text)) return [];
    this.#shown.add(text);
    return lines;
  }

  #task(task: TaskResult): string[] {
    const { verbosity, explain, everyTask } = this.#options;
    const paint = this.#paint;
    const verbose = verbosity === "verbose";
    const worked = task.status === "ran" || task.status === "failed";
    this.#finished++;
    if (!(verbose || (explain && task.status !== "fresh") || (everyTask && worked))) return [];

    const total = `${this.#planned.size}`;
    const count = `[${`${this.#finished}`.padStart(total.length)}/${total}]`;
    const cells = (this.#severalCells && this.#planned.get(task.id)?.cells) || [];
    const notes = [...(cells.length === 1 ? cells : []), task.status === "ran" ? formatDuration(task.ms) : task.status];
    const why = explain && task.reason ? `: ${printable(task.reason)}` : "";
    const lines = [
      `${paint.dim(count)} ${task.kind.padEnd(9)} ${printable(task.name)} ${paint.dim(`(${printable(notes.join(", "))})`)}${why}`,
    ];
    if (!verbose || !worked) return lines;
    const log = task.diagnostics.length ? [] : printableLines(task.log);
    const commands = task.commands.map((argv) => paint.dim(`$ ${formatCommand(argv)}`));
    return [...lines, ...[...commands, ...log].map((line) => `    ${line}`)];
  }
}

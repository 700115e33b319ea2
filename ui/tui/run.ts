// One build started from the interface, and all that its screens show of it.
import type { BuildEvent, BuildResult, PlannedTask } from "../../src/model/events.ts";
import type { Choice, TuiHost } from "../../src/model/tui.ts";
import { Progress } from "../progress/state.ts";

export class Run {
  readonly choice: Choice;
  readonly events: BuildEvent[] = [];
  readonly progress = new Progress();
  planned: readonly PlannedTask[] = [];
  result: BuildResult | undefined;
  /** Resolves once no program of the build is left. */
  readonly ended: Promise<void>;
  readonly #stopper = new AbortController();

  constructor(host: TuiHost, choice: Choice) {
    this.choice = choice;
    this.ended = host.build(choice, (event) => this.#record(event), this.#stopper.signal);
  }

  stop(): void {
    this.#stopper.abort();
  }

  #record(event: BuildEvent): void {
    this.events.push(event);
    this.progress.handle(event);
    if (event.type === "planned") this.planned = event.tasks;
    if (event.type === "finished") this.result = event.result;
  }
}

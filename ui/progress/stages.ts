// listr2 runs the list of stages. Its renderer here writes nothing: it hands their states to Ink, which owns the terminal.
import { Listr, type ListrEventManager, ListrEventType, type ListrRenderer, type ListrTaskObject } from "listr2";
import { useEffect, useState } from "react";
import type { Tally } from "./state.ts";

export type StageState = "open" | "done" | "failed" | "stopped";

type Stage = ListrTaskObject<unknown, typeof StateRenderer>;

interface RendererOptions {
  readonly show: (states: readonly StageState[]) => void;
}

function stageState(stage: Stage): StageState {
  if (stage.hasFailed()) return "failed";
  if (stage.isSkipped()) return "stopped";
  return stage.isCompleted() ? "done" : "open";
}

class StateRenderer implements ListrRenderer {
  static readonly nonTTY = true;
  static readonly rendererOptions: RendererOptions;
  static readonly rendererTaskOptions: never;
  readonly #show: () => void;
  readonly #events: ListrEventManager | undefined;

  constructor(stages: Stage[], { show }: RendererOptions, events?: ListrEventManager) {
    this.#show = () => show(stages.map(stageState));
    this.#events = events;
  }

  render(): void {
    this.#events?.on(ListrEventType.SHOULD_REFRESH_RENDER, this.#show);
  }

  end(): void {
    this.#show();
  }
}

function runStages(stages: readonly Tally[], show: RendererOptions["show"]): Promise<unknown> {
  return new Listr<unknown, typeof StateRenderer>(
    stages.map((stage) => ({
      title: stage.label,
      async task(_, entry) {
        await stage.settled;
        if (stage.failed) throw new Error(`${stage.label} failed`);
        if (stage.done < stage.total) entry.skip();
      },
    })),
    {
      renderer: StateRenderer,
      rendererOptions: { show },
      // The stages overlap, and the scheduler alone decides what a failure or a signal stops.
      concurrent: true,
      exitOnError: false,
      registerSignalListeners: false,
    },
  ).run();
}

/** The state of each of `stages`, in order; none until the list has started. */
export function useStageStates(stages: readonly Tally[]): readonly StageState[] {
  const [shown, setShown] = useState({ stages, states: [] as readonly StageState[] });
  useEffect(() => {
    let current = true;
    void runStages(stages, (states) => current && setShown({ stages, states }));
    return () => {
      current = false;
    };
  }, [stages]);
  return shown.stages === stages ? shown.states : [];
}

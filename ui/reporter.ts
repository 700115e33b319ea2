import { choosePalette } from "./palette.ts";
import { plainReporter, type Reporter, type ReporterOptions } from "./plain.ts";
import { Progress } from "./progress/state.ts";
import { isLive, wantsColour } from "./terminal.ts";
import { Transcript } from "./transcript.ts";

/** Work that is over sooner needs no progress view, and should not pay for loading one. */
const PATIENCE_MS = 400;
const FEWEST_ROWS = 8;

type Options = ReporterOptions & { readonly stream: NodeJS.WriteStream };

function liveReporter({ stream, ...options }: Options): Reporter {
  const colour = wantsColour(stream);
  const transcript = new Transcript({ ...options, everyTask: false }, choosePalette(colour));
  const progress = new Progress();
  let timer: NodeJS.Timeout | undefined;
  let erase: (() => void) | undefined;
  let over = false;
  let waiting = "";

  const takeText = () => {
    const text = waiting;
    waiting = "";
    return text;
  };
  const show = async () => {
    const { showLive } = await import("./progress/live.tsx");
    if (!over) erase = showLive({ progress, takeText }, stream, colour);
  };
  const hide = () => {
    over = true;
    clearTimeout(timer);
    erase?.();
    erase = undefined;
  };
  const flush = () => {
    if (waiting && !erase) stream.write(takeText());
  };

  return {
    handle(event) {
      progress.handle(event);
      if (event.type === "task-started") timer ??= setTimeout(show, PATIENCE_MS);
      if (event.type === "finished") hide();
      for (const line of transcript.linesFor(event)) waiting += `${line}\n`;
      flush();
    },
    async close() {
      hide();
      flush();
    },
  };
}

/** For one build: a live view on a terminal, plain lines anywhere else. */
export function createReporter(options: Options): Reporter {
  const { stream, verbosity } = options;
  const live = isLive(stream) && verbosity !== "quiet" && (stream.rows || FEWEST_ROWS) >= FEWEST_ROWS;
  return live ? liveReporter(options) : plainReporter(options);
}

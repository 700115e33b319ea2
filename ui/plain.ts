import type { BuildEvent } from "../src/model/events.ts";
import { choosePalette } from "./palette.ts";
import { type OutputStream, wantsColour } from "./terminal.ts";
import { Transcript, type TranscriptOptions } from "./transcript.ts";

export interface Reporter {
  handle(event: BuildEvent): void;
  /** Resolves once everything is written and the terminal is as it was. */
  close(): Promise<void>;
}

export interface ReporterOptions extends Omit<TranscriptOptions, "everyTask"> {
  readonly stream: OutputStream;
}

/** One line for each thing that happens; nothing is ever redrawn. */
export function plainReporter({ stream, ...options }: ReporterOptions): Reporter {
  const transcript = new Transcript({ ...options, everyTask: true }, choosePalette(wantsColour(stream)));
  return {
    handle(event) {
      const lines = transcript.linesFor(event);
      if (lines.length) stream.write(`${lines.join("\n")}\n`);
    },
    close: async () => {},
  };
}

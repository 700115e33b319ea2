// The progress view at the foot of an ordinary terminal, with the transcript scrolling away above it.
import { render, useStdout } from "ink";
import { useEffect } from "react";
import { DisplayProvider, useDisplay, useTicks } from "../display.tsx";
import type { Progress } from "./state.ts";
import { ProgressView } from "./view.tsx";

interface Props {
  readonly progress: Progress;
  /** Takes the text that is waiting to be printed. */
  readonly takeText: () => string;
}

function Live({ progress, takeText }: Props) {
  const { rows } = useDisplay();
  const { write } = useStdout();
  useTicks(true);
  useEffect(() => {
    const text = takeText();
    if (text) write(text);
  });
  // Ink wipes the terminal, history and all, for a view that fills it.
  return <ProgressView progress={progress} height={Math.min(20, rows - 2)} building />;
}

/** Returns the function that erases the view again. */
export function showLive(props: Props, stream: NodeJS.WriteStream, colour: boolean): () => void {
  const app = render(
    <DisplayProvider window={stream} colour={colour}>
      <Live {...props} />
    </DisplayProvider>,
    { stdout: stream, patchConsole: false, exitOnCtrlC: false },
  );
  return () => {
    app.rerender(null);
    app.unmount();
    // Even an empty frame takes a line.
    stream.moveCursor(0, -1);
  };
}

import { render } from "ink";
import type { TuiHost } from "../../src/model/tui.ts";
import { DisplayProvider } from "../display.tsx";
import { wantsColour } from "../terminal.ts";
import { App } from "./app.tsx";
import { FullScreen } from "./full-screen.ts";
import type { Run } from "./run.ts";

export interface Visit {
  readonly interrupted: boolean;
  /** The last build; it has ended. */
  readonly run?: Run;
}

/** Shows the interface until the user leaves it. By then the terminal is as it was, and no build is running. */
export async function openTui(host: TuiHost, signal: AbortSignal): Promise<Visit> {
  const terminal = process.stdout;
  const screen = new FullScreen(terminal);
  let run: Run | undefined;
  let interrupted = false;
  const quit = (how: "quit" | "interrupt") => {
    interrupted = how === "interrupt";
    app.unmount();
  };
  const app = render(
    <DisplayProvider window={terminal} colour={wantsColour(terminal)}>
      <App host={host} onQuit={quit} onRun={(started) => (run = started)} />
    </DisplayProvider>,
    // `debug` makes Ink write each frame whole, with no cursor movements of its own.
    { stdout: screen as unknown as NodeJS.WriteStream, debug: true, patchConsole: false, exitOnCtrlC: false },
  );
  const exited = app.waitUntilExit();
  signal.addEventListener("abort", () => quit("interrupt"));
  if (signal.aborted) quit("interrupt");
  try {
    await exited;
  } finally {
    run?.stop();
    screen.restore();
    await run?.ended;
  }
  return { interrupted, run };
}

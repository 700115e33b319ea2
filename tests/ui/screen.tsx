import { EventEmitter } from "node:events";
import { cleanup, render } from "ink-testing-library";
import type { ReactNode } from "react";
import { expect, onTestFinished, vi } from "vitest";
import { DisplayProvider } from "../../ui/display.tsx";

export const KEY = { enter: "\r", tab: "\t", escape: "\x1b", down: "\x1b[B", left: "\x1b[D", ctrlC: "\x03" };

/** A component on a colourless 80×24 terminal. */
export function show(node: ReactNode) {
  const window = Object.assign(new EventEmitter(), { columns: 80, rows: 24 });
  const { stdin, lastFrame } = render(
    <DisplayProvider window={window} colour={false}>
      {node}
    </DisplayProvider>,
  );
  onTestFinished(cleanup);
  const frame = () => lastFrame() ?? "";
  return {
    frame,
    resize: (columns: number, rows: number) => Object.assign(window, { columns, rows }).emit("resize"),
    async press(...keys: string[]) {
      await vi.waitFor(() => expect(stdin.listenerCount("readable")).toBe(1), { timeout: 30_000 });
      for (const key of keys) stdin.write(key);
    },
    /** Waits for a frame that shows it, and checks that the frame fits. */
    async sees(wanted: string | RegExp): Promise<string> {
      await vi.waitFor(() => expect(frame()).toMatch(wanted), { timeout: 30_000, interval: 10 });
      const lines = frame().split("\n");
      expect(lines.length).toBeLessThanOrEqual(window.rows);
      expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(window.columns);
      return frame();
    },
  };
}

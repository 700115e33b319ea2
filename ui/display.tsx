// What every view knows about the terminal, and the pieces that all are made of.
import { Box, Text } from "ink";
import { createContext, type ReactNode, useContext, useEffect, useReducer } from "react";
import { choosePalette, type Palette } from "./palette.ts";

export interface Display {
  readonly columns: number;
  readonly rows: number;
  readonly paint: Palette;
}

/** A terminal's output side. */
export interface Window {
  readonly columns?: number;
  readonly rows?: number;
  on(event: "resize", listener: () => void): unknown;
  off(event: "resize", listener: () => void): unknown;
}

const DisplayContext = createContext<Display>({ columns: 80, rows: 24, paint: choosePalette(false) });

export function useDisplay(): Display {
  return useContext(DisplayContext);
}

export function useRedraw(): () => void {
  return useReducer((count: number) => count + 1, 0)[1];
}

export function DisplayProvider(props: { window: Window; colour: boolean; children: ReactNode }) {
  const { window, colour, children } = props;
  const redraw = useRedraw();
  useEffect(() => {
    window.on("resize", redraw);
    return () => void window.off("resize", redraw);
  }, [window, redraw]);
  const display = { columns: window.columns || 80, rows: window.rows || 24, paint: choosePalette(colour) };
  return <DisplayContext value={display}>{children}</DisplayContext>;
}

/** Redraws by the clock, never by the event, and less often in a long build: frames take time from the compilers. */
export function useTicks(active: boolean): void {
  const redraw = useRedraw();
  useEffect(() => {
    if (!active) return;
    let ticks = 0;
    let timer: NodeJS.Timeout;
    const schedule = () => {
      timer = setTimeout(tick, ticks < 12 ? 250 : ticks < 40 ? 500 : 1000);
    };
    const tick = () => {
      ticks++;
      redraw();
      schedule();
    };
    schedule();
    return () => clearTimeout(timer);
  }, [active, redraw]);
}

/** One row, cut to fit. */
export function Line({ children }: { children?: string }) {
  return <Text wrap="truncate-end">{children || " "}</Text>;
}

export function Lines({ lines }: { lines: readonly string[] }) {
  // biome-ignore lint/suspicious/noArrayIndexKey: a row is its place on the screen
  return lines.map((line, row) => <Line key={row}>{line}</Line>);
}

/** Part of a row: `width` columns, or what the other parts leave. A path keeps its end. */
export function Column({ width, path, children }: { width?: number; path?: boolean; children: string }) {
  return (
    <Box flexBasis={width ?? 0} flexGrow={width === undefined ? 1 : 0} flexShrink={0} height={1}>
      <Text wrap={path ? "truncate-start" : "truncate-end"}>{children}</Text>
    </Box>
  );
}

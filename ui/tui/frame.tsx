// What the screens have in common.
import { Box } from "ink";
import type { ReactNode } from "react";
import wrapAnsi from "wrap-ansi";
import { Line, Lines, useDisplay } from "../display.tsx";

export type Hint = readonly [key: string, does: string];

/** A tall terminal can spare a row below the tabs. */
const gapRows = (rows: number) => (rows >= 30 ? 1 : 0);

/** The room between the tabs and the key hints. */
export function useBody(): { width: number; height: number } {
  const { columns, rows } = useDisplay();
  return { width: columns - 2, height: rows - 2 - gapRows(rows) };
}

export function wrapped(text: string, width: number): string[] {
  // The library is far too slow for a template error of a megabyte, so plain text that needs no care goes round it.
  const needsNoCare = /^[ -~]*$/.test(text) && (text.length <= width || text.length > 10 * width);
  if (needsNoCare) return text.match(new RegExp(`.{1,${Math.max(1, width)}}`, "g")) ?? [""];
  return wrapAnsi(text, Math.max(1, width), { hard: true, trim: false }).split("\n");
}

/** `typing` says that a text field has the keyboard, so that `?` and `q` are only letters. */
export function Screen(props: { hints: readonly Hint[]; typing?: boolean; children: ReactNode }) {
  const { paint, rows } = useDisplay();
  const { width, height } = useBody();
  const own = [...props.hints];
  const always: Hint[] = props.typing
    ? []
    : [
        ["?", "help"],
        ["q", "quit"],
      ];
  while (own.length && [...own, ...always].map((hint) => hint.join(" ")).join("  ").length > width) own.pop();
  return (
    <Box flexDirection="column" marginLeft={1} marginTop={gapRows(rows)} width={width}>
      <Box flexDirection="column" height={height} overflowY="hidden">
        {props.children}
      </Box>
      <Line>{[...own, ...always].map(([key, does]) => `${paint.bold(key)} ${paint.dim(does)}`).join("  ")}</Line>
    </Box>
  );
}

/** A title on a ruled line, with a note at its end. */
export function Rule(props: { title?: string; note?: string; width?: number; focused?: boolean }) {
  const { paint } = useDisplay();
  const body = useBody();
  const { title = "", note = "", width = body.width, focused } = props;
  const [start, end] = [title && `${title} `, note && ` ${note}`];
  const rule = "─".repeat(Math.max(0, width - start.length - end.length));
  return <Line>{paint.bold(focused ? paint.accent(start) : start) + paint.dim(rule + end)}</Line>;
}

/** Exactly `height` rows, whatever they hold. */
export function Rows({ height, children }: { height: number; children: ReactNode }) {
  return (
    <Box flexDirection="column" height={height} flexShrink={0} overflowY="hidden">
      {children}
    </Box>
  );
}

/** A screen with only a few words on it. */
export function Notice({ lines, hints = [] }: { lines: readonly string[]; hints?: readonly Hint[] }) {
  const { width, height } = useBody();
  return (
    <Screen hints={hints}>
      <Lines lines={["", ...lines.flatMap((line) => wrapped(line, width))].slice(0, height)} />
    </Screen>
  );
}

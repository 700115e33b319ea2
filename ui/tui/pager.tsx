import { useState } from "react";
import { Lines } from "../display.tsx";
import { Rows, Rule, useBody, wrapped } from "./frame.tsx";
import { clamp, moved, overflowNote } from "./scroll.ts";

/** Wrapping is slow, and a log is redrawn far more often than it changes. */
function useWrapped(lines: readonly string[], width: number): string[] {
  const [known] = useState(() => new Map<string, string[]>());
  return lines.flatMap((line) => {
    const key = `${width} ${line}`;
    const rows = known.get(key) ?? wrapped(line, width);
    known.set(key, rows);
    return rows;
  });
}

/** Text that scrolls under a rule, in `height` rows all told. Until it is scrolled, `follow` keeps its end in view. */
export function usePager(title: string, lines: readonly string[], height: number, follow = false) {
  const rows = useWrapped(lines, useBody().width);
  const room = Math.max(1, height - 1);
  const last = Math.max(0, rows.length - room);
  const [scrolled, setScrolled] = useState<{ title: string; top: number }>();
  const top = clamp(scrolled?.title === title ? scrolled.top : follow ? last : 0, 0, last);
  return {
    overflows: last > 0,
    scroll(key: string): void {
      const next = moved(key, top, last, room);
      if (next !== undefined) setScrolled({ title, top: next });
    },
    view: (
      <Rows height={room + 1}>
        <Rule title={title} note={overflowNote(top, rows.length, room)} />
        <Lines lines={rows.slice(top, top + room)} />
      </Rows>
    ),
  };
}

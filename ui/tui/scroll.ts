import { useRef } from "react";

export const clamp = (value: number, low: number, high: number) => Math.max(low, Math.min(high, value));

/** Where a movement key leads from `index`, between 0 and `last`; undefined for any other key. */
export function moved(key: string, index: number, last: number, page: number): number | undefined {
  const steps: Record<string, number> = {
    up: -1,
    k: -1,
    down: 1,
    j: 1,
    "page-up": -page,
    "page-down": page,
    "ctrl-u": -Math.ceil(page / 2),
    "ctrl-d": Math.ceil(page / 2),
    home: -Infinity,
    g: -Infinity,
    end: Infinity,
    G: Infinity,
  };
  const step = steps[key];
  return step === undefined ? undefined : clamp(index + step, 0, last);
}

/** The first row to show of a list, moving only when the cursor would leave the view. */
export function useScrollTop(cursor: number | undefined, count: number, height: number): number {
  const top = useRef(0);
  const following = cursor === undefined ? top.current : clamp(top.current, cursor - height + 1, cursor);
  top.current = clamp(following, 0, count - height);
  return top.current;
}

/** Such as "↑ 3  ↓ 12": how many rows are out of sight. */
export function overflowNote(top: number, count: number, height: number): string {
  const below = count - top - height;
  return [top > 0 && `↑ ${top}`, below > 0 && `↓ ${below}`].filter(Boolean).join("  ");
}

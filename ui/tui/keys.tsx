// Key presses by name, one to a frame, so that typing ahead never acts on a stale screen.
import { type Key, useInput } from "ink";
import { createContext, type ReactNode, useContext, useEffect, useLayoutEffect, useRef, useState } from "react";

/** `key` is a character, or a name such as `up` or `ctrl-c`. True means that the key is used up. */
type KeyHandler = (key: string) => boolean;

const NAMED = {
  upArrow: "up",
  downArrow: "down",
  leftArrow: "left",
  rightArrow: "right",
  pageUp: "page-up",
  pageDown: "page-down",
  home: "home",
  end: "end",
  escape: "escape",
  backspace: "backspace",
  // What most terminals send for the backspace key.
  delete: "backspace",
  return: "enter",
} as const satisfies Partial<Record<keyof Key, string>>;

const CONTROLS: Readonly<Record<string, string>> = {
  "\r": "enter",
  "\n": "enter",
  "\t": "tab",
  "\x7f": "backspace",
  "\x03": "ctrl-c",
};

function keyNames(input: string, key: Key): string[] {
  if (key.tab) return [key.shift ? "shift-tab" : "tab"];
  const named = Object.entries(NAMED).find(([flag]) => key[flag as keyof Key]);
  if (named) return [named[1]];
  if (key.ctrl) return [`ctrl-${input}`];
  // Quick typing arrives as one piece.
  return [...input].map((character) => CONTROLS[character] ?? character);
}

const ScreenKeys = createContext<{ current?: KeyHandler }>({});

/** Offers each key to the screen on show, then to `fallback`. */
export function Keyboard({ fallback, children }: { fallback: (key: string) => void; children: ReactNode }) {
  const screen = useRef<KeyHandler>(undefined);
  const [queue, setQueue] = useState<readonly string[]>([]);
  const handled = useRef(0);
  useInput((input, key) => setQueue((keys) => [...keys, ...keyNames(input, key)]));
  const [, setTurn] = useState(0);
  useEffect(() => {
    const key = queue[handled.current];
    if (key === undefined) return;
    setTurn(++handled.current);
    if (key === "ctrl-c" || !screen.current?.(key)) fallback(key);
  });
  return <ScreenKeys value={screen}>{children}</ScreenKeys>;
}

export function useKeys(active: boolean, handler: KeyHandler): void {
  const screen = useContext(ScreenKeys);
  useLayoutEffect(() => {
    if (!active) return;
    screen.current = handler;
    return () => {
      screen.current = undefined;
    };
  });
}

/** Runs the action that `key` is bound to, if any. */
export function dispatch(key: string, actions: Readonly<Record<string, (() => void) | undefined>>): boolean {
  const action = actions[key];
  action?.();
  return action !== undefined;
}

/** The text of a one-line field after a key press. */
export function editedText(text: string, key: string): string {
  if (key === "backspace") return [...text].slice(0, -1).join("");
  if (key === "ctrl-u") return "";
  return /^\P{C}$/u.test(key) ? text + key : text;
}

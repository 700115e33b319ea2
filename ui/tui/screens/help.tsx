import { useDisplay } from "../../display.tsx";
import { type Hint, Screen, useBody } from "../frame.tsx";
import { useKeys } from "../keys.tsx";
import { usePager } from "../pager.tsx";

const KEYS: Readonly<Record<string, readonly Hint[]>> = {
  Everywhere: [
    ["1 2 3 4", "go to Choose, Build, Sdist or Timeline"],
    ["↑ ↓  j k", "move; also PgUp, PgDn, g (top) and G (end)"],
    ["q  ctrl-c", "quit, stopping a build that is under way"],
  ],
  Choose: [
    ["space  o", "tick or untick; tick only this one"],
    ["tab  ← →", "the next list; the list alongside"],
    ["enter", "build every combination of what is ticked"],
    ["s", "save this platform as a target in pyproject.toml"],
  ],
  Build: [
    ["r  x", "build again; stop"],
    ["l  tab", "a failure's command and whole log; the next failure"],
  ],
  Sdist: [
    ["/  a  r", "filter; show the files left out too; reload"],
    ["space  ← →", "close or open a folder; tab goes to the next"],
  ],
  Timeline: [
    ["c  tab", "only the critical path; the next task on it"],
    ["s", "slowest first"],
  ],
};

export function HelpScreen({ onClose }: { onClose: () => void }) {
  const { paint } = useDisplay();
  const lines = Object.entries(KEYS).flatMap(([screen, keys]) => [
    "",
    ...keys.map(
      ([key, does], row) => `${paint.accent((row ? "" : screen).padEnd(12))}${paint.bold(key.padEnd(12))}${does}`,
    ),
  ]);
  const pager = usePager("Keys", lines, useBody().height);
  useKeys(true, (key) => {
    pager.scroll(key);
    if (key === "escape") onClose();
    return key === "escape";
  });
  return <Screen hints={[["esc", "back"]]}>{pager.view}</Screen>;
}

// One of the chooser's lists.
import type { Choice } from "../../src/model/tui.ts";
import { Line, useDisplay } from "../display.tsx";
import { printable } from "../format.ts";
import { Rows, Rule } from "./frame.tsx";
import { GROUP_TITLES, type Group, isTicked, type Option, toolTitle } from "./options.ts";
import { overflowNote, useScrollTop } from "./scroll.ts";

/** Details line up only where that leaves room for the marks and a word or two of them. */
const ROOM_BESIDE_NAMES = 20;

interface Props {
  readonly group: Group;
  readonly options: readonly Option[];
  readonly selected: Option;
  readonly choice: Choice;
  /** The tools are still being looked for. */
  readonly looking: boolean;
  readonly width: number;
  /** Rows below the title. */
  readonly height: number;
}

export function Panel({ group, options, selected, choice, looking, width, height }: Props) {
  const { paint } = useDisplay();
  const own = options.filter((option) => option.group === group);
  const focused = selected.group === group;
  const firstTicked = own.findIndex((option) => isTicked(choice, option));
  const top = useScrollTop(focused ? own.indexOf(selected) : firstTicked, own.length, height);
  const longest = Math.max(0, ...own.map((option) => toolTitle(option).length));
  const nameWidth = width - longest >= ROOM_BESIDE_NAMES ? longest : 0;
  const [off, on] = group === "profile" ? ["( )", "(•)"] : ["[ ]", "[x]"];
  return (
    <Rows height={height + 1}>
      <Rule title={GROUP_TITLES[group]} note={overflowNote(top, own.length, height)} width={width} focused={focused} />
      {own.slice(top, top + height).map((option) => {
        const { problem, value } = option;
        const box = isTicked(choice, option) ? paint.good(on) : problem ? paint.dim(" - ") : off;
        const tone = problem ? paint.dim : option === selected ? paint.bold : String;
        const detail = printable(problem?.reason ?? option.detail ?? "");
        const pointer = option === selected ? paint.accent("›") : " ";
        return (
          <Line
            key={value}
          >{`${pointer} ${box} ${tone(toolTitle(option).padEnd(nameWidth))}  ${paint.dim(detail)}`}</Line>
        );
      })}
      {own.length === 0 && <Line>{paint.dim(looking ? "  looking…" : "  none found")}</Line>}
    </Rows>
  );
}

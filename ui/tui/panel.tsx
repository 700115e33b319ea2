// One of the chooser's lists.
import { Box } from "ink";
import type { Choice } from "../../src/model/tui.ts";
import { Column, Line, useDisplay } from "../display.tsx";
import { printable } from "../format.ts";
import { Rows, Rule } from "./frame.tsx";
import { GROUP_TITLES, type Group, isTicked, nameOf, type Option } from "./options.ts";
import { overflowNote, useScrollTop } from "./scroll.ts";

const MARKS_WIDTH = 6;
/** With less room than this, a detail would be only an ellipsis. */
const NARROWEST_DETAIL = 12;

interface Props {
  readonly group: Group;
  readonly options: readonly Option[];
  readonly selected: Option;
  readonly choice: Choice;
  readonly width: number;
  /** Rows below the title. */
  readonly height: number;
}

export function Panel({ group, options, selected, choice, width, height }: Props) {
  const { paint } = useDisplay();
  const own = options.filter((option) => option.group === group);
  const focused = selected.group === group;
  const firstTicked = own.findIndex((option) => isTicked(choice, option));
  const top = useScrollTop(focused ? own.indexOf(selected) : firstTicked, own.length, height);
  const nameWidth = MARKS_WIDTH + Math.max(0, ...own.map((option) => nameOf(option).length)) + 2;
  const roomy = width - nameWidth >= NARROWEST_DETAIL;
  const [off, on] = group === "profile" ? ["( )", "(•)"] : ["[ ]", "[x]"];
  return (
    <Rows height={height + 1}>
      <Rule title={GROUP_TITLES[group]} note={overflowNote(top, own.length, height)} width={width} focused={focused} />
      {own.slice(top, top + height).map((option) => {
        const { problem, value } = option;
        const box = isTicked(choice, option) ? paint.good(on) : problem ? paint.dim(" - ") : off;
        const tone = problem ? paint.dim : option === selected ? paint.bold : String;
        const detail = printable(problem?.reason ?? option.detail ?? "");
        return (
          <Box key={value}>
            <Column width={roomy ? nameWidth : width}>
              {`${option === selected ? paint.accent("›") : " "} ${box} ${tone(nameOf(option))}`}
            </Column>
            {roomy && <Column>{paint.dim(detail)}</Column>}
          </Box>
        );
      })}
      {own.length === 0 && <Line>{paint.dim("  none found")}</Line>}
    </Rows>
  );
}

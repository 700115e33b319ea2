// The first screen: tick Pythons, compilers, platforms and a profile.
import { Box } from "ink";
import { useCallback, useState } from "react";
import { toDiagnostics } from "../../src/base/diagnostics.ts";
import type { Survey } from "../../src/model/survey.ts";
import type { Choice, TuiHost } from "../../src/model/tui.ts";
import { Lines, useDisplay } from "../display.tsx";
import { printable } from "../format.ts";
import type { Palette } from "../palette.ts";
import { useAnswer } from "./answer.ts";
import { type Hint, Rows, Rule, Screen, useBody, wrapped } from "./frame.tsx";
import { dispatch, editedText, useKeys } from "./keys.tsx";
import { GROUP_TITLES, type Group, listOptions, type Option, toggled, toolTitle } from "./options.ts";
import { Panel } from "./panel.tsx";
import { Preview } from "./preview.tsx";
import { clamp, moved } from "./scroll.ts";

const GROUPS = Object.keys(GROUP_TITLES) as Group[];

/** Whatever has to be cut, the next step stays. */
function aboutLines(option: Option, width: number, height: number, paint: Palette): string[] {
  const { problem, detail = "", isDefault } = option;
  const name = paint.bold(toolTitle(option)) + (isDefault ? " (default)" : "");
  const nextStep = problem?.install
    ? `${paint.accent("To get it:")} ${printable(problem.install)}`
    : printable(problem?.hint ?? "");
  const remedy = nextStep ? wrapped(nextStep, width) : [];
  const text = wrapped(`${name}  ${problem ? printable(problem.reason) : paint.dim(printable(detail))}`, width);
  return [...text.slice(0, Math.max(0, height - remedy.length)), ...remedy];
}

/** Shares out the rows: the lists take what they need, as far as the rest can spare it. */
function fitOptions(options: readonly Option[], height: number) {
  const longest = (...groups: Group[]) =>
    Math.max(...groups.map((group) => options.filter((option) => option.group === group).length));
  const [about, gap] = height < 20 ? [2, 0] : [3, 1];
  const titles = 4;
  const spare = height - titles - about - gap;
  const lists = spare - clamp(Math.floor(height / 4), 2, 8);
  const lower = Math.min(longest("compilers", "profile"), Math.floor(lists / 2));
  const upper = Math.min(longest("pythons", "targets"), lists - lower);
  const margin = upper + lower < lists ? 1 : 0;
  return { upper, gap, lower, margin, about, preview: spare - upper - lower - margin };
}

interface Props {
  readonly active: boolean;
  readonly host: TuiHost;
  readonly tools: Survey;
  readonly initial: Choice;
  readonly onBuild: (choice: Choice) => void;
}

export function Chooser({ active, host, tools, initial, onBuild }: Props) {
  const { paint } = useDisplay();
  const { width, height } = useBody();
  const [options, setOptions] = useState(() => listOptions(tools));
  const [choice, setChoice] = useState(initial);
  const [cursor, setCursor] = useState(0);
  const [targetName, setTargetName] = useState<string>();
  const [message, setMessage] = useState<string>();
  const wheels = useAnswer(useCallback(() => host.wheelNames(choice), [host, choice]));
  const selected = options[clamp(cursor, 0, options.length - 1)] as Option;
  const canSave = selected.group === "targets" && !selected.isDefault && !selected.problem;

  const tick = (alone: boolean) => {
    if (!selected.problem) setChoice(toggled(choice, options, selected, alone));
  };
  const jump = (step: number) => {
    const filled = GROUPS.filter((group) => options.some((option) => option.group === group));
    const group = filled.at((filled.indexOf(selected.group) + step) % filled.length);
    setCursor(options.findIndex((option) => option.group === group));
  };
  const save = async (name: string) => {
    setTargetName(undefined);
    try {
      const compiler = choice.compilers.length === 1 ? choice.compilers[0] : undefined;
      await host.saveTarget(name, { triple: selected.value, compiler });
      setOptions(listOptions((await host.survey()).tools));
      setMessage(`${paint.good("✓")} Saved in pyproject.toml: build it with --target ${name}`);
    } catch (thrown) {
      setMessage(`${paint.bad("✗")} ${printable(toDiagnostics(thrown)[0]?.message ?? "")}`);
    }
  };

  useKeys(active, (key) => {
    setMessage(undefined);
    if (targetName !== undefined) {
      if (key === "enter" && targetName) void save(targetName);
      else setTargetName(key === "escape" ? undefined : editedText(targetName, key));
      return true;
    }
    const next = moved(key, cursor, options.length - 1, 5);
    if (next !== undefined) setCursor(next);
    const across = () => jump(2);
    const explainSave = () => setMessage("To save a target, move to a platform other than this machine's.");
    return dispatch(key, {
      " ": () => tick(false),
      o: () => tick(true),
      tab: () => jump(1),
      "shift-tab": () => jump(-1),
      left: across,
      right: across,
      h: across,
      l: across,
      enter: () => onBuild(choice),
      s: canSave ? () => setTargetName("") : explainSave,
    });
  });
  if (!active) return null;

  const rows = fitOptions(options, height);
  const half = Math.floor((width - 2) / 2);
  const panel = (group: Group, listRows: number) => (
    <Panel {...{ group, options, selected, choice }} width={half} height={listRows} />
  );

  const typing = targetName !== undefined;
  const prompt = `Save ${toolTitle(selected)} in pyproject.toml as the target: ${paint.bold(targetName ?? "")}▏`;
  const said = typing ? prompt : message;
  const about = said ? wrapped(said, width) : aboutLines(selected, width, rows.about, paint);
  const hints: Hint[] = [["enter", typing ? "save" : "build"]];
  if (typing) hints.push(["esc", "cancel"]);
  else
    hints.push(
      ["space", "tick"],
      canSave ? ["s", "save target"] : ["o", "only this"],
      ["tab", "next list"],
      ["↑↓", "move"],
    );
  return (
    <Screen hints={hints} typing={typing}>
      <Box columnGap={2} flexShrink={0} marginBottom={rows.margin}>
        <Box flexDirection="column" width={half} rowGap={rows.gap}>
          {panel("pythons", rows.upper)}
          {panel("compilers", rows.lower)}
        </Box>
        <Box flexDirection="column" width={half} rowGap={rows.gap}>
          {panel("targets", rows.upper)}
          {panel("profile", rows.lower)}
        </Box>
      </Box>
      <Rule />
      <Rows height={rows.about}>
        <Lines lines={about.slice(0, rows.about)} />
      </Rows>
      <Preview command={host.commandFor(choice)} wheels={wheels} height={rows.preview} />
    </Screen>
  );
}

// The first screen: tick Pythons, compilers, platforms and a profile.
import { Box } from "ink";
import { useCallback, useState } from "react";
import type { Survey } from "../../src/model/survey.ts";
import type { Choice, TuiHost } from "../../src/model/tui.ts";
import { Lines, useDisplay } from "../display.tsx";
import { formatCommand, plural, printable } from "../format.ts";
import type { Palette } from "../palette.ts";
import { type Answer, problemsOf, useAnswer } from "./answer.ts";
import { type Hint, Rows, Rule, Screen, useBody, wrapped } from "./frame.tsx";
import { dispatch, editedText, useKeys } from "./keys.tsx";
import { GROUP_TITLES, type Group, isTicked, type Option, optionsOf, toggled } from "./options.ts";
import { clamp, moved, overflowNote, useScrollTop } from "./scroll.ts";

const GROUPS = Object.keys(GROUP_TITLES) as Group[];
const nameOf = ({ label, version }: Option) =>
  printable(version && !label.includes(version) ? `${label} ${version}` : label);

interface PanelProps {
  readonly group: Group;
  readonly options: readonly Option[];
  readonly selected: Option | undefined;
  readonly choice: Choice;
  readonly width: number;
  readonly height: number;
}

function Panel({ group, options, selected, choice, width, height }: PanelProps) {
  const { paint } = useDisplay();
  const own = options.filter((option) => option.group === group);
  const cursor = selected?.group === group ? own.indexOf(selected) : undefined;
  const firstTicked = own.findIndex((option) => isTicked(choice, option));
  const [opening] = useState(Math.max(0, firstTicked));
  const [visited, setVisited] = useState(false);
  if (cursor !== undefined && !visited) setVisited(true);
  const top = useScrollTop(cursor ?? (visited ? undefined : opening), own.length, height);
  const nameWidth = Math.min(Math.max(0, ...own.map((option) => nameOf(option).length)), 26);
  const lines = own.slice(top, top + height).map((option) => {
    const [off, on] = group === "profile" ? ["( )", "(•)"] : ["[ ]", "[x]"];
    const pointer = option === selected ? paint.accent("›") : " ";
    const name = nameOf(option).padEnd(nameWidth);
    if (option.problem) return `${pointer} ${paint.dim(` -  ${name}  ${printable(option.problem.reason)}`)}`;
    const box = isTicked(choice, option) ? paint.good(on) : off;
    return `${pointer} ${box} ${option === selected ? paint.bold(name) : name}  ${paint.dim(printable(option.detail ?? ""))}`;
  });
  const note = overflowNote(top, own.length, height);
  return (
    <Rows height={height + 1}>
      <Rule title={GROUP_TITLES[group]} note={note} width={width} focused={cursor !== undefined} />
      <Lines lines={own.length ? lines : [paint.dim("  none found")]} />
    </Rows>
  );
}

function aboutLines(option: Option, paint: Palette): string[] {
  const name = paint.bold(nameOf(option));
  const { problem, detail, isDefault } = option;
  if (!problem) return [`${name}${isDefault ? " (default)" : ""}  ${paint.dim(printable(detail ?? ""))}`];
  const install = problem.install ? [`${paint.accent("To get it:")} ${printable(problem.install)}`] : [];
  return [`${name}  ${printable(problem.reason)}`, ...install];
}

function wheelLines(wheels: Answer<readonly string[]>, width: number, height: number, paint: Palette): string[] {
  const [problem] = wheels.problems ?? [];
  if (problem) {
    const text = [`${paint.bad("✗")} ${printable(problem.message)}`, printable(problem.hint ?? "")];
    return text.flatMap((line) => wrapped(line, width)).slice(0, height);
  }
  const names = wheels.value?.map((name) => `  ${printable(name)}`) ?? [paint.dim("  …")];
  if (names.length <= height) return names;
  return [...names.slice(0, height - 1), paint.dim(`  and ${names.length - height + 1} more`)];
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
  const [options, setOptions] = useState(() => optionsOf(tools));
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
      setOptions(optionsOf((await host.survey()).tools));
      setMessage(`${paint.good("✓")} Saved in pyproject.toml: build it with --target ${name}`);
    } catch (thrown) {
      setMessage(`${paint.bad("✗")} ${printable(problemsOf(thrown)[0]?.message ?? "")}`);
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

  const command = wrapped(`${paint.dim("$")} ${formatCommand(host.commandFor(choice))}`, width).slice(0, 4);
  const wheelRows = clamp(height - 19, 2, 8);
  const aboutRows = 3;
  const longest = (...groups: Group[]) =>
    Math.max(...groups.map((group) => options.filter((option) => option.group === group).length));
  const listRows = Math.max(2, height - 5 - aboutRows - wheelRows - Math.max(2, command.length) + 1);
  const lower = clamp(longest("compilers", "profile") + 1, 1, Math.floor(listRows / 2));
  const upper = Math.min(listRows - lower, longest("pythons", "targets") + 1);
  const half = Math.floor((width - 2) / 2);
  const panel = (group: Group, rows: number) => (
    <Panel {...{ group, options, selected, choice }} width={half} height={rows} />
  );

  const typing = targetName !== undefined;
  const prompt = `Save ${nameOf(selected)} in pyproject.toml as the target: ${paint.bold(targetName ?? "")}▏`;
  const about = typing ? [prompt] : message ? [message] : aboutLines(selected, paint);
  const hints: Hint[] = [["enter", typing ? "save" : "build"]];
  if (typing) hints.push(["esc", "cancel"]);
  else
    hints.push(
      ["space", "tick"],
      ["o", "only this"],
      ["tab", "next list"],
      canSave ? ["s", "save target"] : ["↑↓", "move"],
    );
  return (
    <Screen hints={hints} typing={typing}>
      <Box columnGap={2} flexShrink={0}>
        <Box flexDirection="column" width={half}>
          {panel("pythons", upper)}
          {panel("compilers", lower)}
        </Box>
        <Box flexDirection="column" width={half}>
          {panel("targets", upper)}
          {panel("profile", lower)}
        </Box>
      </Box>
      <Rule />
      <Rows height={aboutRows}>
        <Lines lines={about.flatMap((line) => wrapped(line, width)).slice(0, aboutRows)} />
      </Rows>
      <Rule title="Will build" note={wheels.value && plural(wheels.value.length, "wheel")} />
      <Lines lines={[...command, ...wheelLines(wheels, width, wheelRows + Math.max(0, 2 - command.length), paint)]} />
    </Screen>
  );
}

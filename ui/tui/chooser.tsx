// The first screen: tick Pythons, compilers, platforms and a profile.
import { Box } from "ink";
import { useEffect, useMemo, useState } from "react";
import { toDiagnostics } from "../../src/base/diagnostics.ts";
import type { Survey } from "../../src/model/survey.ts";
import type { Choice, ToolsChoice, TuiHost } from "../../src/model/tui.ts";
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

const NO_TOOLS: ToolsChoice = { pythons: [], compilers: [], targets: [] };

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
    Math.max(1, ...groups.map((group) => options.filter((option) => option.group === group).length));
  const [about, gap] = height < 20 ? [2, 0] : [3, 1];
  const titles = 4;
  const spare = height - titles - about - gap;
  const lists = spare - clamp(Math.floor(height / 5), 2, 8);
  const lower = Math.min(longest("compilers", "profile"), Math.floor(lists / 2));
  const upper = Math.min(longest("pythons", "targets"), lists - lower);
  const margin = upper + lower < lists ? 1 : 0;
  return { upper, gap, lower, margin, about, preview: spare - upper - lower - margin };
}

interface Props {
  readonly active: boolean;
  readonly host: TuiHost;
  /** Undefined while the host still looks for tools. */
  readonly found?: Awaited<ReturnType<TuiHost["survey"]>>;
  readonly onBuild: (choice: Choice) => void;
}

export function Chooser({ active, host, found, onBuild }: Props) {
  const { paint } = useDisplay();
  const { width, height } = useBody();
  const [toolsAfterSave, setToolsAfterSave] = useState<Survey>();
  const tools = toolsAfterSave ?? found?.tools;
  const options = useMemo(() => listOptions(tools), [tools]);
  const [profile, setProfile] = useState(host.profile);
  const [ticked, setTicked] = useState<ToolsChoice>();
  const choice = useMemo(() => ({ ...NO_TOOLS, ...(ticked ?? found?.choice), profile }), [ticked, found, profile]);
  // By name, since rows appear above it when the tools have been found.
  const [pointed, setPointed] = useState<Option>();
  const [waitsToBuild, setWaitsToBuild] = useState(false);
  const [targetName, setTargetName] = useState<string>();
  const [message, setMessage] = useState<string>();
  const wheels = useAnswer(useMemo(() => found && (() => host.wheelNames(choice)), [host, found, choice]));
  const cursor = Math.max(
    0,
    options.findIndex(({ group, value }) => group === pointed?.group && value === pointed.value),
  );
  const setCursor = (index: number) => setPointed(options[index]);
  const selected = options[cursor] as Option;
  const canSave = selected.group === "targets" && !selected.isDefault && !selected.problem;

  const tick = (alone: boolean) => {
    if (selected.problem) return;
    const next = toggled(choice, options, selected, alone);
    if (selected.group === "profile") setProfile(next.profile);
    else setTicked(next);
  };
  useEffect(() => {
    if (!found || !waitsToBuild) return;
    setWaitsToBuild(false);
    onBuild(choice);
  });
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
      setToolsAfterSave((await host.survey()).tools);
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
      enter: () => (found ? onBuild(choice) : setWaitsToBuild(true)),
      s: canSave ? () => setTargetName("") : explainSave,
    });
  });
  if (!active) return null;

  const rows = fitOptions(options, height);
  const half = Math.floor((width - 2) / 2);
  const panel = (group: Group, listRows: number) => (
    <Panel {...{ group, options, selected, choice }} looking={!found} width={half} height={listRows} />
  );

  const typing = targetName !== undefined;
  const prompt = `Save ${toolTitle(selected)} in pyproject.toml as the target: ${paint.bold(targetName ?? "")}▏`;
  const said = typing ? prompt : waitsToBuild ? "The build starts once the tools have been found." : message;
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

// The chooser's lists, and what ticking does to a choice.
import { PROFILES, type Profile } from "../../src/model/options.ts";
import type { Survey, ToolChoice } from "../../src/model/survey.ts";
import { type Choice, TOOL_GROUPS, type ToolGroup } from "../../src/model/tui.ts";
import { printable } from "../format.ts";

export type Group = ToolGroup | "profile";

export const GROUP_TITLES: Readonly<Record<Group, string>> = {
  pythons: "Pythons",
  compilers: "Compilers",
  targets: "Platforms",
  profile: "Profile",
};

const PROFILE_DETAILS: Readonly<Record<Profile, string>> = {
  release: "optimised, to ship",
  dev: "quickest to build",
  debug: "-O0 -g, .pyx lines in gdb",
  coverage: "traced for coverage.py",
  sanitize: "finds memory errors",
};

export interface Option extends ToolChoice {
  readonly group: Group;
}

/** Such as "gcc 12.2.0"; "CPython 3.13t" and 3.13.1 make "CPython 3.13.1t". */
export function toolTitle({ label, version }: ToolChoice): string {
  const minor = / \d+\.\d+/;
  if (!version) return printable(label);
  return printable(minor.test(label) ? label.replace(minor, () => ` ${version}`) : `${label} ${version}`);
}

/** Every option, group by group, with those that work first. */
export function listOptions(tools: Survey | undefined): Option[] {
  const usableFirst = (group: ToolGroup) =>
    (tools?.[group] ?? []).toSorted((a, b) => Number(!!a.problem) - Number(!!b.problem));
  return [
    ...TOOL_GROUPS.flatMap((group) => usableFirst(group).map((tool) => ({ ...tool, group }))),
    ...PROFILES.map((value) => {
      const detail = PROFILE_DETAILS[value];
      return { group: "profile" as const, value, label: value, detail, isDefault: value === "release" };
    }),
  ];
}

/** With nothing chosen in its group, the default stands ticked. */
export function isTicked(choice: Choice, { group, value, isDefault, problem }: Option): boolean {
  if (group === "profile") return choice.profile === value;
  return choice[group].length ? choice[group].includes(value) : isDefault && !problem;
}

/** `alone` unticks the rest of the group. */
export function toggled(choice: Choice, options: readonly Option[], option: Option, alone: boolean): Choice {
  const { group } = option;
  if (group === "profile") return { ...choice, profile: option.value as Profile };
  const stays = (other: Option) =>
    other === option ? alone || !isTicked(choice, other) : !alone && isTicked(choice, other);
  const ticked = options.filter((other) => other.group === group && stays(other));
  // The default alone needs no flag, and without one each platform gets the compiler that suits it.
  const isDefault = ticked.length === 1 && ticked[0]?.isDefault;
  return { ...choice, [group]: isDefault ? [] : ticked.map(({ value }) => value) };
}

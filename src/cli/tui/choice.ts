// What is ticked when the interface opens, and how a choice is spelled as flags.
import { join } from "node:path";
import { hashContent } from "../../base/digest.ts";
import { userCacheFolder } from "../../base/paths.ts";
import { readStored, writeStored } from "../../base/stored.ts";
import { type BuildOptions, DEFAULT_OPTIONS, PROFILES, type Profile } from "../../model/options.ts";
import type { Survey } from "../../model/survey.ts";
import { type Choice, TOOL_GROUPS, type ToolGroup, type ToolsChoice } from "../../model/tui.ts";

const FORMAT_VERSION = 1;

const fileFor = (root: string) => join(userCacheFolder(), "choices", `${hashContent(root).slice(0, 32)}.json`);

export function rememberChoice(root: string, choice: Choice): void {
  writeStored(fileFor(root), FORMAT_VERSION, choice);
}

function byGroup<T>(make: (group: ToolGroup) => T): Record<ToolGroup, T> {
  return { pythons: make("pythons"), compilers: make("compilers"), targets: make("targets") };
}

const lastChoice = (root: string) => readStored<Partial<Choice>>(fileFor(root), FORMAT_VERSION);

export function lastProfile(root: string): Profile | undefined {
  const last = lastChoice(root);
  return PROFILES.find((profile) => profile === last?.profile);
}

/** The flags given, else what was last built here, as far as it still works. */
export function openingTools(root: string, given: ToolsChoice, found: Survey): { tools: Survey; choice: ToolsChoice } {
  const last = lastChoice(root);
  const stillThere = (group: ToolGroup) => {
    const wanted = [last?.[group]].flat();
    return found[group].filter(({ value, problem }) => !problem && wanted.includes(value)).map(({ value }) => value);
  };
  const withGiven = (group: ToolGroup) => {
    const unlisted = [...new Set(given[group])].filter((value) => !found[group].some((tool) => tool.value === value));
    return [
      ...found[group],
      ...unlisted.map((value) => ({ value, label: value, detail: "as given", isDefault: false })),
    ];
  };
  return {
    tools: byGroup(withGiven),
    choice: byGroup((group) => (given[group].length > 0 ? given[group] : stillThere(group))),
  };
}

const GROUP_FLAGS = { pythons: "--python", compilers: "--compiler", targets: "--target" };

/** The command that builds with exactly these options. */
export function commandLine(options: BuildOptions): string[] {
  const { directory, outputs, profile, launcher } = options;
  const valued = {
    "-C": directory === DEFAULT_OPTIONS.directory ? undefined : directory,
    "--profile": profile === DEFAULT_OPTIONS.profile ? undefined : profile,
    "--out-dir": options.outDir,
    "--build-dir": options.buildDir,
    "--jobs": options.jobs,
    "--launcher": launcher?.join(" "),
  };
  const switches = {
    "--no-cache": !options.cache,
    "--force": options.force,
    "--keep-going": options.keepGoing,
    "--strict": options.strict,
    "--isolated": options.isolated,
    "--offline": options.offline,
    "--repair": options.repair,
  };
  return [
    "pyxbuild",
    "build",
    ...(outputs.join() === DEFAULT_OPTIONS.outputs.join() ? [] : outputs.map((output) => `--${output}`)),
    ...TOOL_GROUPS.flatMap((group) => options[group].flatMap((value) => [GROUP_FLAGS[group], value])),
    ...Object.entries(valued).flatMap(([flag, value]) => (value === undefined ? [] : [flag, `${value}`])),
    ...Object.entries(switches).flatMap(([flag, on]) => (on ? [flag] : [])),
  ];
}

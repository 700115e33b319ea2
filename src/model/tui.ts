// All that the interactive screens need from the rest of pyxbuild.
import type { BuildEvent } from "./events.ts";
import type { BuildOptions } from "./options.ts";
import type { ManifestEntry } from "./sources.ts";
import type { Survey } from "./survey.ts";

export const TOOL_GROUPS = ["pythons", "compilers", "targets"] as const;
export type ToolGroup = (typeof TOOL_GROUPS)[number];

/** What is ticked, as the values of the flags. An empty list leaves the choice to pyxbuild. */
export type ToolsChoice = Pick<BuildOptions, ToolGroup>;
export type Choice = ToolsChoice & Pick<BuildOptions, "profile">;

export interface NewTarget {
  readonly triple: string;
  readonly compiler?: string;
}

/** Each method but `build` rejects with a DiagnosticError for what the user can mend. */
export interface TuiHost {
  /** `folder` is for display. */
  readonly project: { readonly name: string; readonly version: string; readonly folder: string };
  /** The profile to tick at first. */
  readonly profile: Choice["profile"];
  /** The tools found, and what to tick at first. */
  survey(): Promise<{ readonly tools: Survey; readonly choice: ToolsChoice }>;
  /** The command line that builds the same. */
  commandFor(choice: Choice): readonly string[];
  wheelNames(choice: Choice): Promise<readonly string[]>;
  /** Remembers the choice. Ends with a `finished` event, also when aborted. */
  build(choice: Choice, onEvent: (event: BuildEvent) => void, signal: AbortSignal): Promise<void>;
  /** The project's files, those left out of the sdist too. */
  manifest(): Promise<readonly ManifestEntry[]>;
  /** Writes `[tool.pyxbuild.targets.NAME]` into pyproject.toml. */
  saveTarget(name: string, target: NewTarget): Promise<void>;
}

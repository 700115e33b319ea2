// What this machine offers a build, for `doctor` and the interactive screen.

export interface ToolChoice {
  /** What to pass to `--python`, `--compiler` or `--target`. */
  readonly value: string;
  readonly label: string;
  readonly version?: string;
  readonly detail?: string;
  /** Whether a build takes it when the flag is not given. */
  readonly isDefault: boolean;
  /** Why it cannot be used, and the command that mends that, or else a hint. */
  readonly problem?: { readonly reason: string; readonly install?: string; readonly hint?: string };
}

export interface Survey {
  readonly pythons: readonly ToolChoice[];
  readonly compilers: readonly ToolChoice[];
  readonly targets: readonly ToolChoice[];
}

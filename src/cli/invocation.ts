import type { BuildOptions } from "../model/options.ts";

/** A parsed command line. Each file of commands/ exports `run(invocation)`, which resolves to the exit status. */
export interface Invocation {
  readonly options: BuildOptions;
  /** Positional arguments, and all that follows `--`. */
  readonly args: readonly string[];
  /** Whether `--profile` was given, even as the default. */
  readonly namesProfile?: boolean;
  readonly json: boolean;
  readonly explain: boolean;
  readonly verbosity: "quiet" | "normal" | "verbose";
  readonly why?: string;
  readonly trace?: string;
  readonly dryRun: boolean;
  readonly checkOnly?: boolean;
  /** Aborts on SIGINT and SIGTERM. */
  readonly signal: AbortSignal;
}

// How commands show their progress.
import { createReporter } from "../../ui/reporter.ts";
import { openContext, type RecordingContext } from "../build/context.ts";
import type { BuildHooks, ObservedResult } from "../build/pipeline.ts";
import type { BuildEvent, BuildResult } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Invocation } from "./invocation.ts";
import { printDiagnostic } from "./print.ts";

export { printJson } from "./print.ts";

/** For a command that builds nothing: diagnostics go to stderr as they come. */
export function commandContext({ options, signal, verbosity }: Invocation): RecordingContext {
  const onEvent = (event: BuildEvent) => {
    if (event.type === "diagnostic") printDiagnostic(event.diagnostic);
    if (event.type === "status" && verbosity !== "quiet") process.stderr.write(`${event.message}\n`);
  };
  return openContext(options.directory, { signal, onEvent });
}

/** A build with the usual progress view. It prints nothing on stdout. */
export async function runBuild(
  invocation: Invocation,
  options: Partial<BuildOptions> = {},
  hooks: BuildHooks = {},
): Promise<ObservedResult> {
  const { build } = await import("../build/pipeline.ts");
  const { verbosity, explain, signal } = invocation;
  const reporter = createReporter({ verbosity, explain, stream: process.stderr });
  const onEvent = (event: BuildEvent) => {
    reporter.handle(event);
    hooks.onEvent?.(event);
  };
  try {
    return await build({ ...invocation.options, ...options }, { signal, ...hooks, onEvent });
  } finally {
    await reporter.close();
  }
}

/** What `--json` prints of a build. */
export function jsonReport({ artifacts, binaries, leftOut = [], tasks, diagnostics }: BuildResult) {
  return {
    artifacts: artifacts.map(({ path }) => path),
    binaries,
    leftOut,
    tasks: tasks.map(({ kind, name, status, reason, ms }) => ({ kind, name, status, reason, ms })),
    diagnostics,
  };
}

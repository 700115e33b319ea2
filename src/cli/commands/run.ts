import { constants } from "node:os";
import { isatty } from "node:tty";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { runInProject } from "../../run/command.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext, runBuild } from "../output.ts";

/** As a shell has them. */
const [NOT_STARTED, SIGNALLED] = [127, 128];

/** From here on the command decides what a signal means: Ctrl-C must not end a debugger, or Python's prompt. */
function passSignalsOn(send: (signal: NodeJS.Signals) => void): void {
  // A terminal has already sent its Ctrl-C to the command.
  const onTerminal = [0, 1, 2].some(isatty);
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.removeAllListeners(name);
    process.on(name, () => (name === "SIGINT" && onTerminal ? undefined : send(name)));
  }
}

export async function run(invocation: Invocation): Promise<number> {
  const { options, args, signal } = invocation;
  if ([options.pythons, options.compilers, options.targets].some((choices) => choices.length > 1)) {
    const hint = "Give --python, --compiler and --target once each, and run it again for the others.";
    throw new DiagnosticError(error("a command runs against one build", undefined, hint));
  }
  const { exitCode, loaded, binaries } = await runBuild(invocation, { outputs: ["inplace"] });
  if (exitCode !== 0 || !loaded) return exitCode;

  const context = commandContext(invocation);
  const exit = await runInProject(args, { options, loaded, binaries }, { signal, onStart: passSignalsOn }, context);
  if (exit.exitCode !== undefined) return exit.exitCode || Math.min(exit.findings, 1);
  if (exit.signal) return SIGNALLED + constants.signals[exit.signal];
  context.report(error(`${args[0]} ${exit.ending}`, undefined, "Install it for the chosen Python, or give its path."));
  return NOT_STARTED;
}

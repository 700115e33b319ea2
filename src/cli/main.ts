// Reads the command line, runs one command and sets the exit status.
import { type Command, CommanderError } from "commander";
import { DiagnosticError, errorCode, toDiagnostics } from "../base/diagnostics.ts";
import { DEFAULT_OPTIONS } from "../model/options.ts";
import { splitWords } from "../toolchain/words.ts";
import type { Invocation } from "./invocation.ts";
import { printDiagnostic, printJson } from "./print.ts";
import { createProgram, withCommandFirst } from "./program.ts";

const INTERRUPTED = 130;

function readInvocation(command: Command, signal: AbortSignal): Invocation {
  const flags = command.opts();
  const named = (["sdist", "wheel", "inplace"] as const).filter((output) => flags[output]);
  return {
    options: {
      directory: flags.C ?? ".",
      outputs: named.length > 0 ? named : DEFAULT_OPTIONS.outputs,
      outDir: flags.outDir,
      buildDir: flags.buildDir,
      pythons: flags.python ?? [],
      compilers: flags.compiler ?? [],
      targets: flags.target ?? [],
      profile: flags.profile ?? DEFAULT_OPTIONS.profile,
      ...(flags.limitedApi && { limitedApi: flags.limitedApi }),
      jobs: flags.jobs,
      launcher: flags.launcher ? splitWords(flags.launcher, "--launcher") : undefined,
      cache: flags.cache !== false,
      force: flags.force === true,
      ...(flags.verify === true && { verify: true }),
      keepGoing: flags.keepGoing === true,
      strict: flags.strict === true,
      isolated: flags.isolated === true,
      offline: flags.offline === true,
      repair: flags.repair === true,
    },
    args: command.args,
    namesProfile: flags.profile !== undefined,
    json: flags.json === true,
    explain: flags.explain === true,
    verbosity: flags.quiet ? "quiet" : flags.verbose ? "verbose" : "normal",
    why: flags.why,
    trace: flags.trace,
    dryRun: flags.dryRun === true,
    checkOnly: flags.check === true,
    signal,
  };
}

function commandFile(command: Command): string {
  const { manifestOnly, why, interactive } = command.opts();
  if (manifestOnly || why !== undefined) return "manifest";
  return interactive ? "tui" : command.name();
}

async function main(args: readonly string[], signal: AbortSignal): Promise<number> {
  const chosen: Command[] = [];
  try {
    createProgram((command) => chosen.push(command)).parse(withCommandFirst(args), { from: "user" });
    const [command] = chosen;
    if (!command) return 0;
    const { run }: { run(invocation: Invocation): Promise<number> } = await import(
      `./commands/${commandFile(command)}.ts`
    );
    return await run(readInvocation(command, signal));
  } catch (thrown) {
    if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
    if (signal.aborted) return INTERRUPTED;
    const diagnostics = toDiagnostics(thrown);
    diagnostics.forEach(printDiagnostic);
    if (chosen[0]?.opts().json) printJson({ diagnostics });
    return thrown instanceof DiagnosticError ? thrown.exitCode : 1;
  }
}

const interruption = new AbortController();
for (const name of ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"] as const) {
  process.on(name, () => (interruption.signal.aborted ? process.exit(INTERRUPTED) : interruption.abort()));
}
// A write past the limit on file size then fails with an error that can be reported.
process.on("SIGXFSZ", () => {});
// A reader that has gone, as `head` does, is no reason to leave a build half done.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (thrown) => {
    if (errorCode(thrown) !== "EPIPE") process.exitCode = 1;
  });
}

const status = await main(process.argv.slice(2), interruption.signal);
process.exitCode = status || process.exitCode;

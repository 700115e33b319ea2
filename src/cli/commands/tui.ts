import { formatCommand } from "../../../ui/format.ts";
import { choosePalette } from "../../../ui/palette.ts";
import { wantsColour } from "../../../ui/terminal.ts";
import { chromeTrace } from "../../../ui/trace.ts";
import { Transcript } from "../../../ui/transcript.ts";
import { writeAtomically } from "../../base/atomic.ts";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Invocation } from "../invocation.ts";

const INTERRUPTED = 130;

export async function run(invocation: Invocation): Promise<number> {
  const { stdin, stdout, env } = process;
  if (!stdin.isTTY || !stdout.isTTY || env.TERM === "dumb") {
    const hint = "Choose with flags instead: pyxbuild build --python 3.12 --compiler clang --target NAME --profile dev";
    throw new DiagnosticError(
      error(
        "the interactive screen needs a terminal",
        undefined,
        `${hint}\n\`pyxbuild doctor\` lists what there is to choose from.`,
      ),
    );
  }
  const { openHost } = await import("../tui/host.ts");
  const left = new AbortController();
  const host = await openHost(invocation, left.signal);
  const { openTui } = await import("../../../ui/tui/open.tsx");
  const { run: last, interrupted } = await openTui(host, invocation.signal).finally(() => left.abort());

  // The screen has gone, so leave behind what the equivalent command would have.
  if (last) {
    const paint = choosePalette(wantsColour(process.stderr));
    const transcript = new Transcript({ ...invocation, everyTask: false }, paint);
    const lines = last.events.flatMap((event) => transcript.linesFor(event));
    if (invocation.verbosity !== "quiet") lines.unshift(paint.dim(formatCommand(host.commandFor(last.choice))));
    process.stderr.write(lines.map((line) => `${line}\n`).join(""));
    if (invocation.trace) writeAtomically(invocation.trace, chromeTrace(last.events));
  }
  return interrupted ? INTERRUPTED : (last?.result?.exitCode ?? 0);
}

import { relative, resolve } from "node:path";
import { formatDiagnostic } from "../../../ui/diagnostic.ts";
import { printable } from "../../../ui/format.ts";
import { chromeTrace } from "../../../ui/trace.ts";
import { writeAtomically } from "../../base/atomic.ts";
import { isInside } from "../../base/paths.ts";
import { statSignature, tryStat } from "../../base/snapshot.ts";
import type { ObservedResult } from "../../build/pipeline.ts";
import { findProjectRoot } from "../../config/root.ts";
import { mayWrite, NO_OP } from "../../engine/ownership/recognise.ts";
import type { BuildEvent } from "../../model/events.ts";
import { BUILD_DIRECTORY } from "../../model/options.ts";
import type { Invocation } from "../invocation.ts";
import { recordNoOp } from "../no-op.ts";
import { jsonReport, runBuild } from "../output.ts";
import { printJson } from "../print.ts";

/** Lets the same command end at once next time, unless it asks for more than the modules. */
function rememberNoOp(
  { options, json, explain, trace, verbosity }: Invocation,
  result: ObservedResult,
  root: string,
  pipedStdout: string,
): void {
  const plain =
    options.outputs.join() === "inplace" &&
    !options.force &&
    !options.verify &&
    !options.buildDir &&
    !json &&
    !explain &&
    !trace;
  const program = resolve(process.argv[1] ?? "");
  const programStat = tryStat(program);
  if (!plain || verbosity === "verbose" || !result.settled || !result.snapshot || !programStat) return;
  if (!mayWrite(resolve(root, BUILD_DIRECTORY), NO_OP)) return;
  result.snapshot.files.push([program, statSignature(programStat), ""]);
  const warnings = result.diagnostics.filter(({ severity }) => severity === "warning");
  const lines = [
    ...warnings.map((warning) => formatDiagnostic(warning, false)),
    ...(verbosity === "quiet" ? [] : ["Up to date"]),
  ];
  recordNoOp(root, { snapshot: result.snapshot, stderr: lines.map((line) => `${line}\n`).join(""), pipedStdout });
}

export async function run(invocation: Invocation): Promise<number> {
  const events: BuildEvent[] = [];
  const result = await runBuild(invocation, {}, invocation.trace ? { onEvent: (event) => events.push(event) } : {});
  if (invocation.trace) writeAtomically(resolve(invocation.trace), chromeTrace(events));
  if (invocation.json) printJson(jsonReport(result));
  if (result.exitCode !== 0) return result.exitCode;

  const root = findProjectRoot(invocation.options.directory);
  const paths = result.artifacts
    .map(({ path }) => resolve(root, path))
    .map((path) => (isInside(".", path) ? relative(".", path) : path));
  const listing = paths.map((path) => `${printable(path)}\n`).join("");
  // On a terminal the summary has just named them.
  if (!invocation.json && !process.stdout.isTTY) process.stdout.write(listing);
  rememberNoOp(invocation, result, root, listing);
  return 0;
}

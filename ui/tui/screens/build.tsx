// A build as it runs; then its summary, or what failed.
import { useState } from "react";
import type { Diagnostic } from "../../../src/base/diagnostics.ts";
import type { BuildResult, TaskResult } from "../../../src/model/events.ts";
import { diagnosticLines } from "../../diagnostic.ts";
import { Line, useDisplay, useTicks } from "../../display.tsx";
import { formatCommand, printable, printableLines } from "../../format.ts";
import type { Palette } from "../../palette.ts";
import { ProgressView, progressLayout } from "../../progress/view.tsx";
import { fileLines, outcomeLine } from "../../summary.ts";
import { Transcript } from "../../transcript.ts";
import { type Hint, Screen, useBody } from "../frame.tsx";
import { dispatch, useKeys } from "../keys.tsx";
import { usePager } from "../pager.tsx";
import type { Run } from "../run.ts";

/** The warnings, notes and statuses so far; each event is formatted once. */
function useMessages(run: Run, paint: Palette): readonly string[] {
  const [seen] = useState(() => ({
    transcript: new Transcript({ verbosity: "normal", explain: false, everyTask: false }, paint),
    events: 0,
    lines: [] as string[],
  }));
  for (const event of run.events.slice(seen.events)) {
    if (event.type !== "finished") for (const line of seen.transcript.linesFor(event)) seen.lines.push(line);
  }
  seen.events = run.events.length;
  return seen.lines;
}

interface Failure {
  readonly diagnostics: readonly Diagnostic[];
  /** None for a mistake in the configuration. */
  readonly task?: TaskResult;
}

function listFailures(result: BuildResult | undefined): Failure[] {
  if (!result || result.exitCode === 0 || result.exitCode === 130) return [];
  const failed = result.tasks.filter(({ status }) => status === "failed");
  if (failed.length) return failed.map((task) => ({ task, diagnostics: task.diagnostics }));
  return [{ diagnostics: result.diagnostics }];
}

/** The code frame, and of the tool's output only its errors. */
function briefLines({ diagnostics, task }: Failure, paint: Palette): string[] {
  return diagnostics.flatMap((diagnostic) => {
    if (!task || !diagnostic.source) return [...diagnosticLines(diagnostic, paint), ""];
    const others = printableLines(diagnostic.detail ?? "").filter((line) => {
      const said = /:\d+(?::\d+)?: (?:fatal )?(?:error: )?(?!warning|note)(.+)/.exec(line)?.[1];
      return said !== undefined && !diagnostic.message.includes(said);
    });
    return [...diagnosticLines({ ...diagnostic, detail: undefined }, paint), "", ...others];
  });
}

function logLines({ commands, log }: TaskResult, paint: Palette): string[] {
  return [...commands.map((argv) => paint.dim(`$ ${formatCommand(argv)}`)), ...printableLines(log)];
}

interface Props {
  readonly active: boolean;
  readonly run: Run;
  readonly onRetry: () => void;
}

export function BuildScreen({ active, run, onRetry }: Props) {
  const { paint } = useDisplay();
  const { height } = useBody();
  const { result, progress } = run;
  const [failureIndex, setFailureIndex] = useState(0);
  const [showsLog, setShowsLog] = useState(false);
  useTicks(active && !result);

  const messages = useMessages(run, paint);
  const failures = listFailures(result);
  const failure = failures[failureIndex];
  const log = showsLog ? failure?.task : undefined;
  const progressRoom = Math.floor(height * (result ? 0.35 : 0.6));
  const above = 1 + (result ? 1 : 0) + progressLayout(progress, progressRoom, !result).height + 1;

  const page = (): [title: string, lines: readonly string[]] => {
    const which = failures.length > 1 ? ` ${failureIndex + 1} of ${failures.length}` : "";
    const warnings = (result?.diagnostics ?? [])
      .filter(({ severity }) => severity === "warning")
      .flatMap((warning) => diagnosticLines({ ...warning, detail: undefined }, paint));
    if (log) return [`Log${which}: ${log.kind} ${printable(log.name)}`, logLines(log, paint)];
    if (failure) return [`Failure${which}`, [...briefLines(failure, paint), ...(failure.task ? warnings : [])]];
    if (!result) return ["Messages", messages];
    const { archives, modules } = fileLines(result, paint, false);
    const files = [...archives, ...modules];
    return ["Result", [...files, ...(files.length && messages.length ? [""] : []), ...messages]];
  };
  const [title, lines] = page();
  const pager = usePager(title, lines, log ? height : height - above, !result);

  const nextFailure = (step: number) => () =>
    setFailureIndex((failureIndex + step + failures.length) % failures.length);
  useKeys(active, (key) => {
    pager.scroll(key);
    if (!result) return dispatch(key, { x: () => run.stop() });
    return dispatch(key, {
      r: onRetry,
      l: () => setShowsLog(!showsLog),
      escape: log && (() => setShowsLog(false)),
      tab: failure && nextFailure(1),
      "shift-tab": failure && nextFailure(-1),
    });
  });
  if (!active) return null;

  const hints: Hint[] = [result ? ["r", failure ? "retry" : "build again"] : ["x", "stop"]];
  if (failure?.task) hints.push(["l", log ? "close the log" : "log and command"]);
  if (failures.length > 1) hints.push(["tab", "next failure"]);
  if (result?.exitCode === 0) hints.push(["4", "timeline"]);
  if (pager.overflows) hints.push(["↑↓", "scroll"]);
  if (result && !log) hints.push(["esc", "choose again"]);
  if (log) return <Screen hints={hints}>{pager.view}</Screen>;
  return (
    <Screen hints={hints}>
      <Line />
      {result && <Line>{outcomeLine(result, printable(progress.title), paint)}</Line>}
      <ProgressView progress={progress} height={progressRoom} building={!result} />
      <Line />
      {lines.length > 0 && pager.view}
    </Screen>
  );
}

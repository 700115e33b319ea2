import { Box } from "ink";
import { useCallback, useState } from "react";
import type { Choice, TuiHost } from "../../src/model/tui.ts";
import { diagnosticLines } from "../diagnostic.ts";
import { Column, Line, useDisplay, useRedraw } from "../display.tsx";
import { printable } from "../format.ts";
import { useAnswer } from "./answer.ts";
import { Chooser } from "./chooser.tsx";
import { Notice } from "./frame.tsx";
import { dispatch, Keyboard } from "./keys.tsx";
import { Run } from "./run.ts";
import { BuildScreen } from "./screens/build.tsx";
import { HelpScreen } from "./screens/help.tsx";
import { ManifestScreen } from "./screens/manifest.tsx";
import { TimelineScreen } from "./screens/timeline.tsx";

const TABS = ["Choose", "Build", "Sdist", "Timeline"] as const;
type Tab = (typeof TABS)[number];

const SMALLEST = { columns: 50, rows: 16 };

function Header({ project, tab }: { project: TuiHost["project"]; tab: Tab }) {
  const { paint } = useDisplay();
  const tabs = TABS.map((name, index) =>
    name === tab ? paint.bold(paint.accent(`[${index + 1} ${name}]`)) : ` ${paint.dim(`${index + 1}`)} ${name} `,
  );
  const title = paint.bold(printable(`${project.name} ${project.version}`));
  return (
    <Box marginX={1} columnGap={1}>
      <Column>{`${title}  ${paint.dim(printable(project.folder))}`}</Column>
      <Column width={TABS.join("").length + 4 * TABS.length}>{tabs.join("")}</Column>
    </Box>
  );
}

export interface AppProps {
  readonly host: TuiHost;
  readonly onRun: (run: Run) => void;
  readonly onQuit: (how: "quit" | "interrupt") => void;
}

/** Screens that are out of sight stay mounted, and so keep their place. */
export function App({ host, onRun, onQuit }: AppProps) {
  const { columns, rows, paint } = useDisplay();
  const redraw = useRedraw();
  const [tab, setTab] = useState<Tab>("Choose");
  const [helping, setHelping] = useState(false);
  const [latest, setLatest] = useState<{ run: Run; count: number }>();
  const survey = useAnswer(useCallback(() => host.survey(), [host]));
  const run = latest?.run;

  const go = (to: Tab) => () => {
    setTab(to);
    setHelping(false);
  };
  const build = (choice: Choice) => {
    setTab("Build");
    if (run && !run.result) return;
    const next = new Run(host, choice);
    next.ended.then(redraw, () => onQuit("quit"));
    setLatest({ run: next, count: (latest?.count ?? 0) + 1 });
    onRun(next);
  };
  const anywhere = (key: string) =>
    dispatch(key, {
      ...Object.fromEntries(TABS.map((name, index) => [index + 1, go(name)])),
      "?": () => setHelping(!helping),
      escape: go("Choose"),
      q: () => onQuit("quit"),
      "ctrl-c": () => onQuit("interrupt"),
    });

  const fits = columns >= SMALLEST.columns && rows >= SMALLEST.rows;
  const shows = (name: Tab) => fits && !helping && tab === name;
  const surveyLines = survey.problems?.flatMap((problem) => diagnosticLines(problem, paint));
  const noBuild = run ? "The timeline appears when the build ends." : "Nothing is built yet: press 1, then enter.";
  return (
    <Keyboard fallback={anywhere}>
      <Box flexDirection="column" width={columns}>
        {fits ? (
          <Header project={host.project} tab={tab} />
        ) : (
          <Line>{`Needs ${SMALLEST.columns}×${SMALLEST.rows}; q quits`}</Line>
        )}
        {surveyLines ? (
          shows("Choose") && <Notice lines={surveyLines} />
        ) : (
          <Chooser active={shows("Choose")} host={host} found={survey.value} onBuild={build} />
        )}
        {run ? (
          <BuildScreen
            key={`build ${latest.count}`}
            active={shows("Build")}
            run={run}
            onRetry={() => build(run.choice)}
          />
        ) : (
          shows("Build") && <Notice lines={[noBuild]} />
        )}
        <ManifestScreen active={shows("Sdist")} host={host} />
        {run?.result ? (
          <TimelineScreen
            active={shows("Timeline")}
            planned={run.planned}
            result={run.result}
            jobs={run.progress.jobs}
          />
        ) : (
          shows("Timeline") && <Notice lines={[noBuild]} />
        )}
        {fits && helping && <HelpScreen onClose={() => setHelping(false)} />}
      </Box>
    </Keyboard>
  );
}

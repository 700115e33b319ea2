import type { Diagnostic } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import type { Project } from "../../model/project.ts";
import type { Layout } from "../../model/sources.ts";
import { type Draft, draftUnits } from "./drafts.ts";
import { withoutRepeats } from "./resolve.ts";

interface EveryPlatform {
  readonly drafts: readonly Draft[];
  readonly problems: readonly Diagnostic[];
}

/** One build asks for its tools, its wheel and its sdist. */
const answers = new WeakMap<Observer, { project: Project; layout: Layout; answer: EveryPlatform }>();

/**
 * Every unit with every `when` taken to hold. Among the problems, a missing source is an error if all platforms need it,
 * and a warning if only some do. Nothing is thrown, so that a build can report these together with a target's own.
 */
export function draftsForEveryPlatform(project: Project, layout: Layout, observer: Observer): EveryPlatform {
  const known = answers.get(observer);
  const answer =
    known?.layout === layout && known.project === project ? known.answer : draftAll(project, layout, observer);
  answers.set(observer, { project, layout, answer });
  return answer;
}

function draftAll(project: Project, layout: Layout, observer: Observer): EveryPlatform {
  const pass = (holds: boolean) => {
    const problems: Diagnostic[] = [];
    const drafts = draftUnits({ project, observer, problems }, layout, { holds: () => holds, searchPath: [] });
    return { drafts, errors: withoutRepeats(problems).filter(({ severity }) => severity === "error") };
  };
  const { drafts, errors } = pass(true);
  const everywhere = errors.length > 0 ? pass(false).errors : [];
  if (everywhere.length > 0) return { drafts, problems: everywhere };
  return { drafts, problems: errors.map((problem) => ({ ...problem, severity: "warning" })) };
}

import { type Diagnostic, throwIfErrors } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import type { Project } from "../model/project.ts";
import type { Layout } from "../model/sources.ts";
import { type Draft, draftUnits } from "./drafts.ts";
import { withoutRepeats } from "./units.ts";

/**
 * Every unit with every `when` taken to hold. A source that all platforms need and that is missing is thrown;
 * one that only some need comes back as a warning.
 */
export function draftsForEveryPlatform(
  project: Project,
  layout: Layout,
  observer: Observer,
): { drafts: Draft[]; warnings: Diagnostic[] } {
  const pass = (holds: boolean) => {
    const problems: Diagnostic[] = [];
    const drafts = draftUnits({ project, observer, problems }, layout, { holds: () => holds, searchPath: [] });
    return { drafts, errors: withoutRepeats(problems).filter(({ severity }) => severity === "error") };
  };
  const { drafts, errors } = pass(true);
  if (errors.length > 0) throwIfErrors(pass(false).errors);
  return { drafts, warnings: errors.map((problem) => ({ ...problem, severity: "warning" })) };
}

// Rewrites the generated parts of docs/migrating.md from the stored results.
import { readFileSync, writeFileSync } from "node:fs";
import { EXPLANATIONS, explanationOf } from "./differences.ts";
import type { Initialised, PublishedComparison } from "./published.ts";
import type { Timing } from "./timing.ts";
import type { Comparison } from "./verify.ts";
import type { Workspace } from "./workspace.ts";

const PAGE = new URL("../../docs/migrating.md", import.meta.url);

function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function resultsTable(results: readonly { space: Workspace; comparison: Comparison }[]): string {
  const timings = results.map(({ space }) => space.result<Timing>("timing"));
  const rows = results.map(({ space: { project }, comparison: { own, pyxbuild } }, index) => {
    const timing = timings[index];
    const both = (show: (side: Comparison["own"]) => number) => `${show(own)} / ${show(pyxbuild)}`;
    const failing = own.failed + pyxbuild.failed > 0 ? `; ${both(({ failed }) => failed)} failed` : "";
    return [
      `${project.name} ${project.version}`,
      project.edits?.map(({ what }) => what).join("; ") ?? "none",
      `${both(({ passed }) => passed)}${failing}${project.standIn ? ` (our own checks: ${project.standIn})` : ""}`,
      timing ? `${timing.ownSeconds.toFixed(1)} / ${timing.pyxbuildSeconds.toFixed(1)}` : "not measured",
      both(({ wheelBytes }) => Math.round(wheelBytes / 1000)),
    ];
  });
  const machines = [...new Set(timings.flatMap((timing) => timing?.machine ?? []))];
  const header = ["Project", "Edits after `init`", "Tests passed", "Cold wheel, s", "Wheel, kB"];
  if (machines.length === 0) return table(header, rows);
  const gains = timings.flatMap((timing) => (timing ? Math.log(timing.ownSeconds / timing.pyxbuildSeconds) : []));
  const mean = Math.exp(gains.reduce((sum, gain) => sum + gain) / gains.length);
  const workloads = results.flatMap(({ space }, index) => {
    const ratio = timings[index]?.workloadRatio;
    return ratio ? `${space.project.name} ${Math.round(100 * ratio)}%` : [];
  });
  return `${table(header, rows)}

Times are single runs on ${machines.join("; ")}.
The geometric mean of the ${gains.length} ratios is ${mean.toFixed(2)}.
With pyxbuild's wheel, the best time for a workload is this share of the project's own: ${workloads.join(", ")}.`;
}

function differencesTable(results: readonly { space: Workspace; comparison: Comparison }[]): string {
  const rows = EXPLANATIONS.flatMap((explanation) => {
    const names = results
      .map(({ space, comparison }) => ({ name: space.project.name, lines: comparison.differences }))
      .filter(({ name, lines }) => lines.some((line) => explanationOf(line, name) === explanation))
      .map(({ name }) => name);
    const where = names.length === results.length ? "all" : names.join(", ");
    return names.length > 0 ? [[explanation.what, explanation.why, where]] : [];
  });
  return table(["With pyxbuild", "Why", "Projects"], rows);
}

/** Does nothing, and returns false, until every project has been compared. */
export function rewriteTables(spaces: readonly Workspace[]): boolean {
  const results = spaces.flatMap((space) => {
    const comparison = space.result<Comparison>("comparison");
    return comparison ? [{ space, comparison }] : [];
  });
  if (results.length < spaces.length) return false;
  rewrite("results", resultsTable(results));
  rewrite("differences", differencesTable(results));
  return true;
}

/** A project without a stored result is said to have none. */
export function rewritePublishedTable(spaces: readonly Workspace[]): void {
  const rows = spaces.map((space) => {
    const { name, version, edits, isSample, standIn } = space.project;
    const init = space.result<Initialised>("published-init");
    const built = space.result<PublishedComparison>("published-comparison");
    const which = isSample ? " (a sample)" : standIn ? " (our own checks)" : "";
    return [
      `${name} ${version}`,
      edits?.map(({ what }) => what).join("; ") ?? (init ? "none" : ""),
      init ? init.agrees.join(", ") || "none" : "not measured",
      built
        ? `${built.passed.join(" / ")}${which}${built.problems.length > 0 ? "; fails the comparison" : ""}`
        : "not measured",
    ];
  });
  rewrite("published", table(["Project", "Edits", "The plan agrees for", "Tests passed"], rows));
}

function rewrite(name: string, text: string): void {
  const page = readFileSync(PAGE, "utf8");
  const marked = new RegExp(`(<!-- corpus:${name} -->).*(<!-- /corpus:${name} -->)`, "s");
  if (!marked.test(page)) throw new Error(`docs/migrating.md has lost its corpus:${name} markers`);
  writeFileSync(
    PAGE,
    page.replace(marked, (_, start, end) => `${start}\n${text}\n${end}`),
  );
}

// The sdist's files: the defaults, the rules, what no rule may remove, and then the fixed prunes.

import { statSync } from "node:fs";
import { throwIfErrors } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import type { Context } from "../../model/events.ts";
import type { Project } from "../../model/project.ts";
import type { Layout, Manifest, ManifestStep } from "../../model/sources.ts";
import { backendFiles, backendProblems } from "../backend.ts";
import { isInProject, isListed, isUnpackedSdist, tidyPath } from "../folders.ts";
import { isReplacedByShippedC } from "../generated-c.ts";
import { declaredWheelFiles } from "../packages/wheel-files.ts";
import { fixedPrunes } from "../pruned.ts";
import { draftsForEveryPlatform } from "../units/every-platform.ts";
import { withoutRepeats } from "../units/resolve.ts";
import { sortOutside, wayTo } from "./above.ts";
import { MANIFEST_IN, readPatterns } from "./commands.ts";
import {
  foreignFolderWarnings,
  largeFileWarnings,
  lossWarnings,
  readmeWarnings,
  secretWarnings,
} from "./content-warnings.ts";
import { gitRules } from "./git.ts";
import { NeededFiles } from "./needed.ts";
import { deciding, replayer } from "./replay.ts";
import { globRule, listRule, type Rule } from "./rule.ts";
import { idleRuleWarnings, shallowStarWarnings } from "./rule-warnings.ts";
import { walk } from "./walk.ts";

export interface ManifestOptions {
  /** The output and build directories. */
  readonly prune?: readonly string[];
  /** Look for very large files however many there are: that takes a stat for each. */
  readonly weigh?: boolean;
  /** Lets a caller that needs each file's stat as well share it. */
  sizeOf?(path: string): number;
}

const ALWAYS_WEIGHED = 5000;
const READMES = ["README", "README.rst", "README.txt", "README.md"];

const added = (by: string): ManifestStep => ({ effect: "added", by });

export async function resolveManifest(
  project: Project,
  layout: Layout,
  context: Context,
  options: ManifestOptions = {},
): Promise<Manifest> {
  const { observer } = context;
  const prunes = fixedPrunes(project, observer, options.prune);
  const { patterns, warnings: ignoredRules } = readPatterns(project, observer);
  const { drafts, problems: missingSources } = draftsForEveryPlatform(project, layout, observer);
  throwIfErrors(missingSources);
  const needed = new NeededFiles(project, layout, drafts, observer);
  const wheel = declaredWheelFiles(project, layout, drafts, observer);
  const required = new Map([["pyproject.toml", added("every build")], ...needed.files]);
  for (const { source, step } of wheel.files) if (!required.has(source)) required.set(source, step);

  const kept = keptFiles(project, observer);
  const above = sortOutside(project, needed.outside);
  const rules = [
    ...defaultRules(observer),
    listRule([...required].filter(([path]) => path !== "pyproject.toml")),
    ...(project.manifest.git ? await gitRules(project, context) : []),
    ...patterns.map(({ rule }) => rule),
    listRule(kept),
  ];
  const result = walk(rules, prunes, observer);
  const files = result.files.sort();
  const replay = replayer(rules, prunes, result);
  const decidingStep = (path: string) => deciding(replay(path));
  let sizes: number[] | undefined;
  const { sizeOf = (path: string) => statSync(`${project.root}/${path}`, { throwIfNoEntry: false })?.size ?? 0 } =
    options;
  const weigh = () => (sizes ??= files.map(sizeOf));

  const lost = [...required]
    .filter(([path]) => !holds(files, path) && !isReplacedByShippedC(project, path))
    .map(([path, user]) => ({ path, user, remover: replay(path).findLast(({ effect }) => effect === "removed") }));
  const diagnostics = [
    ...ignoredRules,
    // In an unpacked sdist, the exclusions have already done their work.
    ...(isUnpackedSdist(observer) ? [] : idleRuleWarnings(patterns, result, [...kept.keys()], observer)),
    ...shallowStarWarnings(patterns, prunes, observer),
    ...result.warnings,
    ...missingSources,
    ...above.warnings,
    ...backendProblems(project, observer),
    ...wheel.warnings,
    ...lossWarnings(lost),
    ...readmeWarnings(files, project),
    ...foreignFolderWarnings(files, decidingStep, observer),
    ...secretWarnings(files, decidingStep, observer),
    ...(options.weigh || files.length <= ALWAYS_WEIGHED ? largeFileWarnings(files, weigh(), decidingStep) : []),
  ];
  for (const diagnostic of withoutRepeats(diagnostics)) context.report(diagnostic);

  return {
    files,
    above: [...above.shipped.keys()].sort(),
    foreseen: new Set([...required.keys(), ...needed.outside.keys()]),
    history(written) {
      const path = tidyPath(written);
      const step = above.shipped.get(wayTo(project, path));
      if (step) return [step];
      return isInProject(path) && (observer.kind(path) === "file" || result.refused.has(path)) ? replay(path) : [];
    },
    entries(withLeftOut) {
      const toEntry = (path: string, size: number, included: boolean) => ({
        path,
        size,
        included,
        step: decidingStep(path),
      });
      const entries = [
        ...[...above.shipped].sort().map(([path, step]) => ({ path, size: sizeOf(path), included: true, step })),
        ...weigh().map((size, index) => toEntry(files[index] as string, size, true)),
      ];
      if (!withLeftOut) return entries;
      for (const path of walk([globRule("**", added(""))], prunes, observer).files)
        if (!holds(files, path)) entries.push(toEntry(path, sizeOf(path), false));
      return entries.sort((a, b) => (a.path < b.path ? -1 : 1));
    },
  };
}

/** A binary search, which spares a large project the cost of a set of all its paths. */
function holds(sorted: readonly string[], path: string): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] as string) < path) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === path;
}

function defaultRules(observer: Observer): Rule[] {
  const readme = READMES.filter((name) => isListed(name, observer)).slice(0, 1);
  const step = added("default");
  return [
    listRule(["pyproject.toml", MANIFEST_IN, ...readme].map((path) => [path, step])),
    globRule("test/test*.py", step),
    globRule("tests/test*.py", step),
  ];
}

function keptFiles(project: Project, observer: Observer): Map<string, ManifestStep> {
  const { metadata, metadataFiles } = project;
  const backend = backendFiles(project, observer).map((path) => [path, added("the build backend")] as const);
  const named = metadataFiles.map(({ text, at }) => [tidyPath(text), { ...added("named in [project]"), at }] as const);
  const licences = metadata.licenseFiles.map((path) => [tidyPath(path), added("licence file")] as const);
  return new Map([...named, ...licences, ...backend].filter(([path]) => isInProject(path)));
}

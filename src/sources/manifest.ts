// The sdist's files: the defaults, the rules, what no rule may remove, and then the fixed prunes.
import { posix } from "node:path";
import type { Observer } from "../base/observer.ts";
import type { Context } from "../model/events.ts";
import type { Project } from "../model/project.ts";
import type { Layout, Manifest, ManifestStep } from "../model/sources.ts";
import { draftsForEveryPlatform } from "./every-platform.ts";
import { isInProject, isListed, isUnpackedSdist, tidyPath } from "./folders.ts";
import { MANIFEST_IN, readPatterns } from "./manifest/commands.ts";
import {
  largeFileWarnings,
  lossWarnings,
  readmeWarnings,
  secretWarnings,
  sizeOf,
} from "./manifest/content-warnings.ts";
import { gitRules } from "./manifest/git.ts";
import { NeededFiles } from "./manifest/needed.ts";
import { globRule, listRule, type Rule, ruleMatches } from "./manifest/rule.ts";
import { idleRuleWarnings, shallowStarWarnings } from "./manifest/rule-warnings.ts";
import { type Walk, walk } from "./manifest/walk.ts";
import { type Prunes, prunesOf } from "./pruned.ts";
import { withoutRepeats } from "./units.ts";
import { declaredWheelFiles } from "./wheel-files.ts";

export interface ManifestOptions {
  /** The output and build directories. */
  readonly prune?: readonly string[];
  /** Look for very large files however many there are: that takes a stat for each. */
  readonly weigh?: boolean;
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
  const prunes = prunesOf(project, options.prune);
  const { patterns, warnings: ignoredRules } = readPatterns(project, observer);
  const { drafts, warnings: missingSources } = draftsForEveryPlatform(project, layout, observer);
  const needed = new NeededFiles(project, layout, drafts, observer);
  const wheel = declaredWheelFiles(project, layout, drafts, observer);
  const required = new Map([["pyproject.toml", added("every build")], ...needed.files]);
  for (const { source, step } of wheel.files) if (!required.has(source)) required.set(source, step);

  const kept = keptFiles(project);
  const rules = [
    ...defaultRules(observer),
    listRule([...required].filter(([path]) => path !== "pyproject.toml")),
    ...(project.manifest.git ? await gitRules(context) : []),
    ...patterns.map(({ rule }) => rule),
    listRule(kept),
  ];
  const result = walk(rules, prunes, observer);
  const files = result.files.sort();
  const stepsOf = (path: string) => stepsFor(tidyPath(path), rules, prunes, result, observer);
  const deciderOf = (path: string) => deciding(stepsOf(path));

  const listed = new Set(files);
  const standsIn = (path: string) => project.manifest.generatedC && /\.(pyx|pxd|pxi)(\.in)?$/.test(path);
  const lost = [...required]
    .filter(([path]) => !listed.has(path) && !standsIn(path))
    .map(([path, user]) => ({ path, user, remover: stepsOf(path).findLast(({ effect }) => effect === "removed") }));
  const diagnostics = [
    ...ignoredRules,
    // In an unpacked sdist, the exclusions have already done their work.
    ...(isUnpackedSdist(observer) ? [] : idleRuleWarnings(patterns, result, [...kept.keys()], observer)),
    ...shallowStarWarnings(patterns, prunes, observer),
    ...result.warnings,
    ...missingSources,
    ...needed.problems,
    ...wheel.warnings,
    ...lossWarnings(lost),
    ...readmeWarnings(files, project),
    ...secretWarnings(files, deciderOf, observer),
    ...(options.weigh || files.length <= ALWAYS_WEIGHED ? largeFileWarnings(files, deciderOf, project.root) : []),
  ];
  for (const diagnostic of withoutRepeats(diagnostics)) context.report(diagnostic);

  return {
    files,
    stepsOf,
    entries(withLeftOut) {
      const others = withLeftOut ? walk([globRule("**", added(""))], prunes, observer).files : [];
      return [...new Set([...files, ...others])].sort().map((path) => {
        const step = deciderOf(path);
        return { path, size: sizeOf(path, project.root), included: listed.has(path), ...(step && { step }) };
      });
    },
  };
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

function keptFiles({ metadata, metadataFiles }: Project): Map<string, ManifestStep> {
  const named = metadataFiles.map(({ text, at }) => [tidyPath(text), { ...added("named in [project]"), at }] as const);
  const licences = metadata.licenseFiles.map((path) => [tidyPath(path), added("licence file")] as const);
  return new Map([...named, ...licences].filter(([path]) => isInProject(path)));
}

/** The last removal, or else the first step to add the file after it. */
function deciding(steps: readonly ManifestStep[]): ManifestStep | undefined {
  const removal = steps.findLastIndex(({ effect }) => effect === "removed");
  return steps[removal + 1] ?? steps[removal];
}

/** Replays the rules for one path, so that the walk need not record anything. */
function stepsFor(path: string, rules: readonly Rule[], prunes: Prunes, result: Walk, observer: Observer) {
  const steps: ManifestStep[] = [];
  if (!isInProject(path) || (observer.kind(path) !== "file" && !result.refused.has(path))) return steps;
  const key = path.normalize("NFC");
  const isListedNow = () => steps.at(-1)?.effect === "added";
  for (const rule of rules)
    if ((rule.effect === "added" || isListedNow()) && ruleMatches(rule, key)) steps.push(rule.stepFor(key));
  if (!isListedNow()) return steps;

  let cause = prunes.file(posix.dirname(path), posix.basename(path)) ? "made by a build, so never shipped" : undefined;
  for (let part = path; part !== "."; part = posix.dirname(part)) {
    if (result.refused.has(part)) cause = `left out because ${part} ${result.refused.get(part)}`;
    if (part !== path && prunes.folder(part)) cause = `in ${part}/, which is always pruned`;
  }
  return cause ? [...steps, { effect: "removed", by: cause } as const] : steps;
}

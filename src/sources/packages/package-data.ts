// The files that `data` and `exclude-data` select in the packages.
import { posix } from "node:path";
import { type Diagnostic, error, nearMiss, throwIfErrors, warning } from "../../base/diagnostics.ts";
import { compileGlob, isGlob } from "../../base/glob.ts";
import type { Observer } from "../../base/observer.ts";
import type { Entry, ModulesSpec, Project } from "../../model/project.ts";
import type { Layout, ManifestStep, Package, Unit } from "../../model/sources.ts";
import { isInProject, isUnpackedSdist, pathBelow, tidyPath } from "../folders.ts";
import { escapeGlob, globRule, type Rule, ruleMatches } from "../manifest/rule.ts";
import { walk } from "../manifest/walk.ts";
import { didYouMean, nearPath } from "../near-path.ts";
import { fixedPrunes } from "../pruned.ts";
import { isCythonMade } from "../units/source-files.ts";
import { packageHolding } from "./names.ts";

interface DataPattern {
  readonly key: string;
  readonly entry: Entry;
  readonly owner: Package;
  readonly glob: string;
  readonly rule: Rule;
}

function dataPatterns(table: ModulesSpec["data"], layout: Layout): DataPattern[] {
  return Object.entries(table).flatMap(([key, entries]) => {
    const { matches } = compileGlob(key || "*");
    const owners = layout.packages.filter(({ name }) => matches(name));
    return owners.flatMap((owner) =>
      entries.map((entry) => {
        const glob = tidyPath(`${escapeGlob(owner.folder)}/${entry.text}`);
        const rule = globRule(glob, { effect: "added", by: `package ${owner.name}, as data`, at: entry.at });
        return { key, entry, owner, glob, rule };
      }),
    );
  });
}

/** Whether `exclude-data` names a file. A pattern with no `/` also reaches into a package's plain folders. */
export function dataExclusion(project: Project, layout: Layout): (path: string) => boolean {
  const patterns = dataPatterns(project.modules.excludeData, layout).map((pattern) => ({
    ...pattern,
    name: pattern.entry.text.includes("/") ? undefined : compileGlob(pattern.entry.text),
  }));
  const testsByFolder = new Map<string, ((name: string) => boolean)[]>();
  return (path) => {
    const folder = posix.dirname(path).normalize("NFC");
    let tests = testsByFolder.get(folder);
    if (!tests) {
      const holder = packageHolding(path, layout);
      const owns = (owner: Package) => owner === holder || (!holder?.regular && pathBelow(owner.folder, path));
      tests = patterns.flatMap(({ rule, name, owner }) =>
        name && owns(owner) ? name.matches : (rule.testFor(folder) ?? []),
      );
      testsByFolder.set(folder, tests);
    }
    return tests.some((test) => test(posix.basename(path)));
  };
}

/** The same for a place below site-packages, whatever it is filled from. A Python module is not data. */
export function installExclusion(project: Project, layout: Layout): (installPath: string) => boolean {
  if (Object.keys(project.modules.excludeData).length === 0) return () => false;
  const isExcluded = dataExclusion(project, layout);
  const homes = layout.packages.map(({ name, folder }) => ({ installed: name.replaceAll(".", "/"), folder }));
  return (path) => {
    const home = homes.findLast(({ installed }) => path.startsWith(`${installed}/`));
    return Boolean(
      home && !path.endsWith(".py") && isExcluded(tidyPath(home.folder + path.slice(home.installed.length))),
    );
  };
}

function idleWarnings(project: Project, layout: Layout, idle: readonly DataPattern[], observer: Observer) {
  const names = layout.packages.map(({ name }) => name);
  const unknown = Object.entries(project.modules.data)
    .filter(([key]) => key !== "" && !isGlob(key) && !names.includes(key))
    .map(([key, entries]) => {
      const hint = didYouMean(nearMiss(key, names)) ?? "Add it to packages, or name the package that holds the files.";
      return warning(`data is given for ${key}, which is not one of the packages`, entries[0]?.at, hint);
    });
  const unmatched = idle
    // A header may be one that Cython has yet to write.
    .filter(({ key, entry }) => key !== "" && !isGlob(key) && !entry.text.endsWith(".h"))
    .map(({ entry, owner, glob }) => {
      const hint =
        observer.kind(glob) === "directory"
          ? `That is a folder; for all that is in it, write ${tidyPath(entry.text)}/**.`
          : (didYouMean(nearPath(glob, observer)) ?? `Patterns start at ${owner.folder}.`);
      return warning(`${entry.text} matches no file in the package ${owner.name}`, entry.at, hint);
    });
  return [...unknown, ...unmatched];
}

export function packageData(
  project: Project,
  layout: Layout,
  observer: Observer,
): { files: { source: string; step: ManifestStep }[]; warnings: Diagnostic[] } {
  const patterns = dataPatterns(project.modules.data, layout);
  throwIfErrors(
    patterns
      .filter(({ entry, glob }) => entry.text.startsWith("/") || !isInProject(glob) || !packageHolding(glob, layout))
      .filter(({ entry }) => /^\/|(^|\/)\.\.(\/|$)/.test(entry.text))
      .map(({ entry }) =>
        error(`the data ${entry.text} is outside the packages`, entry.at, "Move it into a package, or use wheel.data."),
      ),
  );
  const rules = patterns.map(({ rule }) => rule);
  const result = walk(rules, fixedPrunes(project, observer), observer);
  const reaching = new Map<string, Rule[]>();
  const addingStep = (source: string) => {
    const path = source.normalize("NFC");
    const folder = posix.dirname(path);
    const near = reaching.get(folder) ?? rules.filter((rule) => rule.testFor(folder));
    reaching.set(folder, near);
    return ((near.length > 1 && near.find((rule) => ruleMatches(rule, path))) || (near[0] as Rule)).stepFor(path);
  };
  const files = result.files
    .filter((path) => !(path.endsWith(".h") && isCythonMade(path, observer)))
    .map((source) => ({ source, step: addingStep(source) }));
  const idle = patterns.filter(({ rule }) => !result.used.has(rule));
  const unmatched = isUnpackedSdist(observer) ? [] : idleWarnings(project, layout, idle, observer);
  return { files, warnings: [...result.warnings, ...unmatched] };
}

/** The headers that Cython writes for a module and that `data` asks for; `path` is below site-packages. */
export function shippedHeaders(
  project: Project,
  layout: Layout,
  units: readonly Unit[],
): { unit: Unit; suffix: ".h" | "_api.h"; path: string }[] {
  const patterns = dataPatterns(project.modules.data, layout);
  const isExcluded = dataExclusion(project, layout);
  return units.flatMap((unit) => {
    const parts = unit.name.split(".");
    const home = layout.packages.find(({ name }) => name === parts.slice(0, -1).join("."));
    const written = [unit.cython?.declaresPublic && ".h", unit.cython?.declaresApi && "_api.h"] as const;
    return written.flatMap((suffix) => {
      if (!suffix || !home) return [];
      const beside = tidyPath(`${home.folder}/${parts.at(-1)}${suffix}`);
      const wanted = patterns.some(({ rule }) => ruleMatches(rule, beside)) && !isExcluded(beside);
      return wanted ? { unit, suffix, path: parts.join("/") + suffix } : [];
    });
  });
}

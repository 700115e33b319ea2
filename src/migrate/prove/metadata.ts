// Holds the new metadata against that of one recording.
import { markerHolds } from "../../config/markers.ts";
import { normalizeName, parseRequirement } from "../../config/requirements.ts";
import type { Metadata } from "../../model/project.ts";
import type { RecordedMetadata } from "../record/recording.ts";
import { entryPointTables, requirementsByExtra } from "../write/metadata.ts";

const clauses = (specifier = "") => specifier.replace(/\s/g, "").split(",").sort().join();

function requirementFacts(
  byExtra: Readonly<Record<string, readonly string[]>>,
  markers: Record<string, string>,
): string[] {
  return Object.entries(byExtra).flatMap(([extra, texts]) =>
    texts
      .map(parseRequirement)
      .filter(({ marker }) => !marker || markerHolds(marker, { ...markers, extra }))
      .map(
        ({ name, specifier }) =>
          `dependency ${name}${clauses(specifier)}${extra && ` of the extra ${normalizeName(extra)}`}`,
      ),
  );
}

function entryPointFacts(groups: Readonly<Record<string, object>>): string[] {
  return Object.values(groups).flatMap((group) =>
    Object.entries(group).map(([name, target]) => `entry point ${name}=${target}`.replace(/ (?=\[)/, "")),
  );
}

/** What the recording has and the new configuration lacks. The version has a check of its own. */
export function lostMetadata(recorded: RecordedMetadata, planned: Metadata, markers: Record<string, string>): string[] {
  const oneLine = (text: string) => text.trim().replace(/\s+/g, " ");
  const common = (
    name = "",
    summary = "",
    python = "",
    classifiers: readonly string[] = [],
    urls: readonly string[] = [],
  ) => [
    `name ${normalizeName(name)}`,
    ...(summary ? [`description ${oneLine(summary)}`] : []),
    ...(python ? [`requires-python ${clauses(python)}`] : []),
    ...classifiers.map((text) => `classifier ${text}`),
    ...urls.map((url) => `URL ${url}`),
  ];
  const has = new Set([
    ...common(
      planned.name,
      planned.description,
      planned.requiresPython,
      planned.classifiers,
      Object.values(planned.urls),
    ),
    ...requirementFacts({ "": planned.dependencies, ...planned.optionalDependencies }, markers),
    ...entryPointFacts(planned.entryPoints),
    ...planned.licenseFiles.map((file) => `licence file ${file}`),
    ...(planned.licenseText || planned.licenseExpression || planned.licenseFiles.length > 0 ? ["licence"] : []),
    ...(planned.readme ? ["readme"] : []),
  ]);
  const urls = [recorded.url ?? [], recorded.download_url ?? [], Object.values(recorded.project_urls)].flat();
  return [
    ...common(recorded.name, recorded.description, recorded.python_requires, recorded.classifiers, urls),
    ...requirementFacts(requirementsByExtra(recorded), markers),
    ...entryPointFacts(entryPointTables(recorded)),
    ...recorded.license_files.map((file) => `licence file ${file}`),
    ...(recorded.license || recorded.license_expression ? ["licence"] : []),
    ...(recorded.long_description ? ["readme"] : []),
  ].filter((fact) => !has.has(fact));
}

// Plans the new configuration in each recorded situation, and compares that with what the set-up did there.
import type { Diagnostic } from "../../base/diagnostics.ts";
import { toDiagnostics } from "../../base/diagnostics.ts";
import { markerHolds } from "../../config/markers.ts";
import type { Context } from "../../model/events.ts";
import {
  isHeader,
  isNativeSource,
  isPyx,
  isTemplate,
  stripSuffix,
  stripTemplateSuffix,
} from "../../model/file-kinds.ts";
import type { Entry, Project } from "../../model/project.ts";
import { type Layout, OUT } from "../../model/sources.ts";
import { childPath, findTemplate, listFolder } from "../../sources/folders.ts";
import { discoverLayout } from "../../sources/packages/layout.ts";
import { wheelFiles } from "../../sources/packages/wheel-files.ts";
import { type Draft, draftUnits } from "../../sources/units/drafts.ts";
import { resolveUnits, withoutRepeats } from "../../sources/units/resolve.ts";
import type { Leftover } from "../leftovers.ts";
import { limitedApis } from "../merge/limited-api.ts";
import { portablePath, type Recording, type Sample } from "../record/recording.ts";
import { describeSituation, markersOf } from "../record/situations.ts";
import type { Translation } from "../write/binary-settings.ts";
import { compareBinaries, type Difference, factsOfAll } from "./binaries.ts";
import { lostMetadata } from "./metadata.ts";

export interface Evidence {
  readonly samples: readonly [Sample, ...Sample[]];
  readonly translations: ReadonlyMap<Recording, Translation>;
  /** The names of the probes that succeed in a sample. */
  found(sample: Sample): string[];
}

const ADVICE: readonly [RegExp, string][] = [
  [/^The wheel/, "[tool.pyxbuild.modules] data, or a generate step whose output is at that place below {out}"],
  [/^The metadata/, "[project]"],
  [/^The tag/, "limited-api, in [tool.pyxbuild] or an override"],
  [/^/, "when, or overrides; [tool.pyxbuild.cython] is one table for all builds"],
];

/** C and Cython sources are left out of a wheel by design. */
function lostFiles(recording: Recording, shipped: ReadonlySet<string>, { observer }: Context): string[] {
  const isRendered = (source: string) => findTemplate(portablePath(source, recording) ?? source, observer);
  const files = recording.files.filter(({ source, path }) => !shipped.has(path) && !isRendered(source));
  return [...files.map(({ path }) => path), ...recording.unsourced].filter(
    (path) => !shipped.has(path) && !isNativeSource(path) && !isPyx(path) && !isTemplate(path),
  );
}

function lostGenerators({ extensions }: Recording, project: Project, holds: (when: Entry) => boolean): Difference[] {
  const planned = [...project.cffi, ...project.mypyc].filter(({ when }) => !when || holds(when)).length;
  const recorded = extensions.filter(({ madeBy }) => madeBy).length;
  return [
    { what: "The number of cffi and mypyc modules is not", items: planned === recorded ? [] : [String(recorded)] },
  ];
}

/** What no recording builds, though the script names it or it lies in a package. */
function neverBuilt(
  { samples }: Evidence,
  drafts: readonly Draft[],
  layout: Layout,
  { observer }: Context,
): Leftover[] {
  const recordings = [...new Set(samples.map(({ recording }) => recording))];
  const built = recordings.flatMap((recording) =>
    recording.extensions.flatMap(({ name, lists }) => [
      name,
      ...lists.sources.map((path) => stripSuffix(portablePath(path, recording) ?? path)),
    ]),
  );
  const included = drafts.flatMap(({ cython }) =>
    cython.flatMap(({ graph }) => graph.own.map(({ path }) => stripSuffix(path))),
  );
  const known = new Set([...built, ...included]);
  const isUnbuilt = (path: string) => observer.kind(path) === "file" && !known.has(stripSuffix(path));
  const dropped = recordings
    .flatMap(({ declared }) => declared)
    .filter(({ name, sources }) => !known.has(name) && !name.includes("*") && sources.slice(0, 1).some(isUnbuilt));
  const stray = layout.packages
    .flatMap(({ folder }) =>
      [...listFolder(folder, observer).files].filter(isPyx).map((name) => childPath(folder, name)),
    )
    .filter((path) => isUnbuilt(path) && !dropped.some(({ sources }) => sources.includes(stripTemplateSuffix(path))));
  const instead = "[[tool.pyxbuild.extensions]], with when and a probe if it needs a library";
  return [
    ...dropped.map(({ name, at }) => ({
      what: "Declared, but built in no recording",
      items: [name],
      instead,
      at: at ?? undefined,
      lost: true,
    })),
    ...stray.map((path) => ({
      what: "Compiled in no recording",
      items: [path],
      instead,
      ...(built.length === 0 && { lost: true }),
    })),
  ];
}

export async function prove(project: Project, evidence: Evidence, context: Context) {
  const { observer } = context;
  const { samples, translations } = evidence;
  const layout = discoverLayout(project, context);
  const files = (await wheelFiles(project, layout, context))
    .filter(({ scheme }) => scheme === "lib")
    .map(({ path }) => path);
  const everSeen = factsOfAll(translations.values());
  const abis = limitedApis(samples);
  const leftovers = new Map<string, Leftover>();
  const errors: Diagnostic[] = [];
  const allDrafts: Draft[] = [];
  /** The markers of the file, as planning meets them, and the plan for each way in which they hold. */
  const plans: { answers: Map<string, boolean>; drafts: Draft[]; compared: Set<Recording> }[] = [];

  for (const [index, sample] of samples.entries()) {
    const { recording, situation } = sample;
    const markers = markersOf(situation, evidence.found(sample));
    const holds = ({ text }: Pick<Entry, "text">) => markerHolds(text, markers);
    let plan = plans.find(({ answers }) => [...answers].every(([text, answer]) => holds({ text }) === answer));
    if (!plan) {
      const answers = new Map<string, boolean>();
      const target = {
        holds: (when: Entry) => answers.set(when.text, holds(when)).get(when.text) === true,
        searchPath: [],
      };
      plan = { answers, drafts: draftUnits({ project, observer, problems: [] }, layout, target), compared: new Set() };
      plans.push(plan);
      allDrafts.push(...plan.drafts);
      try {
        resolveUnits(project, layout, target, context);
      } catch (thrown) {
        errors.push(...toDiagnostics(thrown).filter(({ severity }) => severity === "error"));
      }
    }
    const outputs = project.generate.filter(({ when }) => !when || holds(when)).flatMap((step) => step.outputs);
    const generated = outputs.map(({ text }) => text.slice(OUT.length + 1)).filter((path) => !isHeader(path));
    const override = project.limitedApiOverrides.findLast(({ when }) => holds(when));
    const abi = (override ? override.version : project.limitedApi)?.text ?? false;
    const isNew = !plan.compared.has(recording);
    plan.compared.add(recording);
    const differences: Difference[] = [
      ...(isNew ? compareBinaries(translations.get(recording) as Translation, plan.drafts, project, everSeen) : []),
      ...lostGenerators(recording, project, holds),
      {
        what: "The tag is not that of the Limited API",
        items: (abis[index] ?? abi) === abi ? [] : [abis[index] || "off"],
      },
      { what: "The metadata lacks", items: lostMetadata(recording.metadata, project.metadata, markers) },
      { what: "The wheel lacks", items: isNew ? lostFiles(recording, new Set([...files, ...generated]), context) : [] },
    ];
    // Each is shown for the simplest situation that has it, and those come first.
    const place = index === 0 ? "" : `, for ${describeSituation(situation, samples[0].situation.machine)}`;
    for (const { what, items } of differences)
      for (const item of items.filter((one) => !leftovers.has(what + one))) {
        const instead = ADVICE.find(([pattern]) => pattern.test(what))?.[1] ?? "";
        leftovers.set(what + item, { what: what + place, items: [item], instead, lost: true });
      }
  }

  const squeezed = (text = "") => text.replace(/\s/g, "");
  const described = samples[0].recording.metadata.long_description;
  const readme: Leftover[] =
    described && project.metadata.readme && squeezed(described) !== squeezed(project.metadata.readme.text)
      ? [
          {
            what: "The set-up changes the readme's text, and pyxbuild takes the file as it is",
            instead: "[project] readme, with a file that suits an index",
            at: samples[0].recording.definitions.long_description,
          },
        ]
      : [];
  return {
    leftovers: [...leftovers.values(), ...neverBuilt(evidence, allDrafts, layout, context), ...readme],
    errors: withoutRepeats(errors),
  };
}

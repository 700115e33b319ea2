// From a project's own build to its new pyproject.toml: record, write, shorten, prove.

import type { Diagnostic } from "../base/diagnostics.ts";
import { parseRequirement } from "../config/requirements.ts";
import type { Context } from "../model/events.ts";
import { isCythonSource } from "../model/file-kinds.ts";
import type { BuildOptions } from "../model/options.ts";
import { choosePython } from "../toolchain/python/choose.ts";
import type { Trace } from "../uses/kind.ts";
import { recogniseUses } from "../uses/registry.ts";
import type { Backend } from "./backends.ts";
import { type Leftover, tidyLeftovers } from "./leftovers.ts";
import { conditionsFor } from "./merge/probes.ts";
import { prove } from "./prove/proof.ts";
import { type Exploration, explore } from "./record/explore.ts";
import type { Recording, Sample } from "./record/recording.ts";
import { Recorder } from "./record/run-setup.ts";
import { scriptLeftovers } from "./script-leftovers.ts";
import { describeScript, type Translation, tracesIn } from "./write/binary-settings.ts";
import { binaryTables } from "./write/binary-tables.ts";
import { buildSystemTable, GIT_VERSIONING } from "./write/build-system.ts";
import { contentTables } from "./write/content-tables.ts";
import { withoutDeadKeys } from "./write/dead-keys.ts";
import { type Document, stringsAt, valueAt, withTables } from "./write/document.ts";
import { generatedTables, planGeneration } from "./write/generated.ts";
import { restoringRules, rulesForSdist } from "./write/manifest-rules.ts";
import { projectTables } from "./write/project-tables.ts";
import { shorten } from "./write/shorten.ts";
import { compact, type TomlValue } from "./write/toml-text.ts";
import { tryOut } from "./write/trial.ts";

export interface Migration {
  readonly text: string;
  readonly leftovers: readonly Leftover[];
  /** The platforms whose recordings the plan was compared with, such as `win32 AMD64`. */
  readonly compared: readonly string[];
  /** What a build would stop at. */
  readonly errors: readonly Diagnostic[];
}

const nameOf = (requirement: string) => parseRequirement(requirement).name;

/** `written` is the JSON of the new tables. A requirement has no marker for a switch, so one that needs it is reported. */
function buildRequirements(
  samples: readonly Sample[],
  traces: readonly Trace[],
  written: string,
  leftovers: Leftover[],
) {
  const requiredBy = (some: readonly Sample[]) => [
    ...new Set(some.flatMap(({ recording }) => recording.setupRequires)),
  ];
  const always = requiredBy(samples.filter(({ situation }) => Object.keys(situation.env).length === 0));
  const switched = requiredBy(samples).filter((text) => !always.some((other) => nameOf(other) === nameOf(text)));
  const used = traces.filter(({ use }) => written.includes(JSON.stringify(use)));
  const usesCython = samples.some(({ recording }) =>
    recording.extensions.some(({ lists }) => lists.sources.some(isCythonSource)),
  );
  const cython = usesCython ? [switched.find((text) => nameOf(text) === "cython") ?? "cython>=3.0"] : [];
  const instead = "requires in [build-system]";
  leftovers.push(
    ...switched
      .filter((text) => !cython.includes(text))
      .map((text) => ({ what: "Required only with a switch", items: [text], instead })),
    ...used
      .filter(({ use, requirement }) => !requirement && /^\w+$/.test(use) && use !== "openmp")
      .map(({ use }) => ({ what: "No installed distribution owns the headers of", items: [use], instead })),
  );
  return [...always, ...cython, ...used.flatMap(({ requirement }) => requirement ?? [])];
}

async function recordAll(
  backend: Backend,
  options: BuildOptions,
  context: Context,
): Promise<Exploration & { imported: string[] }> {
  const recorder = new Recorder(backend, await choosePython(options.pythons[0], context), options, context);
  try {
    return { ...(await explore(recorder, context)), imported: recorder.undeclaredRequires };
  } finally {
    await recorder.close();
  }
}

export async function migrate(
  document: Document,
  backend: Backend,
  options: BuildOptions,
  context: Context,
): Promise<Migration> {
  const { observer } = context;
  const exploration = await recordAll(backend, options, context);
  const { samples } = exploration;
  const [{ recording: host, situation }] = samples;
  context.status("Writing the configuration, and comparing its plan with each recording");

  const leftovers: Leftover[] = [];
  const recordings = [...new Set(samples.map(({ recording }) => recording))];
  const traces = await recogniseUses(describeScript(recordings), context);
  const here = samples.filter((sample) => sample.situation.machine.os === situation.machine.os);
  const namedHere = JSON.stringify(here.map(({ recording }) => [recording.extensions, recording.libraries]));
  const translate = (recording: Recording): Translation => ({
    recording,
    traces: tracesIn(recording, traces),
    generated: planGeneration(recording, leftovers, observer),
    isOfOthers: (path) => !namedHere.includes(JSON.stringify(path).slice(1, -1)),
    leftovers,
  });
  const translations = new Map(recordings.map((recording) => [recording, translate(recording)]));
  const { conditions, found, tablesFor } = conditionsFor(samples);
  const {
    "limited-api": limitedApi,
    extensions,
    cython,
    defaults,
    overrides,
    ...others
  } = binaryTables(samples, translations, conditions, observer);
  const generated = generatedTables(
    samples.map(({ recording }) => (translations.get(recording) as Translation).generated),
    conditions,
  );
  const written = JSON.stringify([extensions, defaults, overrides, others, generated]);

  const declared = stringsAt(document.data, "build-system", "requires");
  const plugins = [...declared, ...host.setupRequires, ...exploration.imported]
    .map(nameOf)
    .filter((name) => GIT_VERSIONING.test(name));
  const usesVersioneer = plugins.includes("versioneer") || host.reads.some(({ path }) => path === "versioneer.py");
  const versionFromGit =
    plugins.length > 0 || usesVersioneer || valueAt(document.data, "tool", "pdm", "version", "source") === "scm";
  const metadata = await projectTables(document, samples, conditions, versionFromGit, context);
  if (usesVersioneer) {
    const what = "versioneer writes the version into a module, which pyxbuild will not";
    leftovers.push({ what, instead: "[tool.setuptools_scm] version_file", at: host.definitions.cmdclass });
  }

  const { modules, wheel } = contentTables(recordings);
  // setuptools-scm and Meson put every tracked file in the sdist.
  const isTracked = [".git", "PKG-INFO"].some((path) => observer.kind(path) !== "missing");
  const git = plugins.includes("setuptools-scm") || (backend.name === "mesonpy" && isTracked) || undefined;
  const buildSystem = buildSystemTable(declared, buildRequirements(samples, traces, written, leftovers));
  const inFull = (rules: TomlValue[] = []) => ({
    "build-system": buildSystem,
    project: metadata.project,
    tool: {
      ...compact({ ...metadata.tool, "limited-api": limitedApi, modules, cython, defaults }),
      ...compact({ probes: tablesFor(written), overrides, ...generated, ...others }),
      extensions,
      ...compact({ manifest: compact({ git, rules: [...rulesForSdist(host, observer), ...rules] }), wheel }),
    },
  });
  const rules = await tryOut(await withTables(await withoutDeadKeys(document, {}), inFull()), context, restoringRules);
  const tables = await shorten(document, inFull(rules.value), context);
  const text = await withTables(await withoutDeadKeys(document, tables.tool), tables);

  const proof = await tryOut(text, context, (project, trial) =>
    prove(project, { samples, translations, found }, trial),
  );
  leftovers.push(
    ...metadata.leftovers,
    ...scriptLeftovers(exploration, metadata.follows, text),
    ...(proof.value?.leftovers ?? []),
  );
  return {
    text,
    leftovers: tidyLeftovers(leftovers, observer),
    compared: proof.value
      ? [...new Set(samples.map(({ situation: { machine } }) => `${machine.os} ${machine.name}`))].sort()
      : [],
    errors: proof.value?.errors ?? proof.errors ?? [],
  };
}

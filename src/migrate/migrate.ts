// From a setuptools project to its new pyproject.toml.

import type { Diagnostic } from "../base/diagnostics.ts";
import { parseRequirement } from "../config/requirements.ts";
import type { Context } from "../model/events.ts";
import { isCythonSource, isNativeSource, isPyx, isTemplate } from "../model/file-kinds.ts";
import type { BuildOptions } from "../model/options.ts";
import { recogniseUses } from "../uses/registry.ts";
import { type Leftover, scriptLeftovers, withSource } from "./leftovers.ts";
import type { Recording } from "./record/recording.ts";
import { recordSetup } from "./record/run-setup.ts";
import { describeScript, type Translation } from "./write/binary-settings.ts";
import { binaryTables } from "./write/binary-tables.ts";
import { buildSystemTable, GIT_VERSIONING } from "./write/build-system.ts";
import { contentTables } from "./write/content-tables.ts";
import { type Document, lineMatching, stringsAt, valueAt, withTables } from "./write/document.ts";
import { restoringRules } from "./write/manifest-rules.ts";
import { projectTables } from "./write/project-tables.ts";
import { type Outcome, shorten } from "./write/shorten.ts";
import { compact, isTable, type TomlTable, type TomlValue } from "./write/toml-text.ts";
import { tryOut } from "./write/trial.ts";

export interface Migration {
  readonly text: string;
  readonly leftovers: readonly Leftover[];
  /** What a build would stop at. */
  readonly errors: readonly Diagnostic[];
}

function backendLeftovers(document: Document): Leftover[] {
  const backend = valueAt(document.data, "build-system", "build-backend");
  if (typeof backend !== "string" || backend.startsWith("setuptools.")) return [];
  const at = lineMatching(document, /build-backend/);
  return [{ what: `The backend ${backend} was replaced, and was not run`, instead: "[[tool.pyxbuild.generate]]", at }];
}

function versionFileLeftovers({ definitions }: Recording, usesVersioneer: boolean): Leftover[] {
  const what = "versioneer writes the version into a module, which pyxbuild will not";
  return usesVersioneer ? [{ what, instead: "[tool.setuptools_scm] version_file", at: definitions.cmdclass }] : [];
}

/** C and Cython sources are left out of a wheel by design. */
function missingFileLeftovers({ files, metadata }: Recording, { wheelPaths, licenseFiles }: Outcome): Leftover[] {
  const shipped = new Set(wheelPaths);
  const what = "setuptools puts this file in the wheel, and the new configuration does not";
  return [
    ...files
      .filter(({ path }) => !shipped.has(path) && !isNativeSource(path) && !isPyx(path))
      .map(({ source }) => ({ what, instead: "[tool.pyxbuild.modules] data", at: { file: source } })),
    ...metadata.license_files
      .filter((file) => !licenseFiles.includes(file))
      .map((file) => ({ what, instead: "[project] license-files, with an SPDX expression as license", at: { file } })),
  ];
}

function neededRequirements({ recording, traces }: Translation, binaries: TomlTable): string[] {
  const tables = [binaries.defaults, binaries.extensions, binaries.libraries].flat().filter(isTable);
  const uses = tables.flatMap((table) => stringsAt(table, "uses"));
  const packages = uses.flatMap((text) => traces.find(({ use }) => use === text)?.requirement ?? []);
  const usesCython = recording.extensions.some(({ lists }) =>
    lists.sources.some((path) => isCythonSource(path) || isTemplate(path)),
  );
  return [...recording.setupRequires, ...(usesCython ? ["cython>=3.0"] : []), ...packages];
}

export async function migrate(document: Document, options: BuildOptions, context: Context): Promise<Migration> {
  const declared = stringsAt(document.data, "build-system", "requires");
  const recording = await recordSetup(declared, options, context);
  const plugins = [...declared, ...recording.setupRequires, ...recording.undeclaredRequires]
    .map((text) => parseRequirement(text).name)
    .filter((name) => GIT_VERSIONING.test(name));
  const usesVersioneer = plugins.includes("versioneer") || recording.reads.some(({ path }) => path === "versioneer.py");
  const metadata = await projectTables(document, recording, plugins.length > 0 || usesVersioneer, context);

  const leftovers = [
    ...backendLeftovers(document),
    ...metadata.leftovers,
    ...versionFileLeftovers(recording, usesVersioneer),
  ];
  const translation = { recording, traces: await recogniseUses(describeScript(recording), context), leftovers };
  const { "limited-api": limitedApi, extensions, ...shared } = binaryTables(translation, context.observer);
  const { modules, wheel } = contentTables(recording);
  // setuptools-scm also puts every tracked file in the sdist.
  const git = plugins.includes("setuptools-scm") || undefined;
  const inFull = (rules?: TomlValue[]) => ({
    "build-system": buildSystemTable(declared, neededRequirements(translation, { ...shared, extensions })),
    project: metadata.project,
    tool: {
      ...compact({ ...metadata.tool, "limited-api": limitedApi, modules, ...shared }),
      extensions,
      ...compact({ manifest: compact({ git, rules }), wheel }),
    },
  });
  const rules = await tryOut(await withTables(document, inFull()), context, restoringRules);
  const { tables, outcome } = await shorten(document, inFull(rules.value), context);
  leftovers.push(...scriptLeftovers(recording, new Set(metadata.follows)));
  if (outcome.value) leftovers.push(...missingFileLeftovers(recording, outcome.value));
  const located = leftovers.map((one) => ({ ...one, at: one.at && withSource(one.at, context.observer) }));
  return {
    text: await withTables(document, tables),
    leftovers: [...new Map(located.map((one) => [JSON.stringify(one), one])).values()],
    errors: outcome.errors ?? [],
  };
}

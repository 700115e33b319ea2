// The same build for setuptools: a setup.py, a MANIFEST.in, and the lines that pyproject.toml then needs.

import { parse, stringify } from "smol-toml";
import { type Diagnostic, throwIfErrors, warning } from "../base/diagnostics.ts";
import { decodeText } from "../base/text.ts";
import { loadProject } from "../config/load.ts";
import { parseRequirement } from "../config/requirements.ts";
import type { Context } from "../model/events.ts";
import type { Project } from "../model/project.ts";
import { BACKEND_DISTRIBUTION, backendFiles } from "../sources/backend.ts";
import { MANIFEST_IN } from "../sources/manifest/commands.ts";
import { resolveManifest } from "../sources/manifest/resolve.ts";
import { discoverLayout } from "../sources/packages/layout.ts";
import { wheelFiles } from "../sources/packages/wheel-files.ts";
import { withoutRepeats } from "../sources/units/resolve.ts";
import { OLDEST_CYTHON } from "../toolchain/python/cython.ts";
import { requirementsFor } from "../uses/registry.ts";
import { cannotExpress, extensionStatements } from "./extensions.ts";
import { manifestLines } from "./manifest-in.ts";
import { setupPy } from "./setup-py.ts";
import { ownPart, stamped } from "./stamp.ts";

export interface ExportedFile {
  readonly path: string;
  readonly text: string;
  /** A file is there that holds the user's own work. */
  readonly changesOwnWork: boolean;
}

function refusals(project: Project): Diagnostic[] {
  const { libraries, cffi, mypyc, probes, generate, manifest, wheel, limitedApiOverrides, cython } = project;
  const at = { file: "pyproject.toml" };
  return [
    ...libraries.map(({ kind, name, at }) =>
      cannotExpress(
        kind === "executable" ? `the executable ${name}` : `the ${kind} library ${name}`,
        at,
        kind === "static" ? "Add its sources to the extensions that use it." : undefined,
      ),
    ),
    ...cffi.map(({ at }) =>
      cannotExpress("a table of cffi", at, "Remove it, export, and add cffi_modules to setup.py."),
    ),
    ...mypyc.map(({ at }) =>
      cannotExpress("a table of mypyc", at, "Remove it, export, and add mypycify() to setup.py."),
    ),
    ...probes.map(({ define, at }) => cannotExpress(`the probe ${define}`, at, "Define the macro under a `when`.")),
    ...limitedApiOverrides.map(({ when }) =>
      cannotExpress("limited-api in an override", when.at, "Set it in [tool.pyxbuild]."),
    ),
    ...generate.map(({ outputs, at, template }) =>
      cannotExpress(
        `the ${template ? "template" : "generate step"} for ${outputs[0]?.text}`,
        at,
        "Run it once, and keep its outputs as sources.",
      ),
    ),
    ...(manifest.generatedC ? [cannotExpress("manifest.generated-c", at)] : []),
    ...(cython.stubs
      ? [cannotExpress("cython.stubs", cython.at, "Keep the stubs of an in-place build as your own, and turn it off.")]
      : []),
    ...wheel.distInfo.map(({ text, at }) => cannotExpress(`the extra .dist-info file ${text}`, at)),
  ];
}

/** The sources of dynamic fields, which `[tool.setuptools.dynamic]` spells as `[tool.pyxbuild]` does. */
function dynamicSources(pyproject: string): Record<string, Record<string, unknown>> {
  const { tool } = parse(pyproject, { integersAsBigInt: "asNeeded" }) as {
    tool?: { pyxbuild?: Record<string, Record<string, unknown>> };
  };
  const fields = ["version", "readme", "dependencies", "optional-dependencies"];
  return Object.fromEntries(Object.entries(tool?.pyxbuild ?? {}).filter(([key]) => fields.includes(key)));
}

export async function exportSetuptools(context: Context) {
  const read = (path: string) => decodeText(context.observer.read(path) ?? Buffer.alloc(0), path);
  const project = await loadProject(context);
  const layout = discoverLayout(project, context);
  const dynamic = dynamicSources(read("pyproject.toml"));
  const extensions = extensionStatements(project, layout, context.observer);
  const files = await wheelFiles(project, layout, context);
  const problems = withoutRepeats([
    ...refusals(project),
    ...["git", "pattern"]
      .filter((key) => dynamic.version?.[key])
      .map((key) => cannotExpress(`version.${key}`, { file: "pyproject.toml" }, "Write the version in [project].")),
    ...[project.manifest.root ?? []]
      .flat()
      .map(({ at }) => cannotExpress("manifest.root", at, "Move those files into the project.")),
    ...(project.wheel.sbom ? [cannotExpress("wheel.sbom", { file: "pyproject.toml" }, "Remove the key.")] : []),
    ...(project.abi3t ? [cannotExpress("abi3t", { file: "pyproject.toml" }, "Remove the key.")] : []),
    ...extensions.problems,
    ...project.setuptoolsExtensions
      .slice(0, 1)
      .map(({ at }) =>
        warning("setup.py will declare these extensions too", at, "Remove ext-modules from [tool.setuptools]."),
      ),
  ]);
  throwIfErrors(problems);
  for (const problem of problems) context.report(problem);

  const setup = setupPy({ project, layout, files, extensions: extensions.lines, uses: [...extensions.uses.values()] });
  const implied = files.flatMap((file) => (file.scheme === "lib" && "source" in file ? [file.source] : []));
  const manifest = await resolveManifest(project, layout, context);
  const rules = manifestLines(
    project,
    manifest,
    new Set([...implied, "pyproject.toml", MANIFEST_IN, ...backendFiles(project, context.observer)]),
  );
  const ownRules = ownPart(read(MANIFEST_IN));
  const exported: ExportedFile[] = [
    { path: "setup.py", text: stamped(setup, "setuptools"), changesOwnWork: ownPart(read("setup.py")) !== "" },
    {
      path: MANIFEST_IN,
      text: ownRules.replace(/[^\n]$/, "$&\n") + stamped(rules.map((rule) => `${rule}\n`).join(""), "setuptools"),
      changesOwnWork: ownRules !== "" && ownRules === read(MANIFEST_IN),
    },
  ];

  const wanted = [
    "setuptools>=77",
    ...(/^\[tool\.setuptools_scm\b/m.test(read("pyproject.toml")) ? ["setuptools-scm"] : []),
    ...project.buildRequires.map(({ text }) => text),
    ...(setup.includes("from Cython") ? [OLDEST_CYTHON] : []),
    ...(setup.includes("from packaging") ? ["packaging"] : []),
    ...requirementsFor([...extensions.uses.keys()]),
  ];
  const requirementName = (text: string) => parseRequirement(text).name;
  const listed = new Set(project.buildRequires.map(({ text }) => text));
  const requires = wanted
    .filter((text) => listed.has(text) || ![...listed].some((own) => requirementName(own) === requirementName(text)))
    .filter((text) => requirementName(text) !== BACKEND_DISTRIBUTION);
  const pyproject = stringify({
    "build-system": { requires, "build-backend": "setuptools.build_meta" },
    ...(Object.keys(dynamic).length > 0 && { tool: { setuptools: { dynamic } } }),
  });
  return { files: exported, pyproject };
}

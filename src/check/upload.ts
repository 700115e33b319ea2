// What would stop a release at PyPI, or at a stranger's installer. None of it is wrong for a private build.
import { statSync } from "node:fs";
import { basename } from "node:path";
import { type Diagnostic, DiagnosticError, note, warning } from "../base/diagnostics.ts";
import { pythonScript } from "../base/paths.ts";
import { runProgram } from "../base/process.ts";
import { parseRequirement } from "../config/requirements.ts";
import { PYPROJECT } from "../config/root.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import type { Project } from "../model/project.ts";
import type { Interpreter } from "../model/toolchain.ts";
import { canVendor, staleBackendFiles } from "../release/vendor.ts";
import { BACKEND_MODULE, backendProblems, carriedBackend } from "../sources/backend.ts";
import { provision } from "../toolchain/python/provision.ts";

const USUAL_LIMIT_MIB = 100;

function locate(text: string, { observer }: Context) {
  const lines = `${observer.read(PYPROJECT)}`.split(/\r?\n/);
  const index = lines.findIndex((line) => line.includes(text));
  return { file: PYPROJECT, ...(index >= 0 && { line: index + 1, source: lines[index] }) };
}

function backendWarnings(project: Project, { observer }: Context): Diagnostic[] {
  const { backend } = project;
  const vendor = "Run `pyxbuild vendor`.";
  if (backend.name !== BACKEND_MODULE && backend.folders.length === 0)
    return [
      warning(`installers will build the sdist with ${backend.name ?? "setuptools"}, not pyxbuild`, backend.at, vendor),
    ];
  const carried = carriedBackend(project, observer);
  const isStale =
    carried && canVendor() && staleBackendFiles(carried, observer).some(({ path }) => path.endsWith(".zip"));
  return [
    // The build has shown those that are warnings already.
    ...backendProblems(project, observer)
      .filter(({ severity }) => severity === "note")
      .map((one) => ({ ...one, severity: "warning" as const })),
    ...(isStale
      ? [warning(`installers will use the pyxbuild in ${carried}, which is not this one`, backend.at, vendor)]
      : []),
  ];
}

function metadataWarnings({ metadata }: Project, context: Context): Diagnostic[] {
  const { version, dependencies, optionalDependencies } = metadata;
  const direct = [...dependencies, ...Object.values(optionalDependencies).flat()].filter(
    (text) => parseRequirement(text).url,
  );
  const local = "Release from a tagged commit with no changes, or take the part after `+` away.";
  return [
    ...(version.includes("+")
      ? [warning(`PyPI refuses the local version ${version}`, locate("version", context), local)]
      : []),
    ...direct.map((text) =>
      warning(`PyPI refuses a dependency on a URL: ${text}`, locate(text, context), "Require a published version."),
    ),
  ];
}

/** The list of classifiers and the readme's renderer are PyPI's own packages. */
async function renderingWarnings({ metadata }: Project, base: Interpreter, options: BuildOptions, context: Context) {
  const { classifiers, readme } = metadata;
  const restructuredText = readme?.contentType.startsWith("text/x-rst") ? readme.text : undefined;
  if (classifiers.length === 0 && !restructuredText) return [];
  const unchecked = (cause: string) => [note(`the classifiers and the readme were not checked: ${cause}`)];
  try {
    const wanted = ["trove-classifiers", ...(restructuredText ? ["readme-renderer"] : [])];
    const { executable } = await provision(base, wanted, options, context);
    const input = JSON.stringify({ classifiers, restructuredText });
    const result = await runProgram([executable, pythonScript("index_rules.py")], { input, signal: context.signal });
    context.signal.throwIfAborted();
    if (!result.ok) return unchecked(result.stderr.trim().split("\n").at(-1) ?? result.ending);
    const found: { unknown: string[]; readme: string | null } = JSON.parse(result.stdout);
    const unreadable = warning(
      "PyPI cannot render the readme",
      locate("readme", context),
      "Mend its reStructuredText.",
    );
    return [
      ...found.unknown.map((name) =>
        warning(
          `PyPI refuses the classifier ${name}`,
          locate(name, context),
          "Correct it or remove it before a release.",
        ),
      ),
      ...(found.readme === null ? [] : [{ ...unreadable, detail: found.readme }]),
    ];
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return unchecked(thrown.message);
    throw thrown;
  }
}

export async function projectWarnings(project: Project, base: Interpreter, options: BuildOptions, context: Context) {
  return [
    ...backendWarnings(project, context),
    ...metadataWarnings(project, context),
    ...(await renderingWarnings(project, base, options, context)),
  ];
}

export function archiveWarnings(path: string): Diagnostic[] {
  const name = basename(path);
  const platform =
    /-((?!(many|musl)linux|macosx|win|ios|android|pyodide|pyemscripten|linux_armv[67]l|any\b)[^-]+)\.whl$/.exec(
      name,
    )?.[1];
  const hint = "Build with --repair, which bundles the libraries that stand in the way of a manylinux tag.";
  return [
    ...(platform ? [warning(`PyPI refuses wheels for ${platform}`, undefined, hint)] : []),
    ...(statSync(path).size > USUAL_LIMIT_MIB * 2 ** 20
      ? [
          warning(
            `${name} is over PyPI's usual limit of ${USUAL_LIMIT_MIB} MiB`,
            undefined,
            "Leave files out, or ask for more.",
          ),
        ]
      : []),
  ];
}

import type { Pyproject } from "../../schema/generated/types.ts";
import {
  type Diagnostic,
  DiagnosticError,
  error,
  nearMiss,
  note,
  throwIfErrors,
  warning,
} from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import type { Context } from "../model/events.ts";
import type { Project } from "../model/project.ts";
import { readManifest, readModules, readWheel } from "./contents.ts";
import type { Document, Field } from "./field.ts";
import { readRequirements } from "./metadata/dependencies.ts";
import { MetadataFiles, readText } from "./metadata/files.ts";
import { readMetadata } from "./metadata/index.ts";
import { readNativeTables } from "./native.ts";
import { PYPROJECT } from "./root.ts";
import { readSetuptoolsExtensions, warnOfUnknownKeys } from "./setuptools.ts";
import { parseToml } from "./toml.ts";
import { validateDocument } from "./validate.ts";
import { readPaths } from "./values.ts";

const MAX_PYPROJECT_BYTES = 1024 * 1024;
const MAX_DIAGNOSTICS = 100;

/** A table that was meant for pyxbuild would otherwise be skipped as another tool's. */
function warnOfStrayTables(file: Field<Pyproject>): void {
  for (const table of file.get("tool").members()) {
    if (table.key !== "pyxbuild" && nearMiss(table.key, ["pyxbuild"])) {
      table.warn(`pyxbuild does not read [tool.${table.key}]`, "Did you mean [tool.pyxbuild]?");
    }
  }
  const known = ["project", "build-system", "tool", "dependency-groups"];
  for (const table of file.members().filter(({ key }) => !known.includes(key))) {
    const guess = table.key === "pyxbuild" ? "tool.pyxbuild" : nearMiss(table.key, known);
    if (guess) table.warn(`pyxbuild does not read [${table.key}]`, `Did you mean [${guess}]?`);
  }
}

function ignoredSetupFiles(observer: Observer, configured: boolean): Diagnostic[] {
  const configures = (file: string) => /^\[(metadata|options|build_ext)\b/m.test(observer.read(file)?.toString() ?? "");
  const files = [observer.kind("setup.py") === "file" && "setup.py", configures("setup.cfg") && "setup.cfg"];
  return files
    .filter((file) => file !== false)
    .map((file) =>
      configured
        ? note(`${file} is ignored: [tool.pyxbuild] describes the build`, { file })
        : warning(
            `${file} is ignored, so what it sets is missing from this build`,
            { file },
            "Run `pyxbuild init` to carry it over into pyproject.toml.",
          ),
    );
}

function inReadingOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const elsewhere = (found: Diagnostic) => Number(found.file !== PYPROJECT);
  const sorted = diagnostics.toSorted((a, b) => elsewhere(a) - elsewhere(b) || (a.line ?? 0) - (b.line ?? 0));
  const rest = sorted.splice(MAX_DIAGNOSTICS);
  if (rest.length === 0) return sorted;
  const summarise = rest.some((found) => found.severity === "error") ? error : warning;
  return [...sorted, summarise(`${rest.length} more problems are not shown`, { file: PYPROJECT })];
}

/** Reads the pyproject.toml at the observer's root. Throws every mistake in it at once. */
export async function loadProject(context: Context): Promise<Project> {
  const { observer } = context;
  const diagnostics: Diagnostic[] = [];
  const report = (diagnostic: Diagnostic) => diagnostics.push(diagnostic);
  const text = readText(observer, PYPROJECT, MAX_PYPROJECT_BYTES, report);
  if (text === undefined) {
    throw new DiagnosticError(error(`there is no ${PYPROJECT} in ${observer.root}`, undefined, "Run `pyxbuild init`."));
  }
  const document: Document = { toml: parseToml(text, report), diagnostics, rejected: new Set() };
  const file = validateDocument(document);
  const tools = { pyxbuild: file.get("tool").get("pyxbuild"), setuptools: file.get("tool").get("setuptools") };
  const buildSystem = file.get("build-system");
  const files = new MetadataFiles(observer);
  const modules = readModules(tools);
  const { metadata, versionFiles } = await readMetadata(file, { ...tools, files, modules, context });
  const project: Project = {
    root: observer.root,
    metadata,
    metadataFiles: files.entries,
    versionFiles,
    buildRequires: readRequirements(buildSystem.get("requires")),
    backend: {
      at: buildSystem.get("build-backend").at,
      name: buildSystem.value?.["build-backend"],
      folders: readPaths(buildSystem.get("backend-path"), "inside"),
    },
    modules,
    ...readNativeTables(tools.pyxbuild, metadata.version),
    setuptoolsExtensions: readSetuptoolsExtensions(tools, metadata.version),
    manifest: readManifest(tools),
    wheel: readWheel(tools),
  };
  warnOfUnknownKeys(tools);
  warnOfStrayTables(file);
  diagnostics.push(...ignoredSetupFiles(observer, tools.pyxbuild.written));
  const found = inReadingOrder(diagnostics);
  throwIfErrors(found);
  for (const diagnostic of found) context.report(diagnostic);
  return project;
}

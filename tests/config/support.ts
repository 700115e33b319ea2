import { DiagnosticError } from "../../src/base/diagnostics.ts";
import { loadProject } from "../../src/config/load.ts";
import type { Project } from "../../src/model/project.ts";
import { contextIn, diagnosticsIn, toldWithSeverity } from "../support/diagnostics.ts";
import { type Files, TestProject } from "../support/project.ts";

export const SEED = 508;

/** Loads the project in `root`. Any exception other than a diagnostic fails the test. */
export async function loadFrom(root: string) {
  const context = contextIn(root);
  const { diagnostics, observer } = context;
  try {
    return { project: await loadProject(context), diagnostics, observer };
  } catch (thrown) {
    return { project: undefined, diagnostics: diagnosticsIn(thrown), observer };
  }
}

export function load(text: string | Uint8Array, files: Files = {}) {
  return loadFrom(new TestProject({ "pyproject.toml": text, ...files }).root);
}

/** The project, which must load without a word. */
export async function loadCleanly(text: string | Uint8Array, files: Files = {}): Promise<Project> {
  const { project, diagnostics } = await load(text, files);
  if (!project || diagnostics.length > 0) throw new Error(diagnostics.map(toldWithSeverity).join("\n"));
  return project;
}

/** What `read` gives, or null for a diagnostic. */
export function orNull<T>(read: () => T): T | null {
  try {
    return read();
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return null;
    throw thrown;
  }
}

export const withVersion = (source: string) =>
  `[project]\nname = "geo"\ndynamic = ["version"]\n[tool.pyxbuild]\nversion = ${source}\n`;
export const BY_ATTRIBUTE = withVersion('{ attr = "geo.__version__" }');

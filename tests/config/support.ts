import { execa } from "execa";
import { type Diagnostic, DiagnosticError } from "../../src/base/diagnostics.ts";
import { Observer } from "../../src/base/observer.ts";
import { loadProject } from "../../src/config/load.ts";
import type { Project } from "../../src/model/project.ts";
import { type Files, TestProject } from "../support/project.ts";
import { python } from "../support/tools.ts";

export const SEED = 508;

/** Loads the project in `root`. Any exception other than a diagnostic fails the test. */
export async function loadFrom(root: string) {
  const diagnostics: Diagnostic[] = [];
  const observer = new Observer(root);
  const context = {
    observer,
    signal: new AbortController().signal,
    status() {},
    report: (found: Diagnostic) => diagnostics.push(found),
  };
  try {
    return { project: await loadProject(context), diagnostics, observer };
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    return { project: undefined, diagnostics: thrown.diagnostics, observer };
  }
}

export function load(text: string | Uint8Array, files: Files = {}) {
  return loadFrom(new TestProject({ "pyproject.toml": text, ...files }).root);
}

/** The project, which must load without a word. */
export async function loadCleanly(text: string | Uint8Array, files: Files = {}): Promise<Project> {
  const { project, diagnostics } = await load(text, files);
  if (!project || diagnostics.length > 0) throw new Error(diagnostics.map(brief).join("\n"));
  return project;
}

export function brief({ severity, file, line, message, hint }: Diagnostic): string {
  return `${severity} ${file}:${line} ${message} | ${hint}`;
}

/** Runs Python code that reads `data` and sets `result`. */
export async function askPython<T>(code: string, data: unknown): Promise<T> {
  const script = `import json, sys\ndata = json.loads(sys.stdin.buffer.read())\n${code}\nprint(json.dumps(result))`;
  return JSON.parse((await execa(python, ["-W", "ignore", "-c", script], { input: JSON.stringify(data) })).stdout);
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

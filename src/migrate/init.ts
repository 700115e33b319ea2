// Decides what `pyxbuild init` writes in a folder. It writes nothing itself.
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { normalizeName } from "../config/requirements.ts";
import { PYPROJECT } from "../config/root.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import { discoverLayout } from "../sources/packages/layout.ts";
import { findBackend } from "./backends.ts";
import { type Migration, migrate } from "./migrate.ts";
import { hasCode, minimalConfiguration, projectNameFor, starterFiles } from "./new-project.ts";
import { type Document, lineMatching, readDocument, valueAt } from "./write/document.ts";
import { tryOut } from "./write/trial.ts";

export interface FileChange {
  readonly path: string;
  /** Undefined for a new file. Both texts end their lines in `\n`. */
  readonly before?: string;
  readonly after: string;
  readonly lineEnding: Document["lineEnding"];
}

export interface InitPlan extends Omit<Migration, "text"> {
  readonly kind: "migrated" | "configured" | "created";
  readonly changes: readonly FileChange[];
}

const OTHER_BUILD_FILES = ["CMakeLists.txt", "meson.build", "Cargo.toml"];

function refuseIfTaken(document: Document): void {
  if (!valueAt(document.data, "tool", "pyxbuild")) return;
  const hint = "Run `pyxbuild` to build it. To start over, remove the [tool.pyxbuild] tables first.";
  const at = lineMatching(document, /tool\.pyxbuild/);
  throw new DiagnosticError(error("this project is set up for pyxbuild already", at, hint));
}

export async function planInit(options: BuildOptions, context: Context): Promise<InitPlan> {
  const { observer } = context;
  const document = readDocument(observer);
  const has = (path: string) => observer.kind(path) !== "missing";
  refuseIfTaken(document);
  const backend = findBackend(document, observer);
  const { lineEnding } = document;
  const pyproject = (after: string) => ({
    path: PYPROJECT,
    before: has(PYPROJECT) ? document.text : undefined,
    after,
    lineEnding,
  });

  if (backend) {
    context.status("Recording the project's own build on a scratch copy: this runs the project's code");
    const { text, ...rest } = await migrate(document, backend, options, context);
    return { kind: "migrated", changes: [pyproject(text)], ...rest };
  }

  const given = valueAt(document.data, "project", "name");
  const name = typeof given === "string" ? projectNameFor(normalizeName(given)) : projectNameFor(observer.root);
  const starters = hasCode(observer) ? [] : Object.entries(starterFiles(name)).filter(([path]) => !has(path));
  const text = await minimalConfiguration(document, name, starters.length > 0 || has("README.md"));
  return {
    kind: starters.length > 0 ? "created" : "configured",
    changes: [pyproject(text), ...starters.map(([path, after]) => ({ path, after, lineEnding }))],
    leftovers: OTHER_BUILD_FILES.filter(has).map((file) => ({
      what: "This file was not read, so of its modules only those in Cython are built",
      instead: "a [[tool.pyxbuild.extensions]] table with name and sources for each of the others",
      at: { file },
    })),
    compared: [],
    errors: starters.length > 0 ? [] : ((await tryOut(text, context, discoverLayout)).errors ?? []),
  };
}

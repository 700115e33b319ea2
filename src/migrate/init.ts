// Decides what `pyxbuild init` writes in a folder. It writes nothing itself.
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { normalizeName } from "../config/requirements.ts";
import { PYPROJECT } from "../config/root.ts";
import type { Context } from "../model/events.ts";
import type { BuildOptions } from "../model/options.ts";
import { type Migration, migrate } from "./migrate.ts";
import { hasCode, minimalConfiguration, projectNameFor, starterFiles } from "./new-project.ts";
import { type Document, lineMatching, readDocument, valueAt } from "./write/document.ts";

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

function refuseIfTaken(document: Document, hasScript: boolean): void {
  const { data } = document;
  const at = (pattern: RegExp) => lineMatching(document, pattern);
  if (valueAt(data, "tool", "pyxbuild")) {
    const hint = "Run `pyxbuild` to build it. To start over, remove the [tool.pyxbuild] tables first.";
    throw new DiagnosticError(error("this project is set up for pyxbuild already", at(/tool\.pyxbuild/), hint));
  }
  const backend = valueAt(data, "build-system", "build-backend");
  if (!hasScript && typeof backend === "string" && !/^(setuptools\.|pyxbuild_backend$)/.test(backend)) {
    const hint = "Remove [build-system] and run init again: packages and .pyx files are then discovered.";
    const message = `this project is built by ${backend}, and init reads only setuptools' configuration`;
    throw new DiagnosticError(error(message, at(/build-backend/), hint));
  }
}

export async function planInit(options: BuildOptions, context: Context): Promise<InitPlan> {
  const { observer } = context;
  const document = readDocument(observer);
  const has = (path: string) => observer.kind(path) !== "missing";
  const isDeclared = /^\[(metadata|options)\]/m.test(observer.read("setup.cfg")?.toString() ?? "");
  const script = has("setup.py") ? "setup.py" : isDeclared ? "setup.cfg" : undefined;
  refuseIfTaken(document, script !== undefined);
  const { lineEnding } = document;
  const pyproject = (after: string) => ({
    path: PYPROJECT,
    before: has(PYPROJECT) ? document.text : undefined,
    after,
    lineEnding,
  });

  if (script || (document.data.project && valueAt(document.data, "build-system", "requires"))) {
    context.status(`Running setuptools on a scratch copy to read ${script ?? PYPROJECT}: this runs the project's code`);
    const { text, ...rest } = await migrate(document, options, context);
    return { kind: "migrated", changes: [pyproject(text)], ...rest };
  }

  const given = valueAt(document.data, "project", "name");
  const name = typeof given === "string" ? projectNameFor(normalizeName(given)) : projectNameFor(observer.root);
  const starters = hasCode(observer) ? [] : Object.entries(starterFiles(name)).filter(([path]) => !has(path));
  const text = await minimalConfiguration(document, name, starters.length > 0 || has("README.md"));
  return {
    kind: starters.length > 0 ? "created" : "configured",
    changes: [pyproject(text), ...starters.map(([path, after]) => ({ path, after, lineEnding }))],
    leftovers: [],
    errors: [],
  };
}

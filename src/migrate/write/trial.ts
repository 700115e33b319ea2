// Reads a pyproject.toml that is not on disk yet, exactly as a build would.
import { resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { type Diagnostic, DiagnosticError } from "../../base/diagnostics.ts";
import { Observer } from "../../base/observer.ts";
import { loadProject } from "../../config/load.ts";
import { PYPROJECT } from "../../config/root.ts";
import type { Context } from "../../model/events.ts";
import type { Project } from "../../model/project.ts";

class ObserverOfDraft extends Observer {
  readonly #text: string;

  constructor(root: string, text: string) {
    super(root);
    this.#text = text;
  }

  override read(path: string) {
    return this.#isDraft(path) ? Buffer.from(this.#text) : super.read(path);
  }

  override kind(path: string) {
    return this.#isDraft(path) ? "file" : super.kind(path);
  }

  #isDraft(path: string): boolean {
    return resolve(this.root, path) === resolve(this.root, PYPROJECT);
  }
}

type Trial<T> = { value: T; errors?: never } | { value?: never; errors: readonly Diagnostic[] };

/** What `examine` makes of the project with this pyproject.toml, or the errors that a build would stop at. */
export async function tryOut<T>(
  text: string,
  { observer, signal }: Context,
  examine: (project: Project, context: Context) => T | Promise<T>,
): Promise<Trial<T>> {
  // Trials follow one another without waiting for anything, and Ctrl-C must get a turn.
  await setImmediate();
  signal.throwIfAborted();
  const context = { observer: new ObserverOfDraft(observer.root, text), signal, report() {}, status() {} };
  try {
    return { value: await examine(await loadProject(context), context) };
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    return { errors: thrown.diagnostics.filter(({ severity }) => severity === "error") };
  }
}

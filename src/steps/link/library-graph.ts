// Which of the project's libraries each unit uses.
import { DiagnosticError, error, nearMiss } from "../../base/diagnostics.ts";
import { LIB } from "../../model/keys.ts";
import type { Entry, Project } from "../../model/project.ts";
import type { Unit } from "../../model/sources.ts";
import { dependenciesFirst } from "../order.ts";

export class LibraryGraph<Node extends Unit> {
  readonly #project: Project;
  readonly #libraries: ReadonlyMap<string, Node>;

  /** Throws for a library that does not exist, and for a cycle. */
  constructor(project: Project, units: readonly Node[]) {
    this.#project = project;
    const libraries = units.filter(({ kind }) => kind === "static" || kind === "shared");
    this.#libraries = new Map(libraries.map((library) => [library.name, library]));
    this.#walk(units, () => true);
  }

  /** Every library that the unit reaches, users before what they use: the order to link them in. */
  reachedBy(unit: Node): Node[] {
    return this.#walk([unit], () => true).slice(1);
  }

  /** The static libraries whose code goes into the unit; those behind a shared library are inside that one. */
  absorbedBy(unit: Node): Node[] {
    return this.#walk([unit], (node) => node === unit || node.kind === "static")
      .slice(1)
      .filter(({ kind }) => kind === "static");
  }

  /** The entries of `libraries` that the linker must look for. */
  outsideLibraries(unit: Node): Entry[] {
    return unit.settings.libraries.filter(({ text }) => !this.#isOther(text, unit));
  }

  #isOther(name: string, unit: Node): boolean {
    return this.#libraries.has(name) && this.#libraries.get(name) !== unit;
  }

  /** As under setuptools, a library of the project may also be named in `libraries`. */
  #references(unit: Node): Entry[] {
    const { uses, libraries } = unit.settings;
    return [
      ...uses.filter(({ text }) => text.startsWith(LIB)).map(({ text, at }) => ({ text: text.slice(LIB.length), at })),
      ...libraries.filter(({ text }) => this.#isOther(text, unit)),
    ];
  }

  #walk(roots: readonly Node[], opens: (node: Node) => boolean): Node[] {
    const next = (node: Node) => (opens(node) ? this.#references(node).map((entry) => this.#named(entry)) : []);
    // Both reversals together keep libraries that do not use each other in the order written.
    return dependenciesFirst(
      roots,
      (node) => next(node).reverse(),
      (cycle) => {
        const [first, second] = cycle as [Node, Node];
        const at = this.#references(first).find(({ text }) => text === second.name)?.at;
        const message = `libraries use one another in a cycle: ${cycle.map(({ name }) => name).join(" -> ")}`;
        throw new DiagnosticError(error(message, at, "Merge them, or move what they share into a library of its own."));
      },
    ).reverse();
  }

  #named({ text, at }: Entry): Node {
    const library = this.#libraries.get(text);
    if (library) return library;
    const declared = this.#project.libraries.find(({ name }) => name === text);
    const guess = nearMiss(text, this.#libraries.keys());
    const refusal =
      declared?.kind === "executable"
        ? error(`${text} is a program, which cannot be linked to`, at, "Move the code to share into a static library.")
        : declared
          ? error(
              `the library ${text} is not built here: its when does not hold`,
              at,
              "Use it in an override with the same when.",
            )
          : error(
              `the project has no library ${text}`,
              at,
              guess
                ? `Did you mean "${LIB}${guess}"?`
                : `Declare it in [[tool.pyxbuild.libraries]], or for one of the system write libraries = ["${text}"].`,
            );
    throw new DiagnosticError(refusal);
  }
}

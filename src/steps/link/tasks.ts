import { posix } from "node:path";
import { isObject } from "../../model/file-kinds.ts";
import type { Settings } from "../../model/settings.ts";
import type { Product, Task } from "../../model/task.ts";
import type { LinkRequest } from "../../model/toolchain.ts";
import { toolStep } from "../commands.ts";
import { translationPath } from "../cython/tasks.ts";
import { type CompiledUnit, cellFolder, debugKeyParts, type Scope, taskHead, texts } from "../scope.ts";
import { planLinkChecks } from "./check.ts";
import { planExports } from "./export-list.ts";
import { InstallPaths } from "./install-paths.ts";
import { LibraryGraph } from "./library-graph.ts";

/** A static library's settings repeat the defaults of its user; each list counts once, in its last place. */
function withoutRepeats<Item>(lists: readonly (readonly Item[])[]): Item[] {
  const keys = lists.map((list) => JSON.stringify(list));
  return lists.filter((_, index) => keys.lastIndexOf(keys[index] as string) === index).flat();
}

class Linker {
  readonly #scope: Scope;
  readonly #graph: LibraryGraph<CompiledUnit>;
  readonly #installPaths: InstallPaths;
  readonly #checkFor: ReturnType<typeof planLinkChecks>;

  constructor(scope: Scope, units: readonly CompiledUnit[]) {
    this.#scope = scope;
    this.#graph = new LibraryGraph(scope.project, units);
    this.#installPaths = new InstallPaths(scope, units);
    this.#checkFor = planLinkChecks(scope, units, this.#graph, (unit) => this.#outputPath(unit));
  }

  plan(unit: CompiledUnit): Task[] {
    const scope = this.#scope;
    const { kind, settings, objects } = unit;
    const { statics, shared, inLinkOrder } = this.#linkedLibraries(unit);
    // An archive cannot hold its library's needs, so they are met where it is linked in.
    const members = kind === "static" ? [] : [unit, ...statics];
    const gather = (pick: (own: Settings) => readonly string[]) =>
      withoutRepeats(members.map((member) => pick(member.settings)));
    const extraObjects = gather((own) => texts(own.extraObjects));
    const [looseObjects, archives] = [true, false].map((loose) =>
      [...new Set(extraObjects)].filter((path) => isObject(path) === loose),
    ) as [string[], string[]];
    const embedsPython = kind === "executable" && [unit, ...this.#graph.reachedBy(unit)].some(({ cython }) => cython);
    const needs = [
      ...unit.needs,
      ...objects.map(({ task }) => task),
      ...inLinkOrder.map((library) => this.#head(library).id),
    ];
    const exports = planExports(scope, unit, {
      archives: [...statics.map((library) => this.#outputPath(library)), ...extraObjects],
      needs,
      embedsPython,
    });

    const output = this.#outputPath(unit);
    const args = gather((own) => own.extraLinkArgs);
    const libraries = withoutRepeats(members.map((member) => texts(this.#graph.outsideLibraries(member))));
    const request: LinkRequest = {
      kind,
      output,
      inputs: [
        ...[...objects, ...(unit.runtimeObjects ?? [])].map(({ path }) => path),
        ...looseObjects,
        ...inLinkOrder.map((library) => this.#linkInput(library)),
        ...archives,
      ],
      cxx: members.some((member) => member.settings.language === "c++" || member.objects.some(({ cxx }) => cxx)),
      libraries,
      libraryDirs: [...new Set(gather((own) => texts(own.libraryDirs)))],
      runtimeLibraryDirs: [...gather((own) => own.runtimeLibraryDirs), ...this.#prefixRunpath(libraries, args)],
      relativeRuntimeDirs: shared.length > 0 ? this.#installPaths.runtimeDirs(unit) : [],
      exportFile: exports.file,
      exportAll: settings.visibility === "all" || (!exports.file && settings.exportSymbols.length > 0),
      embedsPython,
      args: [...exports.linkArgs, ...args],
    };
    const list = exports.file && exports.text !== undefined ? { [exports.file]: exports.text } : {};
    const command = scope.dialect.link(request);
    // With an outside library on the line, a symbol that ours hides may well come from there.
    const suppliers =
      request.libraries.length + archives.length > 0 || args.some((arg) => arg.startsWith("-l")) ? [] : shared;

    const link: Task = {
      ...this.#head(unit),
      needs: [...needs, ...(exports.task ? [exports.task.id] : [])],
      guessMs: 50,
      work: {
        step: toolStep(scope, { ...command, files: { ...list, ...command.files } }),
        inputs: [...request.inputs, ...exports.inputs],
        outputs: [...new Set([output, this.#linkInput(unit)])],
        keyParts: debugKeyParts(scope),
        cacheable: true,
        ...(kind !== "static" && { check: this.#checkFor(unit, exports, suppliers) }),
      },
    };
    return [...(exports.task ? [exports.task] : []), link];
  }

  products(units: readonly CompiledUnit[]): Product[] {
    const product = (unit: CompiledUnit, installPath: string) => ({
      path: this.#outputPath(unit),
      installPath,
      task: this.#head(unit).id,
    });
    const describeBinary = (unit: CompiledUnit) => ({
      kind: unit.kind,
      name: unit.name,
      ...(unit.cython && { generatedC: translationPath(this.#scope, unit) }),
    });
    return units.flatMap((unit): Product[] => {
      if (unit.kind === "static") return [];
      const usual = this.#installPaths.installPath(unit);
      if (unit.kind !== "shared" || this.#scope.cell.target.format !== "pe")
        return [{ ...product(unit, usual), binary: describeBinary(unit) }];
      // Windows has no run path, but looks beside the module or the program, and loads each name only once.
      const file = posix.basename(usual);
      const users = units.filter((user) => this.#graph.reachedBy(user).includes(unit));
      const besideModules = users
        .filter(({ kind }) => kind === "extension")
        .map((user) => posix.join(posix.dirname(this.#installPaths.installPath(user)), file));
      const [first = usual, ...others] = new Set(besideModules);
      const besidePrograms = { ...product(unit, file), binary: { kind: "executable", name: file } } as const;
      return [
        { ...product(unit, first), binary: describeBinary(unit) },
        ...others.map((path) => product(unit, path)),
        ...(users.some(({ kind }) => kind === "executable") ? [besidePrograms] : []),
      ];
    });
  }

  /** Only a binary that needs a library of the conda environment is tied to that folder. */
  #prefixRunpath(libraries: readonly string[], args: readonly string[]): string[] {
    const { cell, dialect, context } = this.#scope;
    const folder = cell.prefixLibraries;
    const names = [...libraries, ...[...args, ...cell.userFlags.link].flatMap((arg) => /^-l(.+)/.exec(arg)?.[1] ?? [])];
    const isThere = (file: string) => !file.endsWith(".a") && context.observer.kind(`${folder}/${file}`) === "file";
    return folder && names.flatMap((name) => dialect.libraryCandidates(name)).some(isThere) ? [folder] : [];
  }

  #linkedLibraries(unit: CompiledUnit) {
    const reached = unit.kind === "static" ? [] : this.#graph.reachedBy(unit);
    const absorbed = this.#graph.absorbedBy(unit);
    const inLinkOrder = reached.filter((library) => library.kind === "shared" || absorbed.includes(library));
    const ofKind = (wanted: string) => inLinkOrder.filter(({ kind }) => kind === wanted);
    return { inLinkOrder, statics: ofKind("static"), shared: ofKind("shared") };
  }

  /** A library may be called as an extension is. */
  #head(unit: CompiledUnit) {
    const head = taskHead(this.#scope, "link", unit.name, unit);
    return unit.kind === "extension" ? head : { ...head, id: `${head.id}:${unit.kind}` };
  }

  #outputPath(unit: CompiledUnit): string {
    const part = ({ static: "objects", executable: "bin", shared: "lib", extension: "lib" } as const)[unit.kind];
    return `${cellFolder(this.#scope, part)}/${this.#installPaths.installPath(unit)}`;
  }

  #linkInput(unit: CompiledUnit): string {
    return unit.kind === "shared" ? this.#scope.dialect.linkInput(this.#outputPath(unit)) : this.#outputPath(unit);
  }
}

/** The link of `unit` alone, which may be a changed copy of one of `units`. */
export function planLink(scope: Scope, units: readonly CompiledUnit[], unit: CompiledUnit): Task {
  return new Linker(scope, units).plan(unit).at(-1) as Task;
}

export function planLinks(scope: Scope, units: readonly CompiledUnit[]): { tasks: Task[]; products: Product[] } {
  const linker = new Linker(scope, units);
  return { tasks: units.flatMap((unit) => linker.plan(unit)), products: linker.products(units) };
}

// Every file that some platform's build reads, found without running a compiler.

import { posix } from "node:path";
import type { Location } from "../../base/diagnostics.ts";
import { expandGlob } from "../../base/glob.ts";
import type { Observer } from "../../base/observer.ts";
import { isInside, projectPath } from "../../base/paths.ts";
import {
  isCythonFile,
  isCythonSource,
  isDeclaration,
  isF2pySignature,
  isHeader,
  isNativeSource,
  isPxd,
  isPython,
  isPyx,
  libraryStem,
  stripTemplateSuffix,
} from "../../model/file-kinds.ts";
import { LIB } from "../../model/keys.ts";
import { isFortran } from "../../model/languages.ts";
import type { Entry, Project } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";
import { type Layout, type ManifestStep, type MypycGroup, ROOT } from "../../model/sources.ts";
import { childPath, findTemplate, isInProject, listFolder } from "../folders.ts";
import { findInitFiles, packageHolding, placeAmongSources } from "../packages/names.ts";
import { isPrunedFolder } from "../pruned.ts";
import {
  allCompileArgs,
  everyIncludeFolder,
  findIncluded,
  includeFolders,
  libraryHeaderFolders,
  readIncludes,
} from "../scan/c-graph.ts";
import { type Include, includesIn } from "../scan/c-text.ts";
import { CythonScanner } from "../scan/cython-graph.ts";
import { readFortranGraph } from "../scan/fortran-graph.ts";
import { fixedWidth } from "../scan/fortran-text.ts";
import type { Draft } from "../units/drafts.ts";
import { MYPY_CONFIGURATIONS } from "../units/mypyc-groups.ts";
import { OTHER_FILE_KEYS } from "../units/settings.ts";
import { expandFiles, isCythonMade, isGenerated, normalised } from "../units/source-files.ts";
import { escapeGlob } from "./rule.ts";

export class NeededFiles {
  /** Each with its first user. */
  readonly files = new Map<string, ManifestStep>();
  /** By absolute path: those that the project reaches through `..`. The system's own are in neither list. */
  readonly outside = new Map<string, ManifestStep>();
  readonly #project: Project;
  readonly #layout: Layout;
  readonly #observer: Observer;
  /** For each include path, the files whose includes have been followed along it. */
  readonly #followed = new Map<string, Set<string>>();

  constructor(project: Project, layout: Layout, drafts: readonly Draft[], observer: Observer) {
    this.#project = project;
    this.#layout = layout;
    this.#observer = observer;
    const libraries = drafts.filter(({ kind }) => kind !== "extension");
    const libraryFolders = [...libraryHeaderFolders(drafts, observer), ...this.#foldersAbove(libraries)];
    for (const draft of drafts) {
      const usesLibrary = draft.kind !== "extension" || draft.settings.uses.some(({ text }) => text.startsWith(LIB));
      this.#addUnit(draft, usesLibrary ? libraryFolders : []);
    }
    const everyFolder = [...everyIncludeFolder(project, drafts, observer), ...this.#foldersAbove(drafts)];
    this.#addGenerators(everyFolder);
    for (const { builder, at, settings } of project.cffi)
      for (const path of [builder.text, ...this.#expand(settings.depends)])
        this.#add(path, addedBy("a cffi builder", at));
    for (const { variablesFile } of project.templates)
      if (variablesFile) this.#add(variablesFile.text, addedBy("the variables of templates", variablesFile.at));
    for (const { at, define, header, compiles } of project.probes) {
      const includes = header ? [{ name: header, system: true }] : [];
      const step = addedBy(`probe ${define}`, at);
      this.#follow([...includes, ...includesIn(compiles ?? "")], ".", everyFolder, step);
    }
  }

  #add(path: string, step: ManifestStep): void {
    const own = isInProject(path) ? path : projectPath(this.#project.root, path);
    const list = isInProject(own) ? this.files : this.outside;
    if (!list.has(own) && this.#observer.kind(own) === "file") list.set(own, step);
  }

  #expand(entries: readonly Entry[]): string[] {
    const selection = { project: this.#project, observer: this.#observer };
    return movable(entries.flatMap((entry) => expandFiles(entry, selection)));
  }

  #foldersAbove(units: readonly Pick<Draft, "settings">[]): string[] {
    const folders = units.flatMap(({ settings }) => [
      ...includeFolders(settings, this.#observer),
      ...settings.sources.map((source) => ({ ...source, text: posix.dirname(source.text) })),
    ]);
    return [...new Set(folders.filter(({ above }) => above).map(({ text }) => text))];
  }

  /** Those that Cython finds through an absolute folder are installed ones. */
  #movableFiles<File extends { path: string }>(files: readonly File[], searched: readonly Entry[]): File[] {
    const { root, cython } = this.#project;
    const installed = [...cython.includePath, ...searched]
      .map((entry) => normalised(entry, root))
      .filter((entry) => movable([entry]).length === 0);
    return files.filter(({ path }) => isInProject(path) || !installed.some(({ text }) => isInside(text, path)));
  }

  #follow(includes: readonly Include[], from: string, folders: readonly string[], step: ManifestStep): void {
    const found = includes.flatMap((include) => findIncluded(include, from, folders, this.#observer).paths);
    this.#addWithIncludes(found, folders, step);
  }

  #addWithIncludes(paths: readonly string[], folders: readonly string[], step: ManifestStep): void {
    const key = folders.join("\0");
    const followed = this.#followed.get(key) ?? new Set();
    this.#followed.set(key, followed);
    const queue = [...paths];
    for (const path of queue) {
      if (followed.has(path) || isGenerated(path)) continue;
      followed.add(path);
      this.#add(path, step);
      for (const include of readIncludes(path, this.#observer))
        queue.push(...findIncluded(include, path, folders, this.#observer).paths);
    }
  }

  #addUnit({ kind, name, at, settings, cython, mypyc }: Draft, libraryFolders: readonly string[]): void {
    const observer = this.#observer;
    const step = addedBy(`${kind === "extension" ? kind : "library"} ${name ?? ""}`.trim(), at);
    const cythonFiles = this.#movableFiles(
      cython.flatMap(({ graph }) => [...graph.own, ...graph.cimported]),
      settings.includeDirs,
    );
    const headerFolders = cythonFiles
      .filter(({ path, headers }) => headers.length > 0 || isCythonSource(path))
      .map(({ path }) => posix.dirname(path));
    const searched = movable(includeFolders(settings, observer));
    const folders = [...new Set([...headerFolders, ...searched, ...libraryFolders])];

    const sources = settings.sources.map(({ text }) => text);
    for (const { path, headers } of cythonFiles) {
      this.#addCythonFile(path, step);
      this.#follow(headers, path, folders, step);
    }
    const depends = this.#expand(settings.depends);
    const compiled = [...sources.filter((path) => !isCythonSource(path)), ...depends.filter(isHeader)];
    this.#addWithIncludes(compiled, folders, step);
    for (const path of sources.filter((each) => isFortran(each) || isF2pySignature(each)))
      this.#addFortran(path, settings, folders, step);
    this.#follow(includesInFlags(settings), ".", folders, step);
    const texts = sources.filter(isGenerated).map((path) => this.#knownText(path));
    for (const text of texts) this.#follow(includesIn(text ?? ""), ".", folders, step);
    // What other generated code includes cannot be known before it is generated.
    if (texts.includes(undefined)) {
      const headers = searched
        .filter((folder) => folder !== ".")
        .flatMap((folder) => expandGlob(`${escapeGlob(folder)}/**`, observer, isPrunedFolder));
      this.#addWithIncludes(headers.filter(isHeader), folders, step);
    }

    for (const path of [
      ...depends,
      ...this.#expand(OTHER_FILE_KEYS.flatMap((key) => settings[key])),
      ...this.#prebuiltLibraries(settings),
      ...(mypyc && mypyc.name === name ? this.#mypycFiles(mypyc) : []),
    ])
      this.#add(path, step);
    this.#addNamedIn([...allCompileArgs(settings), ...settings.extraLinkArgs], step);
  }

  #addFortran(source: string, settings: Settings, folders: readonly string[], step: ManifestStep): void {
    const read = (path: string) =>
      posix.isAbsolute(path) && path !== source ? undefined : this.#observer.read(path)?.toString("latin1");
    const { files } = readFortranGraph(source, folders, fixedWidth(source, settings.fortranArgs), read);
    const usesF2py = isF2pySignature(source) || settings.uses.some(({ text }) => text === "f2py");
    // f2py reads that file unasked.
    for (const path of [...files, ...(usesF2py ? [".f2py_f2cmap"] : [])]) this.#add(path, step);
  }

  #knownText(output: string): string | undefined {
    return this.#project.generate.find(({ outputs }) => outputs[0]?.text === output)?.text;
  }

  #mypycFiles(group: MypycGroup): string[] {
    const configures = (path: string) => path !== "setup.cfg" || this.#observer.read(path)?.includes("[mypy");
    const named = group.mypyArgs.flatMap((arg) => arg.split("=")).filter((word) => /^\w.*\./.test(word));
    return [...group.modules.map(({ path }) => path), ...MYPY_CONFIGURATIONS.filter(configures), ...named];
  }

  /** With the `__init__` files above it, from which Cython tells a module's package. */
  #addCythonFile(path: string, step: ManifestStep): void {
    if (this.files.has(path) || this.outside.has(path)) return;
    this.#add(path, step);
    for (let folder = posix.dirname(path); folder !== "."; folder = posix.dirname(folder)) {
      const markers = findInitFiles(folder, this.#observer);
      if (markers.length === 0) break;
      // A package brings its own __init__.py, and an __init__.pyx comes with its extension.
      const isPackage = packageHolding(`${folder}/__init__.py`, this.#layout)?.folder === folder;
      for (const marker of markers) if (isPxd(marker) || (isPython(marker) && !isPackage)) this.#add(marker, step);
    }
  }

  #prebuiltLibraries({ libraries, libraryDirs }: Settings): string[] {
    const names = new Set(libraries.flatMap(({ text }) => [text, `lib${text}`]));
    const folders = movable(libraryDirs);
    return folders.flatMap((folder) =>
      [...listFolder(folder, this.#observer).files]
        .filter((file) => names.has(libraryStem(file) ?? ""))
        .map((file) => childPath(folder, file)),
    );
  }

  /** Files that a command line names, as in `-Wl,--version-script=geo.map`. */
  #addNamedIn(args: readonly string[], step: ManifestStep): void {
    for (const word of new Set(args.flatMap((arg) => [arg, ...arg.split(/[,=:@]/)])))
      if (word.includes(".") && !isGenerated(word)) {
        const entry = normalised({ text: word, at: { file: "" } }, this.#project.root);
        for (const path of movable([entry])) this.#add(path, step);
      }
  }

  /** What a generated `.pyx` will include cannot be known, so all that it could in its package ships. */
  #neighbours(output: string): string[] {
    const place = isPyx(output) && placeAmongSources(output, this.#layout);
    const folder = place ? posix.dirname(place) : undefined;
    const paths = folder ? [...listFolder(folder, this.#observer).files].map((name) => childPath(folder, name)) : [];
    const isOriginal = (path: string) => !isCythonMade(path, this.#observer) && !findTemplate(path, this.#observer);
    return paths.filter((path) => (isDeclaration(path) || isHeader(path)) && isOriginal(path));
  }

  #addGenerators(folders: readonly string[]): void {
    const searchPath = [...this.#project.cython.includePath.map(({ text }) => text), ...folders];
    const scanner = new CythonScanner(this.#layout, searchPath, [], this.#observer);
    for (const { at, inputs, outputs, commands } of this.#project.generate) {
      const step = addedBy(`the generator of ${outputs[0]?.text}`, at);
      const paths = [...this.#expand(inputs), ...outputs.flatMap(({ text }) => this.#neighbours(text))];
      for (const path of paths) this.#add(path, step);
      this.#addWithIncludes(
        paths.filter((path) => [isHeader, isNativeSource].some((is) => is(stripTemplateSuffix(path)))),
        folders,
        step,
      );
      for (const input of paths.filter((path) => isCythonFile(path) || isCythonFile(path.replace(/\.\w+$/, "")))) {
        const { own, cimported } = scanner.scan(input, "");
        for (const { path, headers } of this.#movableFiles([...own, ...cimported], [])) {
          this.#addCythonFile(path, step);
          this.#follow(headers, path, folders, step);
        }
      }
      // The program itself may be an installed one that happens to lie in the project, as in a virtual environment.
      const words = commands.flatMap(([program = "", ...args]) => (/venv\//.test(program) ? args : [program, ...args]));
      this.#addNamedIn(
        words.map((word) => word.replace(`${ROOT}/`, "")),
        step,
      );
    }
  }
}

/** The paths that go wherever the project goes. One that was written as absolute belongs to the system. */
const movable = (entries: readonly Entry[]) =>
  entries.filter(({ text, above }) => above || isInProject(text)).map(({ text }) => text);

function addedBy(by: string, at: Location): ManifestStep {
  return { effect: "added", by, at };
}

/** `-include config.h`, and macros such as `CONFIG="config.h"` for `#include CONFIG`. */
function includesInFlags(settings: Settings): Include[] {
  const forced = allCompileArgs(settings).flatMap((arg, index, args) => {
    const name = /^(?:-include|-imacros|[-/]FI)(.*)/.exec(arg)?.[1];
    return name === undefined ? [] : { name: name || (args[index + 1] ?? ""), system: false };
  });
  const macros = settings.defineMacros.map(({ name, value }) => `#define ${name} ${value ?? ""}`);
  return [...forced, ...includesIn(macros.join("\n"))];
}

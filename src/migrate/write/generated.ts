// What a set-up makes before it compiles, as `templates` and `generate` tables, and where those files then are.
import { posix } from "node:path";
import type { Observer } from "../../base/observer.ts";
import { isCythonFile, isHeader, isNativeSource, isObjectOrArchive, templatePaths } from "../../model/file-kinds.ts";
import { OUT, ROOT } from "../../model/sources.ts";
import { pathBelow } from "../../sources/folders.ts";
import { escapeGlob } from "../../sources/manifest/rule.ts";
import type { Leftover } from "../leftovers.ts";
import { type Conditions, gather, whereAmong } from "../merge/conditions.ts";
import { type MadeFile, portablePath, type Recording } from "../record/recording.ts";
import { tryReadText } from "./metadata.ts";
import { compact, type TomlTable, type TomlValue } from "./toml-text.ts";

export interface Generated {
  /** A path of the set-up's as the new configuration has it; undefined for one in its build folder that nothing makes. */
  locate(path: string): string | undefined;
  /** Those of generated headers. */
  readonly headerFolders: readonly string[];
  readonly templates: readonly TomlTable[];
  readonly generate: readonly TomlTable[];
}

const BUILD = "build";
const PYTHON = ["{python}", "-c"];
const COPY = "import shutil, sys; shutil.copytree(sys.argv[1], '.', dirs_exist_ok=True)";
const WRITE = "import pathlib, sys; pathlib.Path(sys.argv[1]).write_text(sys.argv[2], 'utf-8')";
const GENERATE = "[[tool.pyxbuild.generate]] with run, inputs and outputs";

const isAtOrBelow = (folder: string, path: string) => path === folder || path.startsWith(`${folder}/`);

class Generation implements Generated {
  readonly headerFolders: string[] = [];
  readonly templates: TomlTable[] = [];
  readonly generate: TomlTable[] = [];
  /** Files and folders, to their new place. */
  readonly #moves = new Map<string, string>();
  readonly #recording: Recording;
  readonly #leftovers: Leftover[];
  readonly #observer: Observer;

  constructor(recording: Recording, leftovers: Leftover[], observer: Observer) {
    this.#recording = recording;
    this.#leftovers = leftovers;
    this.#observer = observer;
    this.#addTemplates();
    this.#addWrittenFiles();
    this.#addSteps();
    const folders = recording.programs.flatMap(({ heldBack, folder }) => (heldBack && folder) || []);
    for (const folder of new Set(folders)) this.#addSubBuild(folder);
  }

  locate(path: string): string | undefined {
    const [from, to] = [...this.#moves].find(([moved]) => isAtOrBelow(moved, path)) ?? [];
    if (from) return to + path.slice(from.length);
    const copy = Object.entries(this.#recording.copies).find(([copied]) => isAtOrBelow(copied, path));
    if (copy && this.#observer.kind(path) === "missing") return copy[1].source + path.slice(copy[0].length);
    return isAtOrBelow(BUILD, path) ? undefined : path;
  }

  #moveToOut({ path, installed }: MadeFile): string {
    const place = pathBelow(BUILD, path) ?? path;
    const root = portablePath(this.#recording.packageDir[""] ?? ".", this.#recording) ?? ".";
    const output = `${OUT}/${installed ?? pathBelow(root, place) ?? place}`;
    this.#moves.set(path, output);
    const folder = posix.dirname(output);
    if (isHeader(path) && folder !== OUT && !this.headerFolders.includes(folder)) this.headerFolders.push(folder);
    return output;
  }

  #addTemplates(): void {
    const { templates, made } = this.#recording;
    const values = (name: string) =>
      new Set(templates.flatMap(({ variables }) => JSON.stringify(variables?.[name]) ?? []));
    for (const { source, output, variables, at } of templates) {
      const entries = Object.entries(variables ?? {}) as [string, TomlValue][];
      if (!variables || entries.length > 0)
        this.#leftovers.push({
          what: variables
            ? "Template variables were written down as they are here today"
            : "Template variables that TOML cannot hold",
          items: variables ? Object.keys(variables) : [source],
          instead: "[[tool.pyxbuild.templates]] variables-file, written by a generate step",
          at: at ?? undefined,
          ...(!variables && { lost: true }),
        });
      if (isCythonFile(output) && templatePaths(output).includes(source)) {
        this.#moves.set(output, source);
        for (const [name, value] of entries)
          this.templates.push({ source: values(name).size > 1 ? source : undefined, variables: { [name]: value } });
      } else {
        const installed = made.find(({ path }) => path === output)?.installed ?? null;
        this.templates.push(
          compact({
            source,
            output: this.#moveToOut({ path: output, installed }),
            variables: Object.fromEntries(entries),
          }),
        );
      }
    }
  }

  #addWrittenFiles(): void {
    const { made, metadata, copies } = this.#recording;
    for (const file of made.filter(({ path }) => !this.#moves.has(path))) {
      const { path, text, installed, direct } = file;
      const isUsed = installed !== null || [isHeader, isNativeSource, isCythonFile].some((is) => is(path));
      const holdsVersion = Boolean(metadata.version && text?.includes(metadata.version));
      const at = file.at ?? undefined;
      if (isUsed && text !== null && !holdsVersion && !(path in copies) && this.#observer.kind(path) === "missing") {
        const output = this.#moveToOut(file);
        this.generate.push({ run: [...PYTHON, WRITE, output, text], outputs: [output] });
        const instead = "a script in that generate step, if the text can change";
        this.#leftovers.push({
          what: "A generate step writes today's text of",
          items: [pathBelow(BUILD, path) ?? path],
          instead,
          at,
        });
      } else if (direct && (isUsed || !isAtOrBelow(BUILD, path))) {
        const instead = holdsVersion ? `[tool.setuptools_scm] version_file, or ${GENERATE}` : GENERATE;
        const isNeeded = isUsed && !(path in copies) && this.#observer.kind(path) === "missing";
        this.#leftovers.push({
          what: "Writes what pyxbuild will not",
          items: [path],
          instead,
          at,
          ...(isNeeded && { lost: true }),
        });
      }
    }
  }

  /** For a command that runs in a folder of `{out}`. */
  #word(word: string): string {
    const { scratchRoot } = this.#recording;
    const [before = "", after] = word.replaceAll("\\", "/").split(scratchRoot.replaceAll("\\", "/"));
    if (after === undefined) return word;
    const path = after.slice(1) || ".";
    const moved = this.locate(path) ?? OUT + path.slice(BUILD.length);
    return before + (moved.startsWith(OUT) ? moved : posix.join(ROOT, moved));
  }

  #addSteps(): void {
    const outputs = this.#recording.steps.map((step) => step.outputs.map((output) => this.#moveToOut(output)));
    for (const [index, { words, inputs }] of this.#recording.steps.entries()) {
      const located = inputs.flatMap((path) => this.locate(path) ?? []);
      this.generate.push(
        compact({ run: words.map((word) => this.#word(word)), cwd: OUT, inputs: located, outputs: outputs[index] }),
      );
    }
  }

  /** The objects and libraries that extensions take from this folder. */
  #productsIn(folder: string, source: string): string[] {
    const recording = this.#recording;
    const below = (paths: readonly string[]) =>
      paths.flatMap((path) => portablePath(path, recording) ?? []).filter((path) => isAtOrBelow(folder, path));
    const recipes = ["Makefile", "Makefile.in", "Makefile.am", "CMakeLists.txt"]
      .map((name) => tryReadText(`${source}/${name}`, this.#observer))
      .join();
    const isBuilt = (name: string) => [`lib${name}.`, `add_library(${name} `].some((text) => recipes.includes(text));
    return recording.extensions.flatMap(({ lists }) => [
      ...below([...lists.extraObjects, ...lists.extraLinkArgs].filter(isObjectOrArchive)),
      ...below(lists.libraryDirs).flatMap((place) =>
        lists.libraries.filter(isBuilt).map((name) => `${place}/lib${name}.a`),
      ),
    ]);
  }

  /** A build never writes among the sources, so a tool that does gets a copy of its folder. */
  #addSubBuild(folder: string): void {
    const { programs, copies, scratchRoot } = this.#recording;
    const run = programs.filter((program) => program.folder === folder);
    const copied =
      copies[folder]?.source ??
      (this.#observer.kind(folder) === "directory" && !isAtOrBelow(BUILD, folder) ? folder : undefined);
    const named = run
      .flatMap(({ words }) => words ?? [])
      .flatMap((word) => (word.startsWith(scratchRoot) && portablePath(word, this.#recording)) || []);
    const source = copied ?? named.find((path) => !isAtOrBelow(folder, path));
    const products = source ? [...new Set(this.#productsIn(folder, source))] : [];
    if (!source || source === "." || products.length === 0 || run.some(({ words }) => !words)) {
      for (const { command, at, heldBack } of run)
        if (heldBack)
          this.#leftovers.push({
            what: "Builds with another tool",
            items: [command.replaceAll(scratchRoot, ".")],
            instead: GENERATE,
            at: at ?? undefined,
            lost: true,
          });
      return;
    }
    const cwd = `${OUT}/${posix.basename(source)}`;
    this.#moves.set(folder, cwd);
    const commands = run.map(({ words }) => {
      const [program = "", ...args] = (words ?? []).map((word) => this.#word(word));
      // The number of jobs was this machine's.
      return [program.replace(/^\.\//, `${cwd}/`), ...args.filter((word) => !/^-j\d+$/.test(word))];
    });
    this.generate.push(
      compact({
        run: [...(copied ? [[...PYTHON, COPY, `${ROOT}/${copied}`]] : []), ...commands],
        cwd,
        env: Object.assign({}, ...run.map(({ env }) => env)),
        inputs: [`${escapeGlob(source)}/**`],
        outputs: products.flatMap((path) => this.locate(path) ?? []),
      }),
    );
  }
}

export const planGeneration = (recording: Recording, leftovers: Leftover[], observer: Observer): Generated =>
  new Generation(recording, leftovers, observer);

/** `all` has one for each sample. */
export function generatedTables(all: readonly Generated[], conditions: Conditions): TomlTable {
  const merged = (key: "templates" | "generate", domain = conditions.everywhere) =>
    gather(all.map((generated) => generated[key])).map(({ value, where }) =>
      compact({ when: conditions.marker(where, domain), ...value }),
    );
  const templates: TomlTable[] = [];
  for (const table of merged(
    "templates",
    whereAmong(all, ({ templates }) => templates.length > 0),
  )) {
    const alike = templates.find(
      ({ when, source, output }) => when === table.when && source === table.source && !output && !table.output,
    );
    if (alike) alike.variables = { ...(alike.variables as TomlTable), ...(table.variables as TomlTable) };
    else templates.push(table);
  }
  return compact({ templates, generate: merged("generate") });
}

// Asks the real compiler whether a small program builds, and remembers the answer until it could change.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { isInside, toPosix } from "../../base/paths.ts";
import { tryStat } from "../../base/snapshot.ts";
import type { Context } from "../../model/events.ts";
import { usualSuffix } from "../../model/languages.ts";
import type { Macro } from "../../model/project.ts";
import type { Cell, Command } from "../../model/toolchain.ts";
import { includesIn } from "../../sources/scan/c-text.ts";
import { dialectFor } from "../dialects/index.ts";
import { includeSearchPath, librarySearchPath } from "../dialects/search-paths.ts";
import { remembered } from "../remembered.ts";
import { runCommands } from "../run-commands.ts";

export interface Trial {
  readonly text: string;
  readonly language: "c" | "c++";
  readonly includeDirs?: readonly string[];
  readonly macros?: readonly Macro[];
  readonly args?: readonly string[];
  /** Also link it as a program. */
  readonly link?: {
    readonly libraries?: readonly string[];
    readonly libraryDirs?: readonly string[];
    readonly args?: readonly string[];
  };
}

export interface TrialResult {
  readonly ok: boolean;
  /** What the failing command printed. */
  readonly output: string;
}

export const EMPTY_PROGRAM = "int main(void) { return 0; }\n";

const sourceIn = (folder: string, trial: Trial) => `${folder}/trial${usualSuffix(trial.language)}`;

function commandsIn(folder: string, trial: Trial, cell: Cell): Command[] {
  const dialect = dialectFor(cell);
  const { language, includeDirs = [], macros = [], args = [], link } = trial;
  const object = `${folder}/trial${dialect.objectSuffix}`;
  const source = sourceIn(folder, trial);
  const request = { source, object, language, includeDirs, macros, args };
  const compile = dialect.compile({ ...request, undefMacros: [], hideSymbols: false, pathMaps: [] });
  if (!link) return [compile];
  return [
    compile,
    ...dialect.link({
      kind: "executable",
      output: `${folder}/${dialect.libraryFileName("executable", "trial")}`,
      inputs: [object],
      cxx: language === "c++",
      libraries: link.libraries ?? [],
      libraryDirs: link.libraryDirs ?? [],
      runtimeLibraryDirs: [],
      relativeRuntimeDirs: [],
      exportAll: false,
      embedsPython: false,
      args: link.args ?? [],
    }),
  ];
}

async function attempt(trial: Trial, cell: Cell, { observer, signal }: Context): Promise<TrialResult> {
  const folder = toPosix(mkdtempSync(join(tmpdir(), "pyxbuild-trial-")));
  try {
    writeFileSync(sourceIn(folder, trial), trial.text);
    const commands = commandsIn(folder, trial, cell).map((command) => ({
      ...command,
      env: { ...command.env, LC_ALL: "C" },
    }));
    const { failure, log } = await runCommands(commands, { root: observer.root, signal });
    signal.throwIfAborted();
    // A compiler that was cut short has given no answer, and "no" must not be remembered for it.
    if (failure && (!/exited with status \d+$/.test(failure) || /No space left|signal terminated|Killed/.test(log))) {
      const hint = `Check free memory and the space in ${tmpdir()}, and build again.`;
      throw new DiagnosticError(
        { ...error(`a test program could not be finished: ${failure}`, undefined, hint), detail: log },
        1,
      );
    }
    return { ok: !failure, output: failure ? log.replaceAll(`${folder}/`, "") : "" };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The headers that the program may reach, and each place where one that it names or missed could appear. */
function headerWitnesses(trial: Trial, output: string, folders: readonly string[], observer: Observer): string[] {
  const placesOf = (name: string) => folders.map((folder) => resolve(observer.root, folder, name));
  const missed = [
    ...output.matchAll(/error: '?([^\s':]+)(?:: No such file|' file not found)|include file: '([^']+)'/g),
  ];
  const named = [...includesIn(trial.text).map(({ name }) => name), ...missed.map((match) => match[1] ?? match[2])];
  const witnesses = new Set(named.flatMap((name) => (name ? placesOf(name) : [])));
  const isFile = (path: string) => tryStat(path)?.isFile();
  for (const path of witnesses) {
    if (!isFile(path)) continue;
    for (const { name, system } of includesIn(readFileSync(path, "latin1"))) {
      const found = [...(system ? [] : [resolve(dirname(path), name)]), ...placesOf(name)].find(isFile);
      if (found) witnesses.add(found);
    }
  }
  return [...witnesses];
}

function witnessesOf(trial: Trial, output: string, cell: Cell, observer: Observer): string[] {
  const { link } = trial;
  const includePath = includeSearchPath(cell, trial.includeDirs ?? [], trial.args ?? []);
  const libraryPath = link ? librarySearchPath(cell, link.libraryDirs ?? [], link.args ?? []) : [];
  const fromArgs = (link?.args ?? []).flatMap((arg) => /^-l(.+)/.exec(arg)?.[1] ?? []);
  const libraryFiles = [...(link?.libraries ?? []), ...fromArgs].flatMap(dialectFor(cell).libraryCandidates);
  return [
    ...headerWitnesses(trial, output, includePath, observer),
    ...libraryPath.flatMap((folder) => libraryFiles.map((name) => resolve(observer.root, folder, name))),
    // Installing or upgrading a package changes the time of its folder, which covers what the compiler adds unasked.
    ...[...includePath, ...libraryPath].filter((folder) => isAbsolute(folder) && !isInside(observer.root, folder)),
  ];
}

const underWay = new WeakMap<Context, Map<string, Promise<TrialResult>>>();

export function tryToBuild(trial: Trial, cell: Cell, context: Context): Promise<TrialResult> {
  const { observer } = context;
  const commands = commandsIn("trial", trial, cell);
  const folders = [
    ...includeSearchPath(cell, trial.includeDirs ?? [], trial.args ?? []),
    ...librarySearchPath(cell, trial.link?.libraryDirs ?? [], trial.link?.args ?? []),
  ].map((folder) => resolve(observer.root, folder));
  const key = JSON.stringify(["trial", cell.compiler.identity, commands, folders, trial.text]);
  const trials = underWay.get(context) ?? new Map<string, Promise<TrialResult>>();
  const result =
    trials.get(key) ??
    remembered(key, observer, async () => {
      const value = await attempt(trial, cell, context);
      return { value, witnesses: witnessesOf(trial, value.output, cell, observer) };
    });
  underWay.set(context, trials.set(key, result));
  return result;
}

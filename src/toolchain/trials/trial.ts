// Asks the real compiler whether a small program builds, and remembers the answer until it could change.

import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { remove } from "../../base/in-use.ts";
import { systemPath, toPosix } from "../../base/paths.ts";
import { tryStat } from "../../base/snapshot.ts";
import { Dependencies, type Group } from "../../engine/dependencies.ts";
import { PortableNames } from "../../engine/portable.ts";
import type { Context } from "../../model/events.ts";
import { usualSuffix } from "../../model/languages.ts";
import type { Macro } from "../../model/project.ts";
import type { Discovered } from "../../model/task.ts";
import type { Cell, Command, Tool } from "../../model/toolchain.ts";
import { dialectFor } from "../dialects/index.ts";
import { type Account, accountFor } from "../reads/account.ts";
import { everyPlace } from "../reads/compile.ts";
import { memory, oncePerBuild } from "../remembered.ts";
import { type Ran, runCommand } from "../run-commands.ts";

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
    dialect.link({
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

/** An answer, and the state of all that each of its commands depended on. */
interface Answer {
  readonly value: TrialResult;
  readonly groups: readonly (readonly Group[])[];
}

/** Stands for the temporary folder in an answer's key. */
const SOMEWHERE = "pyxbuild-trial";

function accountsIn(folder: string, trial: Trial, cell: Cell, context: Context): Promise<Account[]> {
  const setting = { cell, context, buildFolder: folder, portable: (path: string) => path };
  return Promise.all(
    commandsIn(folder, trial, cell).map((command) =>
      accountFor({ ...command, tool: command.tool as Tool, env: { ...command.env, LC_ALL: "C" } }, setting),
    ),
  );
}

/** A compiler that misses a header reports nothing, unless it is asked only for its headers, present or not. */
async function discoverAfterFailure(account: Account, ran: Ran, { observer, signal }: Context): Promise<Discovered> {
  const { command, searchPath } = account;
  if (!searchPath) return account.discover(ran);
  if (command.tool?.dialect !== "gnu" || !command.argv.includes("-MD")) return { unaccounted: "it failed" };
  const argv = command.argv.flatMap((word) => (word === "-MD" ? ["-M", "-MG"] : word));
  const listed =
    ran.reads && !/No such file|not found/.test(ran.log)
      ? ran
      : await runCommand({ ...command, argv }, { root: observer.root, signal });
  const isFile = (path: string) => tryStat(systemPath(observer.root, path))?.isFile();
  const found = account.discover({ log: "", reads: listed.reads?.filter(isFile) });
  const folders = [...new Set(found.reads?.map(dirname)), ...searchPath.folders];
  const missed = (listed.reads ?? []).filter((path) => !isFile(path)).flatMap((name) => everyPlace(name, folders));
  return { ...found, looks: [...(found.looks ?? []), ...missed] };
}

/** A compiler that was cut short has given no answer, and "no" must not be remembered for it. */
function assertFinished({ failure, log }: Ran): void {
  if (!failure || (/exited with status \d+$/.test(failure) && !/No space left|signal terminated|Killed/.test(log)))
    return;
  const hint = `Check free memory and the space in ${tmpdir()}, and build again.`;
  const problem = error(`a test program could not be finished: ${failure}`, undefined, hint);
  throw new DiagnosticError({ ...problem, detail: log }, 1);
}

/** Without `groups` where the answer must not be remembered. */
async function attempt(trial: Trial, cell: Cell, dependencies: Dependencies, context: Context) {
  const { observer, signal } = context;
  const folder = toPosix(mkdtempSync(join(tmpdir(), "pyxbuild-trial-")));
  const lasting = (paths: readonly string[] = []) => paths.filter((path) => !path.startsWith(`${folder}/`));
  try {
    writeFileSync(sourceIn(folder, trial), trial.text);
    const groups: Group[][] = [];
    let isAccounted = true;
    let value = { ok: true, output: "" };
    for (const account of await accountsIn(folder, trial, cell, context)) {
      const startedAt = Date.now();
      const ran = await runCommand(account.command, { root: observer.root, signal });
      signal.throwIfAborted();
      assertFinished(ran);
      const found = ran.failure ? await discoverAfterFailure(account, ran, context) : account.discover(ran);
      const reads = lasting(found.reads);
      const measured = dependencies.record(
        { ...found, reads, looks: lasting(found.looks) },
        { searchPath: account.searchPath },
      );
      groups.push(measured.map(({ group }) => group));
      isAccounted &&= !found.unaccounted && account.caution?.serves !== "nothing";
      isAccounted &&= dependencies.steadySince(reads, measured, startedAt);
      if (!ran.failure) continue;
      value = { ok: false, output: ran.log.replaceAll(`${folder}/`, "") };
      break;
    }
    return { value, groups: isAccounted ? groups : undefined };
  } finally {
    remove(folder, { recursive: true });
  }
}

export function tryToBuild(trial: Trial, cell: Cell, context: Context): Promise<TrialResult> {
  const { observer } = context;
  return oncePerBuild(
    ["trial", cell.compiler.identity, commandsIn(SOMEWHERE, trial, cell), trial.text],
    context,
    async () => {
      const accounts = await accountsIn(SOMEWHERE, trial, cell, context);
      const known = accounts.map(({ recipe, keyParts, caution, inputs = [] }) => [
        recipe,
        keyParts,
        caution && observer.root,
        inputs.filter((path) => !path.startsWith(`${SOMEWHERE}/`)).map((path) => [path, observer.digest(path)]),
      ]);
      const entry = memory<Answer>(["trial", known, trial.text], context);
      const dependencies = new Dependencies(observer, new PortableNames(observer, { build: SOMEWHERE, packages: [] }));
      const holds = (groups: readonly Group[], index: number) =>
        isDeepStrictEqual(
          dependencies.remeasure(groups, { searchPath: accounts[index]?.searchPath }).map(({ group }) => group),
          groups,
        );
      const earlier = entry.recall();
      if (earlier?.groups.every(holds)) return earlier.value;
      const { value, groups } = await attempt(trial, cell, dependencies, context);
      if (groups) entry.keep({ value, groups });
      else observer.distrust();
      return value;
    },
  );
}

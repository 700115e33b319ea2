// Headers that come with Python packages.

import { join } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import { projectPath, pythonScript } from "../base/paths.ts";
import { runProgram } from "../base/process.ts";
import { asciiLiteral } from "../base/python-literal.ts";
import { normalizeName } from "../config/requirements.ts";
import type { Context } from "../model/events.ts";
import type { Entry } from "../model/project.ts";
import type { Settings } from "../model/settings.ts";
import type { Cell } from "../model/toolchain.ts";
import { remembered } from "../toolchain/remembered.ts";
import type { ExportedUse, SetupScript, Trace } from "./kind.ts";

/** Where a package keeps its headers, which saves importing it. */
export interface HeaderPlaces {
  /** Below site-packages. */
  readonly folders: readonly string[];
  /** A header that the right one holds. */
  readonly proof: string;
}

export function findHeaders(
  name: string,
  places: HeaderPlaces,
  packageFolders: readonly string[],
  observer: Observer,
): string | undefined {
  const home = packageFolders.find((folder) => observer.kind(join(folder, name, "__init__.py")) === "file");
  if (!home) return undefined;
  return places.folders
    .map((folder) => join(home, folder))
    .find((folder) => observer.kind(join(folder, places.proof)) === "file");
}

/** Rewrites the advice to install a package that is absent. */
type Advise = (install: string) => string;

function refusal(use: Entry, problem: string, { buildPython }: Cell, advise: Advise): DiagnosticError {
  const name = use.text;
  if (problem === "no-headers") {
    const hint = "Name the folder of its headers in include-dirs instead.";
    return new DiagnosticError(error(`the package ${name} has no get_include()`, use.at, hint));
  }
  const install = `Add its distribution to [build-system] requires, or run: ${buildPython.executable} -m pip install ${name}`;
  return new DiagnosticError(
    error(`the headers of the Python package ${name} are needed, but it is not installed`, use.at, advise(install)),
  );
}

export function askForHeaders(
  use: Entry,
  cell: Cell,
  context: Context,
  advise: Advise = (install) => install,
): Promise<string[]> {
  const { signal } = context;
  const { executable, sysPath, packages } = cell.buildPython;
  const key = ["get_include", use.text, executable, sysPath, packages[normalizeName(use.text)]];
  return remembered(key, context, async () => {
    const result = await runProgram([executable, "-B", pythonScript("package_headers.py"), use.text], { signal });
    signal.throwIfAborted();
    if (!result.ok) {
      const hint = `See whether this works: ${executable} -c "import ${use.text}; print(${use.text}.get_include())"`;
      const failure = error(`${use.text} failed when asked for its headers`, use.at, hint);
      throw new DiagnosticError({ ...failure, detail: result.stderr });
    }
    const { problem, file, folders } = JSON.parse(result.stdout.slice(result.stdout.lastIndexOf("\n") + 1));
    if (problem) throw refusal(use, problem, cell, advise);
    const shadows = sysPath.map((folder) => join(folder, ...use.text.split("."), "__init__.py"));
    return { value: folders, witnesses: [...(file ? [file] : []), ...shadows] };
  });
}

export function includeFolders(folders: readonly string[], { at }: Entry, { observer }: Context): Partial<Settings> {
  return { includeDirs: folders.map((folder) => ({ text: projectPath(observer.root, folder), at })) };
}

/** The headers of the package that `use` names: from their usual places, or else from its `get_include()`. */
export async function lookUpPackage(
  places: HeaderPlaces,
  use: Entry,
  cell: Cell,
  context: Context,
): Promise<Partial<Settings>> {
  const found = findHeaders(use.text, places, cell.buildPython.sysPath, context.observer);
  return includeFolders(found ? [found] : await askForHeaders(use, cell, context), use, context);
}

/** An include folder inside an installed package stands for that package. */
export function recognisePackages({ includeDirs }: SetupScript): Trace[] {
  return includeDirs.flatMap((folder): Trace | [] => {
    const use = /[\\/](?:site|dist)-packages[\\/](\w+)/.exec(folder)?.[1];
    const replaces = (flag: string) => flag === `-I${folder}`;
    return use ? { use, shownBy: (flags) => flags.some(replaces), replaces } : [];
  });
}

export function exportPackage({ text }: Entry): ExportedUse {
  return {
    adds: { includeDirs: [`import_module(${asciiLiteral(text)}).get_include()`] },
    imports: ["from importlib import import_module"],
  };
}

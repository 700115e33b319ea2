// Works out a binary's export list: at once where it is only the init function, else from its objects.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { type Diagnostic, DiagnosticError, error, nearMiss, warning } from "../../base/diagnostics.ts";
import { compileGlob, isGlob } from "../../base/glob.ts";
import { exportableNames, type ObjectSymbol, sortedSet } from "../../binary/info.ts";
import { definedSymbols } from "../../binary/read.ts";
import { isObjectOrArchive } from "../../model/file-kinds.ts";
import type { Outcome, Task } from "../../model/task.ts";
import { translationStem } from "../cython/tasks.ts";
import { inProcess } from "../in-process.ts";
import { type CompiledUnit, cellFolder, type Scope, taskHead } from "../scope.ts";
import { hasOwnExportList, hidesSymbols, isInitFunction, missingInit, plainInitFunction } from "./exports.ts";

export interface ExportPlan {
  /** For the linker; without it, the objects decide. */
  readonly file?: string;
  /** The file's text, where no task writes it. */
  readonly text?: string;
  readonly task?: Task;
  /** The task's outputs. */
  readonly inputs: readonly string[];
  readonly linkArgs: readonly string[];
  /** The symbols that must be exported. Call it once the task is done. */
  declared(): readonly string[];
  /** Whether anything beyond them is a surprise. */
  readonly exact: boolean;
}

/** The code of a binary beside its own objects. */
export interface Contents {
  /** The project's static libraries, and `extra-objects`. */
  readonly archives: readonly string[];
  /** The tasks that write all of it. */
  readonly needs: readonly string[];
  readonly embedsPython: boolean;
}

const NO_LIST: ExportPlan = { inputs: [], linkArgs: [], declared: () => [], exact: false };

/** A symbol's name in the source, if it is a C++ function or variable outside any namespace. */
function sourceName(symbol: string): string {
  const [head, length] = /^_Z(\d+)/.exec(symbol) ?? [];
  return head ? symbol.slice(head.length, head.length + Number(length)) : (/^\?(\w+)@@/.exec(symbol)?.[1] ?? symbol);
}

/** What `cdef public` declares: the words of those lines in Cython's header that its object defines. */
function cythonPublic(header: string, translation: readonly ObjectSymbol[]): string[] {
  const lines = existsSync(header) ? (readFileSync(header, "utf8").match(/^__PYX_EXTERN_C .*/gm) ?? []) : [];
  const words = new Set(lines.flatMap((line) => line.match(/\w+/g) ?? []));
  return exportableNames(translation).filter((name) => words.has(sourceName(name)));
}

function namedExports(unit: CompiledUnit, symbols: readonly ObjectSymbol[], mayBeElsewhere: boolean) {
  const available = exportableNames(symbols);
  const names: string[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const { text, at } of unit.settings.exportSymbols) {
    const matches = isGlob(text) ? compileGlob(text).matches : (name: string) => name === text;
    const found = available.filter((name) => name === text || matches(name) || matches(sourceName(name)));
    for (const name of found) names.push(name);
    if (found.length > 0) continue;
    const isHidden = symbols.some(({ name }) => name === text);
    const guess = nearMiss(text, available);
    const hint = guess
      ? `Did you mean ${guess}?`
      : "It must be defined in this binary, and be neither static nor marked hidden.";
    if (isGlob(text)) diagnostics.push(warning(`${text} matches no symbol of ${unit.name}`, at, hint));
    // An outside static library may have it; the check after linking has the last word.
    else if (mayBeElsewhere && !isHidden && !guess && /^\w+$/.test(text)) names.push(text);
    else
      diagnostics.push(
        error(`${unit.name} cannot export ${text}: ${isHidden ? "it is hidden" : "nothing defines it"}`, at, hint),
      );
  }
  return { names, diagnostics };
}

function chooseExports(scope: Scope, unit: CompiledUnit, archives: readonly string[], header: string) {
  const absolute = (path: string) => resolve(scope.project.root, path);
  const { kind, settings, cython } = unit;
  const objects = unit.objects.map(({ path }) => definedSymbols(absolute(path)));
  const own = objects.flat();
  // `extra-objects` may also hold shared libraries and linker scripts.
  const others = archives.filter(isObjectOrArchive).flatMap((path) => readableSymbols(absolute(path)));
  const all = [...own, ...others];
  const init = kind === "executable" ? [] : exportableNames(all).filter((name) => isInitFunction(name, unit));
  const { names, diagnostics } = namedExports(unit, all, settings.libraries.length + archives.length > 0);
  if (kind === "extension" && init.length === 0)
    diagnostics.push(
      missingInit(
        unit,
        all.map(({ name }) => name),
      ),
    );

  // On Windows the linker adds what is marked by itself.
  const marks = kind === "shared" && scope.cell.target.format !== "pe";
  const marked = own.filter(({ visibility }) => visibility === "marked" || hidesSymbols(unit));
  const chosen = [
    ...init,
    ...names,
    ...(marks ? exportableNames(marked) : []),
    ...(settings.visibility === "all" && scope.dialect.exportsAllByList ? exportableNames(own) : []),
    ...(settings.visibility === "public" && cython ? cythonPublic(absolute(header), objects[0] ?? []) : []),
  ];
  return { symbols: sortedSet(chosen), wanted: names, diagnostics };
}

/** A thin archive has no code in it to read, yet the linker can use it. */
function readableSymbols(path: string): ObjectSymbol[] {
  try {
    return definedSymbols(path);
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return [];
    throw thrown;
  }
}

/** What the other formats do unasked: draw listed symbols out of static libraries, and bind a binary's own calls to itself. */
function elfArgs({ cell }: Scope, { kind, settings }: CompiledUnit, roots: string, restricts: boolean): string[] {
  // A program may hold the one copy of a library's variable. zig knows only the wider option.
  const binding = kind === "shared" && cell.compiler.name !== "zig" ? "-Wl,-Bsymbolic-functions" : "-Wl,-Bsymbolic";
  return [
    ...(settings.exportSymbols.length > 0 ? [`@${roots}`] : []),
    ...(restricts && kind !== "executable" ? [binding] : []),
  ];
}

function listedFromObjects(
  scope: Scope,
  unit: CompiledUnit,
  contents: Contents,
  stem: string,
  restricts: boolean,
): ExportPlan {
  const { dialect, project, cell } = scope;
  const [file, names, roots] = [stem + dialect.exportList([]).extension, `${stem}.names`, `${stem}.roots`];
  const header = `${translationStem(scope, unit)}.h`;
  const write = (path: string, text: string) => writeFileSync(resolve(project.root, path), text);
  const run = async (): Promise<Outcome> => {
    const { symbols, wanted, diagnostics } = chooseExports(scope, unit, contents.archives, header);
    write(file, dialect.exportList(symbols).text);
    write(names, JSON.stringify(symbols));
    write(roots, wanted.map((name) => `-Wl,-u,${name}\n`).join(""));
    return { ok: diagnostics.every(({ severity }) => severity !== "error"), diagnostics };
  };
  const { visibility, exportSymbols, libraries } = unit.settings;
  const recipe = [
    "list of exports",
    unit.kind,
    unit.name,
    visibility,
    exportSymbols,
    libraries.length,
    hidesSymbols(unit),
  ];
  const task: Task = {
    ...taskHead(scope, "link", `exports of ${unit.name}`, unit),
    needs: contents.needs,
    guessMs: 5,
    work: {
      step: inProcess(recipe, run),
      inputs: [...unit.objects.map(({ path }) => path), ...contents.archives, ...(unit.cython ? [header] : [])],
      outputs: [file, names, roots],
      keyParts: {},
      cacheable: true,
    },
  };
  const { format } = cell.target;
  return {
    file: restricts ? file : undefined,
    task,
    inputs: [file, names, roots],
    linkArgs: format === "elf" ? elfArgs(scope, unit, roots, restricts) : [],
    declared: () => JSON.parse(readFileSync(resolve(project.root, names), "utf8")),
    exact:
      restricts && visibility !== "all" && (unit.kind === "extension" || (unit.kind === "shared" && format !== "pe")),
  };
}

export function planExports(scope: Scope, unit: CompiledUnit, contents: Contents): ExportPlan {
  const { dialect, cell } = scope;
  const { kind, settings } = unit;
  const stem = `${cellFolder(scope, "objects")}/${unit.name}/${kind}-exports`;
  if (kind === "static") return NO_LIST;
  // A list would hide the interpreter in a program from the modules that it imports.
  const unrestricted =
    (settings.visibility === "all" && !dialect.exportsAllByList) ||
    hasOwnExportList(unit) ||
    (contents.embedsPython && cell.target.format !== "pe");
  if (unrestricted)
    return settings.exportSymbols.length > 0 ? listedFromObjects(scope, unit, contents, stem, false) : NO_LIST;
  if (hidesSymbols(unit)) {
    if (kind === "executable" || (kind === "shared" && cell.target.format === "pe")) return NO_LIST;
    const init = plainInitFunction(unit);
    // From Python 3.15 a module may have either of two entry points.
    if (kind === "extension" && init && cell.python.version[1] < 15) {
      const { extension, text } = dialect.exportList([init]);
      return { ...NO_LIST, file: stem + extension, text, declared: () => [init], exact: true };
    }
  }
  return listedFromObjects(scope, unit, contents, stem, true);
}

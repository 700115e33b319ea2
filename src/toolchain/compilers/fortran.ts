// Finds the Fortran compiler for a cell, and asks it what it runs and what its runtime is.
import { realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { DiagnosticError, error, type Location } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import type { Observer } from "../../base/observer.ts";
import { plainSpelling } from "../../base/paths.ts";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import type { Cell, FortranCompiler } from "../../model/toolchain.ts";
import { dialectFor } from "../dialects/index.ts";
import { speaksMsvc } from "../dialects/search-paths.ts";
import { installHint } from "../install-hints.ts";
import { oncePerBuild, remembered } from "../remembered.ts";
import { parseTriple } from "../targets/triples.ts";
import { splitWords } from "../words.ts";
import { commandIdentity, compilerVariables, isScript, loadedLibraries, programIdentity } from "./identity.ts";
import { splitPrinted } from "./inspect.ts";

interface Answers {
  readonly name: FortranCompiler["name"];
  readonly version: string;
  readonly triple: string;
  /** Paths, or names to find on PATH. */
  readonly programs: readonly string[];
  /** What the compiler proper is told unasked. */
  readonly compileLine: readonly string[];
  /** What it includes unasked. */
  readonly ownFiles: readonly string[];
  readonly moduleDir: string;
  readonly libraries: readonly string[];
  readonly libraryDirs: readonly string[];
}

/** Every link has these already, or must not have them. */
const NOT_THE_RUNTIME =
  /^(c|gcc.*|System|to_library|Fortran_main|emutls_w|heapt_w|mingw.*|moldname|msvcrt|ucrt.*|\w+32)$/;

/** The one made with the C compiler comes first: `aarch64-linux-gnu-gcc-12` gives `aarch64-linux-gnu-gfortran-12`. */
function candidates({ compiler, target }: Cell): string[] {
  const beside = compiler.c.flatMap((word) => {
    const name = basename(word).replace(/(?<=^|-)gcc(?=-|\.exe$|$)/, "gfortran");
    return name === basename(word) ? [] : word.slice(0, -basename(word).length) + name;
  });
  const major = compiler.version.split(".")[0];
  const flangs = ["flang", "flang-new"].flatMap((name) => [name, `${name}-${major}`]);
  return [...beside, ...(target.triple ? [`${target.triple}-gfortran`] : []), "gfortran", ...flangs];
}

async function askCompiler(command: readonly string[], { observer, signal }: Context): Promise<Answers | undefined> {
  const ask = async (...args: string[]) =>
    (await runProgram([...command, "-###", ...args], { cwd: observer.root, env: { LC_ALL: "C" }, signal })).stderr;
  const [compile, link] = await Promise.all([ask("-c", "-ffree-form", "-x", "f95", "-"), ask("-lc")]);
  signal.throwIfAborted();
  const commandsIn = (text: string) =>
    text.split(/\r?\n/).flatMap((line) => (/^ [^(]/.test(line) ? [splitPrinted(line)] : []));
  const [, family, version] = /\b(flang|gcc)(?:-new)? version (\d[\d.]*)/.exec(compile) ?? [];
  const commands = commandsIn(compile);
  const [proper = "", ...told] = commands[0] ?? [];
  if (!version || !proper) return undefined;
  const linkLine = commandsIn(link).at(-1) ?? [];
  const after = (start: string, words: string[]) =>
    words.flatMap((word) => (word.startsWith(start) ? word.slice(start.length) : []));
  const moduleDir =
    family === "flang" ? join(dirname(proper), "../include/flang") : told[told.indexOf("-fintrinsic-modules-path") + 1];
  return {
    name: family === "flang" ? "flang" : "gfortran",
    version,
    triple: /^Target: (\S+)/m.exec(compile)?.[1] ?? "",
    programs: commands.flatMap(([program]) => program ?? []),
    compileLine: told.filter((_, index) => told[index - 1] !== "-o"),
    ownFiles: after("-fpre-include=", told),
    moduleDir: moduleDir ?? "",
    libraries: [...new Set(after("-l", linkLine))].filter((name) => !NOT_THE_RUNTIME.test(name)),
    libraryDirs: after("-L", linkLine).map(plainSpelling),
  };
}

function recallOrAsk(command: readonly string[], context: Context): Promise<Answers | undefined> {
  const { observer } = context;
  const path = observer.which(command[0] as string) as string;
  const key = ["fortran", path, command, commandIdentity(command, observer), compilerVariables(observer)];
  return remembered(key, context, async () => {
    const value = await askCompiler(command, context);
    // A script may start another compiler tomorrow.
    return value && { value, witnesses: value.programs.filter(isAbsolute), fleeting: isScript(path, observer) };
  });
}

function suits({ triple }: Answers, { target }: Cell): boolean {
  const made = parseTriple(triple);
  return made ? made.os === target.os && made.arch === target.arch : target.native;
}

/** The first folder of its own line that has each library, unless the cell's linker would take it from there too. */
function runtimeFolders({ libraries, libraryDirs }: Answers, cell: Cell, observer: Observer): string[] {
  const { libraryCandidates } = dialectFor(cell);
  const homeOf = (name: string, folders: readonly string[]) => {
    const home = folders.find((folder) =>
      libraryCandidates(name).some((file) => observer.kind(join(folder, file)) === "file"),
    );
    return home && plainSpelling(realpathSync(home));
  };
  const homes = libraries
    .filter((name) => !["m", "pthread"].includes(name))
    .flatMap((name) => {
      const home = homeOf(name, libraryDirs);
      return home && home !== homeOf(name, cell.compiler.systemLibraryDirs) ? home : [];
    });
  return [...new Set(homes)];
}

async function describe(command: string[], answers: Answers, cell: Cell, context: Context): Promise<FortranCompiler> {
  const { observer } = context;
  const { name, version, triple, compileLine, moduleDir, libraries } = answers;
  const programs = [command[0] as string, ...answers.programs].flatMap((program) => observer.which(program) ?? []);
  const modules = observer.list(moduleDir).map((entry) => join(moduleDir, entry.name));
  const files = [...(await loadedLibraries(programs, context)), ...modules.sort()];
  return {
    name,
    version,
    command,
    identity: hashValue([
      [version, triple, compileLine, commandIdentity(command, observer), compilerVariables(observer)],
      programs.map((program) => programIdentity(program, observer)),
      files.map((path) => observer.fingerprint(path)),
    ]),
    ownFiles: answers.ownFiles,
    userFlags: splitWords(observer.env("FFLAGS"), "FFLAGS"),
    libraries,
    libraryDirs: runtimeFolders(answers, cell, observer),
  };
}

/** `FC`, or else the first gfortran or flang that compiles for the cell's target. */
export function findFortran(cell: Cell, at: Location, context: Context): Promise<FortranCompiler> {
  const { observer } = context;
  const { compiler, target } = cell;
  return oncePerBuild(["fortran", cell.label, target.arch], context, async () => {
    const refuse = (message: string, hint: string) => new DiagnosticError(error(message, at, hint));
    if (speaksMsvc(compiler))
      throw refuse(`Fortran cannot be linked by ${compiler.name}`, "Build with --compiler mingw, and its gfortran.");
    const given = splitWords(observer.env("FC"), "FC");
    for (const command of given.length > 0 ? [given] : candidates(cell).map((name) => [name])) {
      const answers = observer.which(command[0] as string) ? await recallOrAsk(command, context) : undefined;
      if (answers && suits(answers, cell)) return describe(command, answers, cell, context);
      if (given.length === 0) continue;
      const flaw = answers
        ? `compiles for ${answers.triple}, not this target`
        : "is no gfortran or flang that runs here";
      throw refuse(`FC is '${given.join(" ")}', which ${flaw}`, "Correct FC, or unset it.");
    }
    const hint = target.native
      ? `Install one: ${installHint("gfortran")}\nOr name yours in FC.`
      : `Install ${target.triple}-gfortran, or name one in FC.`;
    throw refuse(`no Fortran compiler${target.native ? "" : ` for ${target.name}`} was found`, hint);
  });
}

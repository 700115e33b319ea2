// Asks a gcc-like driver what it is and what it runs, whatever it is called.

import { realpathSync } from "node:fs";
import { basename, delimiter, dirname, isAbsolute, join } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import type { Observer } from "../../base/observer.ts";
import { plainSpelling } from "../../base/paths.ts";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import { type Option, valuesWith } from "../arguments/option.ts";
import { parseArguments } from "../arguments/parse.ts";
import { oncePerBuild, remembered } from "../remembered.ts";
import { commandIdentity, compilerVariables, isScript, loadedLibraries, programIdentity } from "./identity.ts";
import { inspectLinker, type LinkerFacts } from "./linker.ts";

/** What the driver itself says. */
interface Answers {
  readonly family: "gcc" | "clang";
  readonly version: string;
  /** What it compiles for. */
  readonly triple: string;
  /** Paths, or names to find on PATH: the driver behind any wrapper, and all that it starts. */
  readonly programs: readonly string[];
  readonly linker: string;
  /** What the compiler proper and the linker are told unasked, with `native` resolved. */
  readonly compileLine: string;
  readonly linkLine: readonly string[];
  /** Specs and configuration files. */
  readonly settingsFiles: readonly string[];
  /** Also those that do not exist yet. */
  readonly includeDirs: readonly string[];
  readonly libraryDirs: readonly string[];
}

export interface DriverFacts extends Pick<Answers, "family" | "version" | "triple"> {
  readonly identity: string;
  readonly systemIncludeDirs: readonly string[];
  readonly systemLibraryDirs: readonly string[];
  /** Those of them that a wrapper or an option adds, which may come before the command's own. */
  readonly addedIncludeDirs: readonly string[];
  readonly addedLibraryDirs: readonly string[];
  /** What it links with unasked. */
  readonly linkOptions: readonly Option[];
  readonly linkReport: LinkerFacts["report"];
}

/** The words of a command as `-v` and `-###` print it. */
export const splitPrinted = (line = "") =>
  [...line.matchAll(/"((?:\\.|[^"\\])*)"|\S+/g)].map(([word, quoted]) => quoted?.replace(/\\(.)/g, "$1") ?? word);

/** Reads what `-E -v` prints on stderr. */
export function parseVerboseOutput(text: string) {
  const lines = text.split(/\r?\n/);
  const all = (pattern: RegExp) => lines.flatMap((line) => pattern.exec(line)?.[1] ?? []);
  const [, family, version] = /\b(clang|gcc)(?: version|-Version) (\d[\d.]*)/.exec(text) ?? [];
  const first = lines.findIndex((line) => line.startsWith('#include "..."'));
  const searched = (first < 0 ? [] : lines.slice(first + 1, lines.indexOf("End of search list.", first)))
    .filter((line) => line.startsWith(" ") && !line.endsWith("(framework directory)"))
    .map((line) => line.trim());
  return {
    family: family === "clang" ? ("clang" as const) : ("gcc" as const),
    version: version ?? "",
    triple: all(/^Target: (\S+)/)[0] ?? "",
    driver: all(/^COLLECT_GCC=(.+)/)[0],
    compileLine: lines.find((line) => /^ (?:"[^"]+"|\S+) (?:-cc1|-E) /.test(line)) ?? "",
    settingsFiles: all(/^(?:Reading specs from|Configuration file:) (.+)/),
    // It does not say where in the order a missing folder would come.
    includeDirs: [...all(/^ignoring nonexistent directory "(.+)"/), ...searched],
  };
}

/** Whether `path` starts some other driver, by rules unknown here. Apple's choice is among the witnesses. */
function isWrapper(path: string, driver: string, observer: Observer): boolean {
  if (process.platform === "darwin" && dirname(path) === "/usr/bin") return false;
  const real = observer.which(driver);
  return !real || isScript(path, observer) || realpathSync(real) !== realpathSync(path);
}

export const meansThisProcessor = ({ words }: Option) => words.some((word) => /^-m\w+=native\b/.test(word));

async function askDriver(command: readonly string[], language: "c" | "c++", { observer, signal }: Context) {
  const ask = (...args: string[]) =>
    runProgram([...command, ...args], { cwd: observer.root, env: { LC_ALL: "C" }, input: "", signal });
  const [verbose, link, searchDirs, as] = await Promise.all([
    ask("-E", "-v", "-x", language, "-"),
    ask("-###", "-shared", "-Wl,--"),
    ask("-print-search-dirs"),
    ask("-print-prog-name=as"),
  ]);
  signal.throwIfAborted();
  if (!verbose.ok) {
    const message = `the compiler '${command.join(" ")}' does not work: it ${verbose.ending} on an empty ${language.toUpperCase()} file`;
    const hint = "Choose another with --compiler; `pyxbuild doctor` lists those installed.";
    throw new DiagnosticError({ ...error(message, undefined, hint), detail: verbose.stderr });
  }
  const { driver, compileLine, ...said } = parseVerboseOutput(verbose.stderr);
  const [proper = ""] = splitPrinted(compileLine);
  const [first = "", ...linkArgs] = splitPrinted(link.stderr.split(/\r?\n/).findLast((line) => line.startsWith(" ")));
  // gcc starts the linker through collect2, which is told its flavour.
  const flavour = linkArgs.findLast((arg) => arg.startsWith("-fuse-ld="))?.replace("-fuse-ld=", ".") ?? "";
  const linker = /^collect2|^$/.test(basename(first))
    ? (await ask(`-print-prog-name=ld${flavour}`)).stdout.trim()
    : first;
  signal.throwIfAborted();
  const plugins = linkArgs
    .map((arg) => arg.replace(/^-plugin-opt=/, ""))
    .filter((arg) => /lto[-_]\w+[.\w]*$/.test(arg));
  const optimiser = said.family === "gcc" && proper ? [join(dirname(proper), "lto1")] : [];
  const programs = [driver ?? proper, proper, as.ok ? as.stdout.trim() : "", first, linker, ...plugins, ...optimiser];
  const value: Answers = {
    ...said,
    settingsFiles: [...new Set([...said.settingsFiles, ...parseVerboseOutput(link.stderr).settingsFiles])],
    programs: [...new Set(programs.filter(Boolean))],
    linker,
    compileLine: compileLine.replace(/"?-f\w+-compilation-dir[= ].*?(?= "?-|$)/g, ""),
    linkLine: linkArgs.filter((arg) => arg !== "--" && !arg.includes("-fresolution=")),
    libraryDirs: [
      ...(observer.env("LIBRARY_PATH") ?? "").split(delimiter),
      ...(/^libraries: =?(.*)/m.exec(searchDirs.stdout)?.[1] ?? "").split(delimiter),
    ].filter(Boolean),
  };
  return value;
}

function recallOrAsk(command: readonly string[], language: "c" | "c++", context: Context): Promise<Answers> {
  const { observer } = context;
  const path = observer.which(command[0] as string) as string;
  const responseFiles: string[] = [];
  const options = parseArguments("gnu", command.slice(1), (file) => {
    responseFiles.push(file);
    return observer.read(file)?.toString();
  });
  const named = valuesWith(options, "setup", "file").map((value) => value.replace(/^=/, ""));
  const key = [path, command, commandIdentity(command, observer), language, compilerVariables(observer)];
  return remembered(key, context, async () => {
    const value = await askDriver(command, language, context);
    const apple = process.platform === "darwin" ? ["/var/db/xcode_select_link"] : [];
    return {
      value,
      witnesses: [...value.programs.filter(isAbsolute), ...named, ...apple],
      reads: [...value.settingsFiles, ...responseFiles],
      fleeting: isWrapper(path, value.programs[0] ?? "", observer) || options.some(meansThisProcessor),
    };
  });
}

/** Throws if the driver cannot preprocess an empty file of this language. Its program must exist. */
export function inspectDriver(command: readonly string[], language: "c" | "c++", context: Context) {
  const { observer } = context;
  return oncePerBuild(["driver", command, language], context, async (): Promise<DriverFacts> => {
    const answers = await recallOrAsk(command, language, context);
    const { family, version, triple, compileLine, linkLine } = answers;
    const found = answers.programs.flatMap((program) => observer.which(program) ?? []);
    const [linker, libraries] = await Promise.all([
      inspectLinker(answers.linker, linkLine, context),
      loadedLibraries(found, context),
    ]);
    const linkOptions = parseArguments(
      "gnu",
      linkLine.flatMap((word) => ["-Xlinker", word]),
    );
    const present = new Set(valuesWith(linkOptions, "library-dir"));
    const compileOptions = parseArguments("gnu", splitPrinted(compileLine).slice(1));
    const usual = new Set(answers.libraryDirs.map(plainSpelling));
    const movesFolders = compileOptions.some(({ name }) => /^-iwith|^-I$/.test(name));
    return {
      addedIncludeDirs: movesFolders ? answers.includeDirs : valuesWith(compileOptions, "quote-dir", "system-dir"),
      addedLibraryDirs: [...present].filter((folder) => !usual.has(plainSpelling(folder))),
      family,
      version,
      triple,
      identity: hashValue([
        [version, triple, compileLine, linkLine],
        answers.programs.map((program) => programIdentity(program, observer) ?? observer.fingerprint(program)),
        libraries.map((path) => observer.fingerprint(path)),
        answers.settingsFiles.map((path) => observer.digest(path)),
      ]),
      systemIncludeDirs: answers.includeDirs,
      // gcc names its folders in order, whether or not they exist; clang may pass on more than it names.
      systemLibraryDirs: [...new Set([...usual, ...present, ...linker.libraryDirs].map(plainSpelling))],
      linkOptions,
      linkReport: linker.report,
    };
  });
}

// Asks a gcc-like driver what it is, whatever it is called.
import { realpathSync, statSync } from "node:fs";
import { basename, delimiter, isAbsolute, resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import { remembered } from "../remembered.ts";

export interface DriverFacts {
  readonly family: "gcc" | "clang";
  readonly version: string;
  /** What it compiles for. */
  readonly triple: string;
  /** The compiler proper, the assembler and the linker: paths, or names to find on PATH. */
  readonly programs: readonly string[];
  readonly includeDirs: readonly string[];
  readonly libraryDirs: readonly string[];
}

/** The variables that change what a compiler or a linker makes. */
const VARIABLES = [
  ...["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "OBJC_INCLUDE_PATH", "LIBRARY_PATH", "LD_RUN_PATH"],
  ...["GCC_EXEC_PREFIX", "COMPILER_PATH", "CCC_OVERRIDE_OPTIONS", "SOURCE_DATE_EPOCH"],
  ...["SDKROOT", "DEVELOPER_DIR", "MACOSX_DEPLOYMENT_TARGET", "NIX_CFLAGS_COMPILE", "NIX_LDFLAGS"],
  ...["INCLUDE", "LIB", "CL", "_CL_", "LINK", "_LINK_"],
];

export function compilerVariables(observer: Observer): string[] {
  return VARIABLES.flatMap((name) => (observer.env(name) ? [`${name}=${observer.env(name)}`] : []));
}

const LARGEST_SCRIPT = 64 * 1024;

function isScript(path: string, observer: Observer): boolean {
  return statSync(path).size < LARGEST_SCRIPT && observer.read(path)?.toString("latin1", 0, 2) === "#!";
}

/** Stands for a program without saying where it is: a wrapper script by its content. */
export function programIdentity(program: string, observer: Observer): string | undefined {
  const path = observer.which(program);
  if (!path) return undefined;
  return isScript(path, observer) ? observer.digest(path) : observer.fingerprint(path);
}

/** A command's words, with each program among them (`ccache gcc`) replaced by its identity. */
export function commandIdentity(command: readonly string[], observer: Observer): string[] {
  const options = command.findIndex((word) => word.startsWith("-"));
  return command.map((word, at) => ((options < 0 || at < options) && programIdentity(word, observer)) || word);
}

/** Reads what `-E -v` prints on stderr. */
export function parseVerboseOutput(text: string) {
  const lines = text.split(/\r?\n/);
  const [, family, version] = /\b(clang|gcc)(?: version|-Version) (\d[\d.]*)/.exec(text) ?? [];
  const first = lines.findIndex((line) => line.startsWith("#include <...>"));
  const proper = lines.map((line) => /^ (?:"([^"]+)"|(\S+)) (?:-cc1|-E) /.exec(line)).find(Boolean);
  return {
    family: family === "clang" ? ("clang" as const) : ("gcc" as const),
    version: version ?? "",
    triple: /^Target: (\S+)/m.exec(text)?.[1] ?? "",
    proper: proper?.[1] ?? proper?.[2],
    includeDirs: (first < 0 ? [] : lines.slice(first + 1, lines.indexOf("End of search list.", first)))
      .filter((line) => line.startsWith(" ") && !line.endsWith("(framework directory)"))
      .map((line) => line.trim()),
  };
}

/** Throws if the driver cannot preprocess an empty file of this language. Its program must exist. */
export function inspectDriver(
  command: readonly string[],
  language: "c" | "c++",
  { observer, signal }: Context,
): Promise<DriverFacts> {
  const path = observer.which(command[0] as string) as string;
  // A wrapper finds the real compiler on PATH.
  const wraps = isScript(path, observer) || /cache|distcc|icecc/.test(basename(realpathSync(path)));
  const key = [path, command, commandIdentity(command, observer), language, compilerVariables(observer)];
  return remembered([key, wraps && observer.env("PATH")], observer, async () => {
    const ask = (...args: string[]) =>
      runProgram([...command, ...args], { cwd: observer.root, env: { LC_ALL: "C" }, input: "", signal });
    const [verbose, searchDirs, ...helpers] = await Promise.all([
      ask("-E", "-v", "-x", language, "-"),
      ask("-print-search-dirs"),
      ask("-print-prog-name=as"),
      ask("-print-prog-name=ld"),
    ]);
    signal.throwIfAborted();
    if (!verbose.ok) {
      const message = `the compiler '${command.join(" ")}' does not work: it ${verbose.ending} on an empty ${language.toUpperCase()} file`;
      const hint = "Choose another with --compiler; `pyxbuild doctor` lists those installed.";
      throw new DiagnosticError({ ...error(message, undefined, hint), detail: verbose.stderr });
    }
    const { proper, includeDirs, ...facts } = parseVerboseOutput(verbose.stderr);
    const programs = [proper, ...helpers.map((answer) => answer.ok && answer.stdout.trim())].filter(
      (program): program is string => Boolean(program),
    );
    const libraryDirs = [
      ...(observer.env("LIBRARY_PATH") ?? "").split(delimiter),
      ...(/^libraries: =?(.*)/m.exec(searchDirs.stdout)?.[1] ?? "").split(delimiter),
    ];
    const tidy = (folders: string[]) => [
      ...new Set(folders.filter(Boolean).map((folder) => (isAbsolute(folder) ? resolve(folder) : folder))),
    ];
    return {
      value: { ...facts, programs, includeDirs: tidy(includeDirs), libraryDirs: tidy(libraryDirs) },
      witnesses: [
        ...programs.filter(isAbsolute),
        ...(process.platform === "darwin" ? ["/var/db/xcode_select_link"] : []),
      ],
    };
  });
}

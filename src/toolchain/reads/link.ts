// All that a link depended on: the linker's report, what those files lead to, and the places searched in vain.

import { closeSync, openSync, readSync } from "node:fs";
import { isAbsolute, posix } from "node:path";
import type { Observer } from "../../base/observer.ts";
import { goesUpOnTheWay, plainSpelling, systemPath } from "../../base/paths.ts";
import { tryStat } from "../../base/snapshot.ts";
import type { Discovered } from "../../model/task.ts";
import type { Cell, Command } from "../../model/toolchain.ts";
import { type Option, valuesWith } from "../arguments/option.ts";
import type { DriverFacts } from "../compilers/inspect.ts";
import { dialectFor } from "../dialects/index.ts";
import { librarySearchPath, speaksMsvc } from "../dialects/search-paths.ts";
import { everyPlace } from "./compile.ts";
import type { Told, Tracking } from "./reports.ts";
import { readText } from "./source-text.ts";

interface LinkSearch {
  /** The command's, and those that the driver adds. */
  readonly options: readonly Option[];
  readonly folders: readonly string[];
  /** Whether the linker's report names every library that it opened. */
  readonly reportIsWhole: boolean;
  candidates(library: string): readonly string[];
}

const THIN = "!<thin>\n";
const MEMBER_HEADER = 60;

function readHead(path: string): string {
  const [file, head] = [openSync(path, "r"), Buffer.alloc(64)];
  try {
    return head.toString("latin1", 0, readSync(file, head));
  } finally {
    closeSync(file);
  }
}

/** A thin archive holds only its two indexes; each member is a file, named from the archive's folder. */
function thinMembers(archive: string, text: string): string[] {
  const members: string[] = [];
  let longNames = "";
  for (let at = THIN.length; at + MEMBER_HEADER <= text.length; at += MEMBER_HEADER) {
    const [name, size] = [text.slice(at, at + 16).trim(), Number(text.slice(at + 48, at + 58))];
    if (name === "//") longNames = text.slice(at + MEMBER_HEADER, at + MEMBER_HEADER + size);
    if (/^\/(\/|SYM64\/)?$/.test(name)) at += size + (size % 2);
    else
      members.push(
        name[0] === "/" ? (longNames.slice(Number.parseInt(name.slice(1), 10)).split("\n", 1)[0] ?? "") : name,
      );
  }
  return members
    .map((name) => Buffer.from(name.replace(/\/$/, ""), "latin1").toString())
    .flatMap((name) => everyPlace(name, [posix.dirname(archive)]));
}

/** What a linker script brings in, and where it has the linker look. */
function parseScript(text: string): { inputs: string[]; folders: string[] } {
  const code = text.replace(/\/\*[\s\S]*?\*\//g, " ").replace(/AS_NEEDED\s*\(([^)]*)\)/g, "$1");
  const words = (pattern: RegExp) =>
    [...code.matchAll(pattern)]
      .flatMap(([, list = ""]) => list.match(/"[^"]*"|[^\s,;]+/g) ?? [])
      .map((word) => word.replaceAll('"', ""));
  return {
    inputs: [...words(/\b(?:INPUT|GROUP|STARTUP)\s*\(([^)]*)\)/g), ...words(/\bINCLUDE\s+("[^"]*"|\S+)/g)],
    folders: words(/\bSEARCH_DIR\s*\(([^)]*)\)/g),
  };
}

/** lld shortens `a/../b` to `b`, which after a symbolic link is another file. */
function spellingsBefore(reported: string, given: readonly string[], root: string): string[] {
  const inode = (path: string) => tryStat(systemPath(root, path))?.ino;
  return given
    .flatMap((path) => {
      const short = posix.normalize(path);
      return reported === short || reported.startsWith(`${short}/`) ? path + reported.slice(short.length) : [];
    })
    .filter((path) => !isAbsolute(path) || inode(path) !== inode(reported));
}

function linkDependencies(told: Told, search: LinkSearch, observer: Observer): Discovered {
  const isFile = (path: string) => tryStat(systemPath(observer.root, path))?.isFile() === true;
  const isWhole = search.reportIsWhole && told.reads !== undefined;
  const folders = search.folders.map(plainSpelling);
  const named = valuesWith(search.options, "file").map(plainSpelling);
  const winding = [...folders, ...named].filter(goesUpOnTheWay);
  const reported = (told.reads ?? [])
    .map(plainSpelling)
    .flatMap((path) => [path, ...spellingsBefore(path, winding, observer.root)]);
  // Link-time optimisation reports its temporary objects too.
  const reads = new Set([...named, ...reported].filter(isFile));
  const looks = new Set(told.looks);

  const sought = new Set<string>();
  const seek = (names: readonly string[], first: readonly string[] = []) => {
    if (sought.has([...first, ...names].join())) return;
    sought.add([...first, ...names].join());
    const places = [...first, ...folders].map((folder) =>
      names.flatMap((name) => everyPlace(name, [folder])).map(plainSpelling),
    );
    const last = isWhole ? places.findLastIndex((paths) => paths.some((path) => reads.has(path))) : -1;
    for (const path of places.slice(0, last < 0 ? undefined : last + 1).flat()) {
      // Without a report, whatever the name could mean counts as read.
      if (!isWhole && isFile(path)) reads.add(path);
      else if (!reads.has(path)) looks.add(path);
    }
  };
  for (const library of valuesWith(search.options, "library")) seek(search.candidates(library));
  // A script that `-T` names is searched for, as are the libraries that an object asks for itself.
  for (const path of named.filter((each) => !isFile(each))) seek([path]);
  for (const path of reported.filter((each) => /\.lib$/i.test(each))) seek([posix.basename(path)]);

  for (const path of reads) {
    const head = readHead(systemPath(observer.root, path));
    if (head.startsWith(THIN)) {
      for (const member of thinMembers(path, readText(path, observer)))
        (isFile(member) ? reads : looks).add(plainSpelling(member));
    } else if (!/^!<arch>|\0/.test(head)) {
      const script = parseScript(readText(path, observer));
      folders.push(...script.folders.map(plainSpelling));
      for (const input of script.inputs) {
        if (input.startsWith("-l")) seek(search.candidates(input.slice(2)));
        else if (!isAbsolute(input) || !isWhole) seek([input], [posix.dirname(path), "."]);
      }
    }
  }
  return { reads: [...reads], looks: [...looks] };
}

function withLinkReport(
  command: Command,
  { compiler, target }: Cell,
  facts: DriverFacts | undefined,
  output: string,
): Command {
  const asking = (reads: Command["reads"], ...args: string[]) => ({
    ...command,
    argv: [...command.argv, ...args],
    reads,
  });
  const file = `${output}.d`;
  if (speaksMsvc(compiler))
    return asking({ format: "link-verbose" }, compiler.name === "msvc" ? "/VERBOSE:LIB" : "/verbose");
  // Earlier releases of zig may refuse the option.
  const zigReports = compiler.name === "zig" && target.format === "elf" && !/^0\.(\d|1[0-6])\./.test(compiler.version);
  const format = zigReports ? "linker-rule" : facts?.linkReport;
  if (format === "linker-rule") return asking({ format, file }, "-Xlinker", `--dependency-file=${file}`);
  if (format === "ld64") return asking({ format, file }, "-Xlinker", "-dependency_info", "-Xlinker", file);
  return format ? asking({ format }, "-Wl,-t") : command;
}

export function trackLink(
  command: Command,
  options: readonly Option[],
  facts: DriverFacts | undefined,
  cell: Cell,
  observer: Observer,
): Tracking {
  const output = options.findLast(({ name }) => /^(-o|[-/]OUT:)$/i.test(name))?.value ?? "";
  const reporting = withLinkReport(command, cell, facts, output);
  const added = facts?.linkOptions.filter(({ effect, value = "" }) => effect !== "file" || isAbsolute(value)) ?? [];
  const search = {
    options: [...options, ...added],
    folders: [
      ...(speaksMsvc(cell.compiler) ? ["."] : []),
      ...(facts?.addedLibraryDirs ?? []),
      ...librarySearchPath(options, facts ?? cell.compiler),
    ],
    reportIsWhole: facts?.linkReport === "linker-rule" || facts?.linkReport === "ld64",
    candidates: dialectFor(cell).libraryCandidates,
  };
  return { command: reporting, discover: (told) => linkDependencies(told, search, observer) };
}

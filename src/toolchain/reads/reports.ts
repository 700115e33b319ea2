// What each tool says that it read.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { remove } from "../../base/in-use.ts";
import { systemPath } from "../../base/paths.ts";
import { tryStat } from "../../base/snapshot.ts";
import type { Attempt, Discovered } from "../../model/task.ts";
import type { Command, ReadsReport } from "../../model/toolchain.ts";
import { parseDepfile } from "./depfile.ts";

export interface Told {
  /** The tool's output without the report. */
  readonly log: string;
  /** Undefined if it made no report. */
  readonly reads?: readonly string[];
  /** What it sought in vain, where it tells. */
  readonly looks?: readonly string[];
}

/** How one command's reading is followed. */
export interface Tracking extends Pick<Attempt, "searchPath" | "inputs"> {
  /** With the options that make the tool tell what it reads. */
  readonly command: Command;
  discover(told: Told): Discovered;
}

/** Each linker writes the rule in its own way, but all follow it with a line for each file. Only lld escapes names. */
function parseLinkerRule(text: string, root: string): string[] {
  const names = text.split(/\r?\n/).flatMap((line, index) => (index > 0 && /^(\S.*):$/.exec(line)?.[1]) || []);
  return [...new Set(names)].map((name) =>
    tryStat(systemPath(root, name)) ? name : (parseDepfile(`rule: ${name}`)[0] ?? name),
  );
}

/** Records of one byte for the kind, then a name that ends in NUL. */
function parseDependencyInfo(text: string): Omit<Told, "log"> {
  const records = text.slice(1).split("\0").slice(1);
  const ofKind = (kind: string) => records.filter((record) => record[0] === kind).map((record) => record.slice(1));
  return { reads: ofKind("\x10"), looks: ofKind("\x11") };
}

/** `noise` is the rest of what the option that asks for the report makes the tool print. */
function takeLines(output: string, nameIn: (line: string) => string | undefined, noise?: RegExp): Told {
  const lines = output.split(/\r?\n/).map((line) => ({ line, name: nameIn(line) }));
  return {
    log: lines
      .flatMap(({ line, name }) => (name || noise?.test(line) ? [] : line))
      .join("\n")
      .trim(),
    reads: lines.flatMap(({ name }) => name ?? []),
  };
}

function takeFile(path: string): string | undefined {
  if (!tryStat(path)) return undefined;
  const text = readFileSync(path, "utf8");
  remove(path);
  return text;
}

export function takeReport(report: ReadsReport | undefined, output: string, root: string): Told {
  if (!report) return { log: output };
  const isFile = (path: string | undefined) => (path && tryStat(systemPath(root, path))?.isFile() ? path : undefined);
  switch (report.format) {
    case "show-includes":
      return takeLines(output, (line) => /^Note: including file: *(.+)/.exec(line)?.[1]);
    case "ld-trace": {
      // A line is a path, `-lNAME (path)`, `(archive)member` or `archive(member)`.
      const nameIn = (line: string) =>
        isFile(line) ?? isFile(/\((.+)\)/.exec(line)?.[1]) ?? isFile(/^(.+)\(.+\)$/.exec(line)?.[1]);
      return takeLines(output, (line) => (/: /.test(line) ? undefined : nameIn(line)), /: mode \w+$/);
    }
    case "link-verbose":
      return takeLines(
        output,
        (line) => {
          const name = /^(?:[\w.-]+: Reading| +Searching) (.+?):?$/.exec(line)?.[1];
          // `?` stands for what the console's code page lacks; the library is then sought by its bare name.
          return name?.includes("?") ? name : isFile(name);
        },
        /^(Finished s|S)earching libraries|^lld-link(\.exe)?: (?!warning|error)/,
      );
  }
  const text = takeFile(resolve(root, report.file));
  if (text === undefined) return { log: output };
  switch (report.format) {
    case "make":
      return { log: output, reads: parseDepfile(text) };
    case "msvc-json":
      return { log: output, reads: JSON.parse(text).Data.Includes };
    case "linker-rule":
      return { log: output, reads: parseLinkerRule(text, root) };
    case "ld64":
      return { log: output, ...parseDependencyInfo(text) };
  }
}

// The sanitizers write to files, because a test runner that captures stderr takes it to its grave when they end it.
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Diagnostic, error, type Location } from "../base/diagnostics.ts";
import { isInside, projectPath } from "../base/paths.ts";
import { tryStat } from "../base/snapshot.ts";
import { tryReadLines } from "../toolchain/tool-messages.ts";

const SUMMARY = /^SUMMARY: (\w+Sanitizer): (\d+ byte\(s\) leaked|\S+)/m;

/** A frame of a stack, or a summary, that ends in a file and a line. */
const PLACE = /^(?: *#\d+ 0x\w+ in |SUMMARY: )(.+?):(\d+)(?::\d+)?(?: in.*)? *$/gm;

/** Both a function's name and a path may hold spaces, so each split of the two is tried. */
function sourceAtEnd(text: string, root: string, buildFolders: readonly string[]): string | undefined {
  const endings = [...text.matchAll(/ /g)].map(({ index }) => resolve(root, text.slice(index + 1)));
  const path = endings.find((ending) => tryStat(ending)?.isFile());
  if (!path || !isInside(root, path) || /(site|dist)-packages/.test(path)) return undefined;
  return buildFolders.some((folder) => isInside(folder, path)) ? undefined : projectPath(root, path);
}

/** The innermost place in the project's own sources. */
function firstOwnLine(report: string, root: string, buildFolders: readonly string[]): Location | undefined {
  for (const [, text = "", number] of report.matchAll(PLACE)) {
    const file = sourceAtEnd(text, root, buildFolders);
    if (file) return { file, line: Number(number), source: tryReadLines(root, file)[Number(number) - 1] };
  }
  return undefined;
}

/** All that was written in `folder`, and an error for each process in which something was found. */
export function readReports(
  folder: string,
  root: string,
  buildFolders: readonly string[],
): { text: string; findings: Diagnostic[] } {
  const reports = readdirSync(folder)
    .sort()
    .map((name) => readFileSync(join(folder, name), "utf8"));
  const findings = reports.flatMap((report) => {
    const [, sanitizer, kind] = SUMMARY.exec(report) ?? [];
    return kind ? error(`${sanitizer}: ${kind}`, firstOwnLine(report, root, buildFolders)) : [];
  });
  return { text: reports.join(""), findings };
}

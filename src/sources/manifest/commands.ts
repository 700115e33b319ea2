// The eight commands of MANIFEST.in, from text to rules.
import { type Diagnostic, error, type Location, nearMiss, throwIfErrors, warning } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { decodeText } from "../../base/text.ts";
import type { Project } from "../../model/project.ts";
import { isInProject } from "../folders.ts";
import { didYouMean } from "../near-path.ts";
import { readSource } from "../scan/source-text.ts";
import { globRule, type Rule } from "./rule.ts";

export const MANIFEST_IN = "MANIFEST.in";
const MAX_BYTES = 4 << 20;
const MAX_PATTERNS = 10_000;
const MAX_PATTERN_LENGTH = 4096;

export interface Line {
  readonly words: readonly string[];
  readonly at: Location;
}

/** One pattern of one line. */
export interface Pattern {
  readonly line: Line;
  readonly written: string;
  /** What it means, from the root. */
  readonly glob: string;
  /** What it would mean if its `**` stood for any depth, where it does not. */
  readonly atAnyDepth?: string;
  readonly rule: Rule;
}

type Arguments = "PATTERN…" | "FOLDER" | "FOLDER PATTERN…";

const COMMANDS = new Map<string, { takes: Arguments; glob(pattern: string, folder: string): string }>([
  ["include", { takes: "PATTERN…", glob: (pattern) => pattern }],
  ["exclude", { takes: "PATTERN…", glob: (pattern) => pattern }],
  ["graft", { takes: "FOLDER", glob: (folder) => `${folder}/**` }],
  ["prune", { takes: "FOLDER", glob: (folder) => `${folder}/**` }],
  ["recursive-include", { takes: "FOLDER PATTERN…", glob: (pattern, folder) => `${folder}/**/${pattern}` }],
  ["recursive-exclude", { takes: "FOLDER PATTERN…", glob: (pattern, folder) => `${folder}/**/${pattern}` }],
  ["global-include", { takes: "PATTERN…", glob: (pattern) => `**/${pattern}` }],
  ["global-exclude", { takes: "PATTERN…", glob: (pattern) => `**/${pattern}` }],
]);

/** Comments, `\#` and continuation lines are read as setuptools reads them. */
export function splitLines(text: string, file: string): Line[] {
  const lines: Line[] = [];
  let parts: string[] = [];
  let at: Location = { file };
  const finish = () => {
    const words = parts.join("").split(/\s+/).filter(Boolean);
    if (words.length > 0) lines.push({ words, at });
    parts = [];
  };
  for (const [index, source] of text.split("\n").entries()) {
    const comment = source.search(/(?<!\\)#/);
    const code = (comment < 0 ? source : source.slice(0, comment)).replaceAll("\\#", "#").trim();
    if (comment >= 0 && code === "") continue;
    if (parts.length === 0) at = { file, line: index + 1, source };
    parts.push(code.replace(/\\$/, ""));
    if (!code.endsWith("\\")) finish();
  }
  finish();
  return lines;
}

function findFault({ words: [name = "", ...args], at }: Line): Diagnostic | undefined {
  const takes = COMMANDS.get(name)?.takes;
  if (!takes) {
    const names = [...COMMANDS.keys()];
    const hint = didYouMean(nearMiss(name, names)) ?? `The commands are ${names.join(", ")}.`;
    return warning(`"${name}" is not a manifest command, so the rule is ignored`, at, hint);
  }
  if (takes === "FOLDER" ? args.length !== 1 : args.length < takes.split(" ").length) {
    const spaces = `For a name with spaces, write the rule as an array in manifest.rules: ["${name}", "my folder"].`;
    const hint = args.length > 1 ? `Give each folder a rule of its own. ${spaces}` : `Write: ${name} ${takes}`;
    const wanted = { FOLDER: "one folder", "PATTERN…": "a pattern", "FOLDER PATTERN…": "a folder and a pattern" };
    return warning(`${name} takes ${wanted[takes]}, so the rule is ignored`, at, hint);
  }
  if (args.some((word) => word.length > MAX_PATTERN_LENGTH))
    return error(`a pattern is longer than the limit of ${MAX_PATTERN_LENGTH} characters`, at, "Shorten it.");
  const outside = args.find((word) => !isInProject(word.replaceAll("\\", "/")) || word.split(/[\\/]/).includes(".."));
  if (outside === undefined) return undefined;
  const hint = 'Patterns start at the folder of pyproject.toml, with no leading "/" and no "..".';
  return error(`the pattern ${outside} could reach outside the project`, at, hint);
}

function linePatterns(line: Line): Pattern[] {
  const [name = "", ...args] = line.words;
  const command = COMMANDS.get(name);
  if (!command) return [];
  const forward = (word: string) => word.replaceAll("\\", "/") || ".";
  const folder = command.takes === "FOLDER PATTERN…" ? forward(args.shift() as string) : "";
  const by = line.words.join(" ");
  const step = { effect: /include|graft/.test(name) ? "added" : "removed", by, at: line.at } as const;
  return args.map((written) => {
    const plain = forward(written);
    const oneLevel = name === "include" || name === "graft" ? plain.replace(/(?<=^|\/)\*\*(?=\/|$)/g, "*") : plain;
    const glob = command.glob(oneLevel, folder);
    const atAnyDepth = oneLevel === plain ? undefined : command.glob(plain, folder);
    return { line, written, glob, atAnyDepth, rule: globRule(glob, step) };
  });
}

/** Throws for a rule that is refused; one that is only ignored is among the warnings. */
export function compileLines(lines: readonly Line[]): { patterns: Pattern[]; warnings: Diagnostic[] } {
  const patterns: Pattern[] = [];
  const problems: Diagnostic[] = [];
  let count = 0;
  for (const line of lines) {
    count += Math.max(1, line.words.length - 1);
    if (count > MAX_PATTERNS) {
      const hint = "Select whole folders with graft, or start from git's files with manifest.git = true.";
      throwIfErrors([error(`the manifest has more than the limit of ${MAX_PATTERNS} patterns`, line.at, hint)]);
    }
    const fault = findFault(line);
    if (fault) problems.push(fault);
    else patterns.push(...linePatterns(line));
  }
  throwIfErrors(problems);
  return { patterns, warnings: problems };
}

/** MANIFEST.in, then `manifest.rules`. */
export function readPatterns(project: Project, observer: Observer): ReturnType<typeof compileLines> {
  const bytes = readSource(MANIFEST_IN, observer);
  if (bytes.length > MAX_BYTES) {
    const message = `${MANIFEST_IN} is larger than the limit of ${MAX_BYTES >> 20} MB`;
    throwIfErrors([error(message, { file: MANIFEST_IN }, "Select whole folders with graft.")]);
  }
  const configured = project.manifest.rules.flatMap(({ rule, at }) =>
    typeof rule === "string" ? splitLines(rule, at.file).map(({ words }) => ({ words, at })) : { words: rule, at },
  );
  return compileLines([...splitLines(decodeText(bytes, MANIFEST_IN), MANIFEST_IN), ...configured]);
}

// Telling pyxbuild's files by their content: for what others may rewrite, and for folders that have no ledger.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { tryStat } from "../../base/snapshot.ts";
import { PROFILES } from "../../model/options.ts";
import { IN_PLACE_RECORD } from "../../sources/in-place-record.ts";

/** They tell git and backup programs to pass over the whole folder. */
export const NOTICES = {
  ".gitignore": "# Made by pyxbuild.\n*\n",
  "CACHEDIR.TAG": "Signature: 8a477f597d28d172789f06886806bc55\n# Made by pyxbuild.\n",
} as const;

export const COMPILE_COMMANDS = "compile_commands.json";
export const NO_OP = "no-op.json";
export const OUTPUT_LIST = "outputs.json";
export const STATE = "state.json";

export function namesIn(folder: string): string[] {
  return tryStat(folder)?.isDirectory() ? readdirSync(folder) : [];
}

function readText(path: string): string | undefined {
  return tryStat(path)?.isFile() ? readFileSync(path, "utf8") : undefined;
}

/** Whether `writeStored` wrote the file, in any version, with content that starts so. */
function isStored(path: string, start: string): boolean {
  const text = readText(path) ?? "";
  const head = /^\{"version":\d+,"content":/.exec(text)?.[0];
  return head !== undefined && text.startsWith(start, head.length);
}

const IN_A_CELL = new RegExp(`(^|/)(${PROFILES.join("|")})/[^/]+/objects/`);

function isOurCompileCommands(path: string): boolean {
  try {
    const text = readFileSync(path, "utf8");
    const entries: { output: string }[] = JSON.parse(text);
    const isOurs = entries.length > 0 && entries.every(({ output }) => IN_A_CELL.test(output));
    return isOurs && text === JSON.stringify(entries, null, 1);
  } catch {
    return false;
  }
}

/** An unsigned `*` is an earlier release's only if it was written along with that release's tag. */
function isEarlierGitignore(folder: string): boolean {
  const written = (name: string) => Number(tryStat(join(folder, name))?.mtimeMs);
  const together = Math.abs(written(".gitignore") - written("CACHEDIR.TAG")) < 50;
  return together && readText(join(folder, ".gitignore")) === "*\n" && isRecognised(folder, "CACHEDIR.TAG");
}

function isEditableFolder(path: string, name: string): boolean {
  const holds = (entry: string) => tryStat(join(path, entry)) !== undefined;
  // An install's own folder, or the copy of its build requirements.
  if (/^[0-9a-f]{12}$/.test(name)) return holds("work") || holds("import.lock");
  return /^[0-9a-f]{24}$/.test(name) && holds("pyvenv.cfg");
}

/** `entry` is a path below the build directory, with `/`. */
export function isRecognised(folder: string, entry: string): boolean {
  const path = join(folder, entry);
  const [first, second] = entry.split("/");
  if (second === STATE) return isStored(path, '{"tasks":');
  if (second) return first === "editable" ? isEditableFolder(path, second) : isStored(join(path, OUTPUT_LIST), "[");
  if (entry === COMPILE_COMMANDS) return isOurCompileCommands(path);
  if (entry === IN_PLACE_RECORD) return isStored(path, "{");
  if (entry === NO_OP) return isStored(path, '{"snapshot":');
  if (entry === ".gitignore" && isEarlierGitignore(folder)) return true;
  return Object.entries(NOTICES).some(([name, text]) => entry === name && readText(path) === text);
}

/** Whether writing `entry` would lose nothing of the user's. */
export function mayWrite(folder: string, entry: string): boolean {
  return !tryStat(join(folder, entry)) || isRecognised(folder, entry);
}

export function recognisedEntries(folder: string): string[] {
  const below = [...PROFILES, "editable"].flatMap((part) =>
    namesIn(join(folder, part)).map((name) => `${part}/${name}`),
  );
  return [...namesIn(folder), ...below].filter((entry) => isRecognised(folder, entry));
}

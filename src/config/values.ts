// Checks for the kinds of value that many keys share. Each records its complaint and gives undefined for a bad value.

import { posix } from "node:path";
import { nearMiss } from "../base/diagnostics.ts";
import { isCythonSource, stripSuffix } from "../model/file-kinds.ts";
import { isCOrCxx } from "../model/languages.ts";
import type { Entry } from "../model/project.ts";
import { OUT } from "../model/sources.ts";
import type { Field } from "./field.ts";
import { checkMarker, markerValues } from "./markers.ts";
import { hasControlCharacter } from "./requirements.ts";

type List = Field<string | readonly string[] | undefined>;

/** Where a path may lead: only into the project or anywhere, and each perhaps into `{out}` too. */
export type Reach = "inside" | "inside-or-out" | "anywhere" | "anywhere-or-out";

const MAX_PATH_LENGTH = 4096;

export function present<T>(values: readonly (T | undefined)[]): T[] {
  return values.filter((value) => value !== undefined);
}

function leavesFolder(path: string): boolean {
  return /^(\/|[A-Za-z]:)/.test(path) || path.split("/").includes("..");
}

/** A path or glob with `/` for separators and without needless parts. `text` is the field's value, or its key. */
export function readPath(field: Field<unknown>, reach: Reach, text = field.text): Entry | undefined {
  const shown = JSON.stringify(text);
  if (/[\p{Cc}\u2028\u2029]/u.test(text)) {
    return field.fail(
      `the path ${shown} holds a control character`,
      "Write paths with `/`: in double quotes, a backslash starts an escape.",
    );
  }
  if (text.length > MAX_PATH_LENGTH) return field.fail(`a path is longer than ${MAX_PATH_LENGTH} characters`);
  const path = text.replaceAll("\\", "/");
  const generated = path === OUT || path.startsWith(`${OUT}/`);
  if (path.includes(OUT) && !(generated && reach.endsWith("-or-out"))) {
    const rule = reach.endsWith("-or-out") ? "can only start a path" : `cannot be used in \`${field.key}\``;
    return field.fail(`${OUT} ${rule}`);
  }
  if ((reach.startsWith("inside") || generated) && leavesFolder(path)) {
    return field.fail(
      `the path ${shown} must not be absolute or hold \`..\``,
      `Name a place inside ${generated ? OUT : "the project"}.`,
    );
  }
  const share = /^\\\\[^\\]/.test(text) ? "/" : "";
  return { text: share + posix.normalize(path).replace(/(?<=.)\/$/, ""), at: field.at };
}

export function readPaths(list: List, reach: Reach): Entry[] {
  return present(list.strings().map((item) => readPath(item, reach)));
}

/** Text that becomes an argument of a program, which can hold anything but a zero byte. */
export function readWord(field: Field<unknown>): Entry | undefined {
  return field.text.includes("\0") ? field.fail(`\`${field.key}\` holds a zero byte`) : field.entry;
}

export function readWords(list: List): string[] {
  return present(list.strings().map(readWord)).map((entry) => entry.text);
}

/** Text for one line of metadata or of a generated file. `text` is the field's value, or its key. */
export function readLine(field: Field<unknown>, text = field.text): string | undefined {
  const line = text.trim();
  if (!hasControlCharacter(line)) return line;
  return field.fail(
    `\`${field.key.trim().split("\n")[0]}\` must be one line, without control characters`,
    "Take the line break out.",
  );
}

export function readLines(list: List): Entry[] {
  return list.strings().flatMap((item) => {
    const text = readLine(item);
    if (text === "") item.fail(`\`${item.key}\` holds an empty string`, "Remove it.");
    return text ? [{ text, at: item.at }] : [];
  });
}

export function isModuleName(text: string): boolean {
  return text.split(".").every((part) => /^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(part));
}

export function badModuleName(field: Field<unknown>, text = field.text): undefined {
  const guess = (isCythonSource(text) || isCOrCxx(text) ? stripSuffix(text) : text)
    .replace(/^(\.[\\/])?(src[\\/])?|[\\/]$/g, "")
    .replace(/[\\/]/g, ".")
    .replace(/[- ]/g, "_");
  const hint = isModuleName(guess)
    ? `Did you mean "${guess}"?`
    : "Write it as in an import statement, such as geo.area.";
  return field.fail(`${JSON.stringify(text)} is not a module name`, hint);
}

export function readModuleName(field: Field<string | undefined>): string | undefined {
  if (field.value === undefined) return undefined;
  return isModuleName(field.value) ? field.value : badModuleName(field);
}

/** Values that people expect a variable to have, and the ones that it has. */
const MISTAKEN_VALUES: Record<string, Record<string, string>> = {
  sys_platform: {
    windows: "win32",
    Windows: "win32",
    win64: "win32",
    macos: "darwin",
    Darwin: "darwin",
    Linux: "linux",
  },
  platform_system: { windows: "Windows", win32: "Windows", macOS: "Darwin", darwin: "Darwin", linux: "Linux" },
  os_name: { windows: "nt", win32: "nt", linux: "posix", unix: "posix" },
};

/** A `when`. `probes` are the names that the project's probes define. */
export function readWhen(field: Field<string | undefined>, probes: readonly string[]): Entry | undefined {
  if (field.value === undefined) return undefined;
  const text = field.value.replaceAll("\n", " ").trim();
  return field.attempt(() => {
    checkMarker(text, "when");
    for (const name of markerValues(text, "probes").filter((name) => !probes.includes(name))) {
      const guess = nearMiss(name, probes);
      field.fail(`no probe defines ${name}`, guess ? `Did you mean ${guess}?` : "Add one in [[tool.pyxbuild.probes]].");
    }
    for (const [variable, mistakes] of Object.entries(MISTAKEN_VALUES)) {
      for (const value of markerValues(text, variable).filter((value) => Object.hasOwn(mistakes, value))) {
        field.warn(`${variable} is never '${value}'`, `Did you mean '${mistakes[value]}'?`);
      }
    }
    return { text, at: field.at };
  });
}

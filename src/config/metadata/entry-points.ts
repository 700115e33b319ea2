import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Metadata } from "../../model/project.ts";
import type { Field } from "../field.ts";
import { hasControlCharacter } from "../requirements.ts";
import { isModuleName } from "../values.ts";
import type { DynamicSources, ProjectTable } from "./dynamic.ts";
import { contentLines, type MetadataFiles } from "./files.ts";

const SCRIPT_GROUPS = new Map<string, "scripts" | "gui-scripts">([
  ["console_scripts", "scripts"],
  ["gui_scripts", "gui-scripts"],
]);

function check(group: string, name: string, reference: string): void {
  const refuse = (message: string, hint: string) => new DiagnosticError(error(message, undefined, hint));
  const isScript = SCRIPT_GROUPS.has(group);
  if (!/^[\w-]+(\.[\w-]+)*$/.test(group)) {
    throw refuse(`${JSON.stringify(group)} cannot name a group of entry points`, "Use letters, digits, `_` and dots.");
  }
  // A script's name becomes a file's.
  if (
    name !== name.trim() ||
    /^$|^[[#;]|=/.test(name) ||
    hasControlCharacter(name) ||
    (isScript && /[\\/:]|^\.+$/.test(name))
  ) {
    throw refuse(
      `${JSON.stringify(name)} cannot name ${isScript ? "a script" : "an entry point"}`,
      "Use letters, digits, `_`, `.` and `-`.",
    );
  }
  const parts = reference.replace(/\[[\w, .-]*\]$/, "").split(":");
  if (
    hasControlCharacter(reference) ||
    parts.length > 2 ||
    !parts.every((part) => isModuleName(part.trim())) ||
    (isScript && parts.length < 2)
  ) {
    throw refuse(
      `${JSON.stringify(reference)} does not name ${isScript ? "a function" : "an object"}`,
      "Write it as in geo.cli:main.",
    );
  }
}

export function readEntryPoints(
  project: ProjectTable,
  dynamic: DynamicSources,
  files: MetadataFiles,
): Metadata["entryPoints"] {
  const groups = new Map<string, Map<string, string>>();
  const add = (group: string, name: string, reference: string) => {
    check(group, name, reference.trim());
    if (groups.get(group)?.has(name))
      throw new DiagnosticError(error(`the entry point ${name} is given twice`, undefined, "Remove one."));

    groups.set(group, (groups.get(group) ?? new Map()).set(name, reference.trim()));
  };
  const addTable = (group: string, table: Field<Record<string, string> | undefined>) => {
    for (const member of table.members()) member.attempt(() => add(group, member.key, member.value));
  };
  for (const [group, key] of SCRIPT_GROUPS) addTable(group, project.get(key));
  for (const table of project.get("entry-points").members()) {
    const key = SCRIPT_GROUPS.get(table.key);
    if (key) table.fail(`${table.key} cannot be a group of \`entry-points\``, `Move these to [project.${key}].`);
    else addTable(table.key, table);
  }

  const source = dynamic["entry-points"];
  let group = "";
  for (const { text, at } of source ? contentLines(files.read(source.get("file"))) : []) {
    const [name = "", ...reference] = text.split("=");
    if (/^\[.*\]$/.test(text)) group = text.slice(1, -1).trim();
    else if (!text.startsWith(";")) source?.attempt(() => add(group, name.trim(), reference.join("=")), at);
  }
  return Object.fromEntries([...groups].map(([name, points]) => [name, Object.fromEntries(points)]));
}

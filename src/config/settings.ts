// The extension keys, which defaults, overrides, extensions and libraries share.

import type { DefineMacros, Directives, Extension } from "../../schema/generated/types.ts";
import type { Macro } from "../model/project.ts";
import type { Scalar } from "../model/scalars.ts";
import { buildSettings, combineSettings, type Settings, type Values } from "../model/settings.ts";
import type { Field } from "./field.ts";
import { present, readLine, readLines, readPaths, readWords } from "./values.ts";

function macroName(field: Field<unknown>, name: string): string | undefined {
  if (/^[A-Za-z_]\w*(\([\w, .]*\))?$/.test(name)) return name;
  const [, bare, value] = /^(?:-D)?(\w+)(?:=(.*))?$/.exec(name) ?? [];
  const example = bare ? `${bare} = ${value === undefined ? "true" : JSON.stringify(value)}` : "LEVEL = 3";
  return field.fail(`${JSON.stringify(name)} is not a macro's name`, `Write define-macros = { ${example} }`);
}

function readMacro(field: Field<unknown>, written: string, value: Field<unknown> | undefined): Macro | undefined {
  const name = macroName(field, written);
  if (name === undefined) return undefined;
  if (typeof value?.value === "number" && /inf|nan/i.test(value.text))
    return value.fail(`C has no number ${value.text}`, 'Write "INFINITY" or "NAN", which <math.h> defines.');
  return value === undefined || value.value === true ? { name } : { name, value: readLine(value) ?? "" };
}

function readDefinedMacros(field: Field<DefineMacros | undefined>, version: string): Macro[] {
  const pairs = field.items().map((pair) => {
    const [name, value, ...more] = pair.items();
    if (name && more.length === 0) return readMacro(name, name.text, value);
    return pair.fail("a macro is a name and at most one value", 'Write ["FAST"] or ["LEVEL", "3"].');
  });
  const on = field.members().filter((member) => member.value !== false);
  return present([...pairs, ...on.map((member) => readMacro(member, member.key, member))]).map((macro) =>
    macro.value ? { ...macro, value: macro.value.replaceAll("{version}", version) } : macro,
  );
}

function readCythonValue(member: Field<unknown>): Scalar {
  // There, 3.0 names a version.
  const isLevel = /^language[-_]level$/.test(member.key) && (member.value === 2 || member.value === 3);
  return isLevel ? (member.value as number) : member.scalar;
}

/** Names as Cython spells them: `-` becomes `_`, and the table that TOML makes of `optimize.use_switch` is undone. */
export function readCythonSettings(field: Field<Directives | undefined>): Record<string, Scalar> {
  const named = field
    .members()
    .flatMap((member): [string, Field<unknown>][] =>
      typeof member.value === "object"
        ? member.members().map((inner) => [`${member.key}.${inner.key}`, inner])
        : [[member.key, member]],
    );
  const pairs = named.map(([name, member]): [string, Scalar] | undefined =>
    /^[A-Za-z][\w.-]*$/.test(name)
      ? [name.replaceAll("-", "_"), readCythonValue(member)]
      : member.fail(
          `${JSON.stringify(name)} cannot be the name of a Cython setting`,
          "Names look like `boundscheck` or `optimize.use_switch`.",
        ),
  );
  return Object.fromEntries(present(pairs));
}

/** The schema has checked that each field suits its key's type. */
const READERS: { [Type in keyof Values]: (field: Field<never>, version: string) => Values[Type] } = {
  files: (field) => readPaths(field, "anywhere-or-out"),
  folders: (field) => readPaths(field, "anywhere-or-out"),
  arguments: readWords,
  names: readLines,
  words: readWords,
  macros: readDefinedMacros,
  directives: readCythonSettings,
  single: (field) => field.value,
};

export function readSettings(table: Field<Omit<Extension, "name"> | undefined>, version: string): Settings {
  for (const library of table.get("libraries").items()) {
    const bare = /^-l(.+)/.exec(library.value)?.[1];
    if (bare) library.fail(`a library is named without -l`, `Write "${bare}".`);
  }
  const settings = buildSettings(({ name, type }) => READERS[type](table.get(name) as Field<never>, version));
  const turnedOff = table
    .get("define-macros")
    .members()
    .filter((member) => member.value === false);
  return combineSettings([
    settings,
    { undefMacros: present(turnedOff.map((member) => macroName(member, member.key))) },
  ]);
}

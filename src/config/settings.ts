// The extension keys, which defaults, overrides, extensions and libraries share.
import type { DefineMacros, Directives, Extension } from "../../schema/generated/types.ts";
import type { Macro, Scalar, Settings } from "../model/project.ts";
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
  return value === undefined || value.value === true ? { name } : { name, value: readLine(value) ?? "" };
}

function readMacros(field: Field<DefineMacros | undefined>): { defined: Macro[]; undefined: string[] } {
  const pairs = field.items().map((pair) => {
    const [name, value, ...more] = pair.items();
    if (name && more.length === 0) return readMacro(name, name.text, value);
    return pair.fail("a macro is a name and at most one value", 'Write ["FAST"] or ["LEVEL", "3"].');
  });
  const on = field.members().filter((member) => member.value !== false);
  const off = field.members().filter((member) => member.value === false);
  return {
    defined: present([...pairs, ...on.map((member) => readMacro(member, member.key, member))]),
    undefined: present(off.map((member) => macroName(member, member.key))),
  };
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
      ? [name.replaceAll("-", "_"), member.value as Scalar]
      : member.fail(
          `${JSON.stringify(name)} cannot be the name of a Cython setting`,
          "Names look like `boundscheck` or `optimize.use_switch`.",
        ),
  );
  return Object.fromEntries(present(pairs));
}

export function readSettings(table: Field<Omit<Extension, "name"> | undefined>, version: string): Settings {
  const macros = readMacros(table.get("define-macros"));
  const { language, visibility, optional } = table.value ?? {};
  for (const library of table.get("libraries").items()) {
    const bare = /^-l(.+)/.exec(library.value)?.[1];
    if (bare) library.fail(`a library is named without -l`, `Write "${bare}".`);
  }
  return {
    sources: readPaths(table.get("sources"), "anywhere-or-out"),
    includeDirs: readPaths(table.get("include-dirs"), "anywhere-or-out"),
    defineMacros: macros.defined.map((macro) =>
      macro.value ? { ...macro, value: macro.value.replaceAll("{version}", version) } : macro,
    ),
    undefMacros: [...readWords(table.get("undef-macros")), ...macros.undefined],
    libraries: readLines(table.get("libraries")),
    libraryDirs: readPaths(table.get("library-dirs"), "anywhere-or-out"),
    runtimeLibraryDirs: readWords(table.get("runtime-library-dirs")),
    extraObjects: readPaths(table.get("extra-objects"), "anywhere-or-out"),
    extraCompileArgs: readWords(table.get("extra-compile-args")),
    cArgs: readWords(table.get("c-args")),
    cxxArgs: readWords(table.get("cxx-args")),
    extraLinkArgs: readWords(table.get("extra-link-args")),
    swigOpts: readWords(table.get("swig-opts")),
    depends: readPaths(table.get("depends"), "anywhere-or-out"),
    exportSymbols: readLines(table.get("export-symbols")),
    uses: readLines(table.get("uses")),
    directives: readCythonSettings(table.get("directives")),
    ...(language && { language }),
    ...(visibility && { visibility }),
    ...(optional !== undefined && { optional }),
  };
}

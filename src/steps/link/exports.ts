// What each binary exports: the list that the linker gets, and the check of what it made.
import { type Diagnostic, error, warning } from "../../base/diagnostics.ts";
import type { Unit } from "../../model/sources.ts";

/** An export list cannot bring back a symbol that the compiler has hidden. */
export function hidesSymbols(unit: Unit): boolean {
  const { visibility = "hidden", exportSymbols } = unit.settings;
  return visibility === "hidden" && exportSymbols.length === 0 && !hasOwnExportList(unit);
}

/** Linkers take only one list, so the user's own takes the place of ours. */
export function hasOwnExportList({ settings }: Unit): boolean {
  const args = [...settings.extraLinkArgs, ...settings.extraObjects.map(({ text }) => text)];
  return args.some((arg) => /-version-script|-(un)?exported_symbol|^[-/]DEF:|\.def$/i.test(arg));
}

const shortName = ({ name }: Unit) =>
  name
    .replace(/\.__init__$/, "")
    .split(".")
    .at(-1) as string;

/** Undefined for a name beyond ASCII, which Python encodes. */
export function plainInitFunction(unit: Unit): string | undefined {
  const name = unit.kind === "extension" ? shortName(unit) : unit.name.replace(/\W/g, "_");
  return /^\w+$/.test(name) ? `PyInit_${name}` : undefined;
}

/** Whether Python may call this symbol to import the unit. */
export function isInitFunction(symbol: string, unit: Unit): boolean {
  const plain = plainInitFunction(unit);
  return plain ? symbol.replace(/^PyModExport_/, "PyInit_") === plain : /^Py(Init|ModExport)U_/.test(symbol);
}

/** What linkers and start-up files export by themselves. */
const LINKER_MADE =
  /^(_init|_fini|_end|_edata|__bss_start|_?_bss_(start|end)__|__end__|_?_?mh_\w+_header|__dso_handle)$/;

export function abbreviateList(names: readonly string[]): string {
  return names.slice(0, 5).join(", ") + (names.length > 5 ? ` and ${names.length - 5} more` : "");
}

export function missingInit(unit: Unit, defined: readonly string[]): Diagnostic {
  const wanted = plainInitFunction(unit) ?? "its PyInitU_ function";
  const others = defined.filter((name) => name.startsWith("PyInit") && name !== wanted);
  const isMangled = defined.some((name) => /^(_Z\d+|\?)PyInit/.test(name) && name.includes(wanted));
  const hint = isMangled
    ? 'It has a C++ name: declare it with PyMODINIT_FUNC, or as extern "C".'
    : others.length > 0
      ? `Its sources define ${abbreviateList(others)}: the extension's name must end as its init function does.`
      : "Define it with PyMODINIT_FUNC. Code that is no Python module belongs in [[tool.pyxbuild.libraries]].";
  return error(`${unit.name} does not export ${wanted}, so Python could not import it`, unit.at, hint);
}

/** `declared` is what the linker was told to export, if it was told. With `exact`, nothing else should be there. */
export function compareExports(
  unit: Unit,
  exported: readonly string[],
  declared: readonly string[],
  exact: boolean,
): Diagnostic[] {
  const [present, wanted] = [new Set(exported), new Set(declared)];
  // The compiler may drop a C++ inline function or template that it has no more use for.
  const missing = declared.filter((name) => !present.has(name) && !/^(_Z|\?)/.test(name));
  const extra = exact ? exported.filter((name) => !wanted.has(name) && !LINKER_MADE.test(name)) : [];
  const problems: Diagnostic[] = [];
  if (missing.length > 0) {
    const hint = "Look for a link argument that hides it, or a declaration with hidden visibility.";
    problems.push(error(`${unit.name} was linked, but does not export ${abbreviateList(missing)}`, unit.at, hint));
  }
  if (extra.length > 0) {
    const hint = "Name them in export-symbols, or take the dllexport mark off them.";
    problems.push(
      warning(`${unit.name} also exports ${abbreviateList(extra)}, which it does not declare`, undefined, hint),
    );
  }
  return problems;
}

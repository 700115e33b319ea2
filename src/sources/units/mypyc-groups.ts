// Which modules a table of `mypyc` compiles, and what the extension that holds their code is called.
import { error } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import { isPython } from "../../model/file-kinds.ts";
import type { Entry, MypycSpec } from "../../model/project.ts";
import type { Layout, MypycGroup } from "../../model/sources.ts";
import { deriveModuleName } from "../packages/names.ts";
import { nothingAt, type Selection } from "./source-files.ts";

/** mypyc adds it to a group's name. */
export const GROUP_ENDING = "__mypyc";

/** mypy takes the first that configures it. */
export const MYPY_CONFIGURATIONS = ["mypy.ini", ".mypy.ini", "pyproject.toml", "setup.cfg"];

/** Where mypyc itself would put it: the compiled code works out each `__file__` from there. */
function groupName(modules: readonly string[]): string {
  const names = modules.map((name) => name.replace(/\.__init__$/, ""));
  return (names.length === 1 ? names[0] : `_${hashValue(names).slice(0, 20)}`) + GROUP_ENDING;
}

export function groupModules(
  { mypyArgs, stripAsserts }: MypycSpec,
  files: readonly Entry[],
  layout: Layout,
  selection: Selection,
): MypycGroup | undefined {
  const { observer, problems } = selection;
  const modules = files.flatMap((file) => {
    const { text: path, at } = file;
    if (observer.kind(path) !== "file") problems.push(nothingAt(file, selection));
    else if (!isPython(path))
      problems.push(error(`mypyc compiles only .py files, not ${path}`, at, "Narrow the pattern, or use exclude."));
    // `python -m` cannot run an extension, so that file stays as it is.
    else if (!/(^|\/)__main__\.py$/.test(path)) return { name: deriveModuleName(path, layout, observer), path };
    return [];
  });
  if (modules.length === 0) return undefined;
  modules.sort((a, b) => (a.name < b.name ? -1 : 1));
  return { name: groupName(modules.map(({ name }) => name)), modules, mypyArgs, stripAsserts };
}

// The variables under which a command finds the chosen Python, and the project as it was built in place.
import { mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join, posix, resolve } from "node:path";
import { replaceFile } from "../base/atomic.ts";
import { warning } from "../base/diagnostics.ts";
import { hashValue } from "../base/digest.ts";
import { tryStat } from "../base/snapshot.ts";
import type { Prepared } from "../build/prepare.ts";
import { hookName } from "../editable/hook.ts";
import { readRecord } from "../editable/record.ts";
import type { BuiltBinary, Context } from "../model/events.ts";
import type { Layout } from "../model/sources.ts";
import type { Interpreter } from "../model/toolchain.ts";
import { environmentsFolder } from "../toolchain/python/provision.ts";

export type Variables = Record<string, string>;

/** A folder of links, by name. It lasts, since a command may keep the paths that it saw. */
function folderOfLinks(links: Readonly<Record<string, string>>): string {
  const folder = join(environmentsFolder(), `links-${hashValue(links).slice(0, 24)}`);
  for (const [name, target] of Object.entries(links)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (!tryStat(path)) replaceFile(path, (partial) => symlinkSync(target, partial, "junction"));
  }
  return folder;
}

/** Beside /usr/bin/python3.12, `python3` may be another version and `python` absent. */
function pythonFolders({ executable }: Interpreter): string[] {
  const folder = dirname(executable);
  if (process.platform === "win32") return [folder, join(folder, "Scripts")];
  const isChosen = (name: string) =>
    tryStat(join(folder, name)) && realpathSync(join(folder, name)) === realpathSync(executable);
  return isChosen("python") && isChosen("python3")
    ? [folder]
    : [folderOfLinks({ python: executable, python3: executable }), folder];
}

/** A package may lie in a folder of another name, where no entry of the path would lead to it. */
function importFolders({ packages, importRoots }: Layout, { observer, report }: Context): string[] {
  const links: Variables = {};
  for (const { name, folder } of packages) {
    const parent = packages.find((other) => other.name === name.replace(/\.?[^.]*$/, ""));
    const path = name.replaceAll(".", "/");
    const usual = parent
      ? [posix.join(parent.folder, posix.basename(path))]
      : importRoots.map((root) => posix.join(root, path));
    if (usual.includes(folder)) continue;
    if (!parent) links[path] = resolve(observer.root, folder);
    else {
      const message = `the command cannot import ${name}, since ${folder} is not inside its parent's folder`;
      report(warning(message, undefined, "Use an editable install for it: pip install -e ."));
    }
  }
  const roots = importRoots.map((root) => resolve(observer.root, root));
  return Object.keys(links).length > 0 ? [folderOfLinks(links), ...roots] : roots;
}

/** An editable install's hook would import its own modules, of another profile. It stands aside for its own builds. */
function withoutEditableHook(project: string, { sysPath }: Interpreter): Variables {
  const hook = sysPath.map((folder) => join(folder, hookName(project))).find((path) => tryStat(`${path}.pth`));
  return hook ? { PYXBUILD_EDITABLE_BUILDING: readRecord(hook).folder } : {};
}

/** Puts `entries` before those that the variable has. */
export function leading(name: string, entries: readonly string[], separator = delimiter): Variables {
  // Windows spells it Path, and two spellings would be two variables.
  const isSame = (key: string) => process.platform === "win32" && key.toUpperCase() === name;
  const spelled = Object.keys(process.env).find(isSame) ?? name;
  return { [spelled]: [...entries, process.env[name]].filter(Boolean).join(separator) };
}

export function projectVariables(
  { project, layout }: Prepared,
  binaries: readonly BuiltBinary[],
  python: Interpreter,
  context: Context,
): Variables {
  const programs = binaries.filter(({ kind }) => kind === "executable").map(({ path }) => resolve(project.root, path));
  return {
    ...leading("PATH", [...pythonFolders(python), ...new Set(programs.map((path) => dirname(path)))]),
    ...leading("PYTHONPATH", importFolders(layout, context)),
    ...withoutEditableHook(project.metadata.name, python),
  };
}

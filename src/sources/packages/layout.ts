import { type Diagnostic, error, throwIfErrors, warning } from "../../base/diagnostics.ts";
import { compileGlob, isGlob } from "../../base/glob.ts";
import type { Observer } from "../../base/observer.ts";
import { projectPath } from "../../base/paths.ts";
import type { Context } from "../../model/events.ts";
import { CYTHON_SOURCE_SUFFIXES, SUFFIXES } from "../../model/file-kinds.ts";
import type { Entry, Project } from "../../model/project.ts";
import type { Layout, Package } from "../../model/sources.ts";
import { backendFolders } from "../backend.ts";
import { childPath, isInProject, isListed, tidyPath } from "../folders.ts";
import { caseWarning, didYouMean, nearPath } from "../near-path.ts";
import { everythingIn, flatLayout, guessRoot } from "./guess-layout.ts";
import { packageAt, packageSubfolders, packageTree } from "./names.ts";

interface Search {
  readonly project: Project;
  readonly observer: Observer;
  /** Where top-level names are looked for. */
  readonly roots: readonly string[];
  /** `package-dir` without its root entry, longest name first. */
  readonly moved: readonly Package[];
  readonly problems: Diagnostic[];
}

/** The packages and top-level modules of a project: as configured, else as its folders suggest. */
export function discoverLayout(project: Project, context: Context): Layout {
  const { observer } = context;
  const { packages: named, pyModules: namedModules, packageDir, exclude } = project.modules;
  const moved = Object.entries(packageDir)
    .filter(([name]) => name !== "")
    .map(([name, folder]) => packageAt(name, projectPath(project.root, folder), observer))
    .sort((a, b) => b.name.length - a.name.length);
  const roots = findRoots(project, moved, observer);
  const search: Search = { project, observer, roots, moved, problems: [] };
  const unused = namedModules === undefined && named?.length === 0;
  for (const folder of unused ? [] : [...roots, ...moved.map((entry) => entry.folder)]) checkFolder(folder, search);
  throwIfErrors(search.problems);

  const found =
    named || namedModules
      ? {
          packages: (named ?? []).flatMap((entry) => namedPackages(entry, search)),
          pyModules: (namedModules ?? []).flatMap((entry) => namedModule(entry, search)),
        }
      : discovered(search);
  throwIfErrors(search.problems);
  for (const problem of search.problems) context.report(problem);

  const excluded = exclude.map(({ text }) => compileGlob(text));
  const backends = backendFolders(project);
  const kept = found.packages.filter(
    ({ name, folder }) => !backends.includes(folder) && !excluded.some((glob) => glob.matches(name)),
  );
  const packages = [...new Map(kept.toReversed().map((entry) => [entry.name, entry])).values()];
  return {
    packages: packages.sort((a, b) => (a.name < b.name ? -1 : 1)),
    pyModules: found.pyModules,
    importRoots: findImportRoots(search),
  };
}

function findRoots(project: Project, moved: readonly Package[], observer: Observer): string[] {
  const { where, packageDir, packages, pyModules } = project.modules;
  const given = where ?? (packageDir[""] === undefined ? undefined : [packageDir[""]]);
  if (given) return given.map((folder) => projectPath(project.root, folder));
  if (!packages && !pyModules) return moved.length > 0 ? [] : [guessRoot(project, observer)];

  const tops = [...(packages ?? []), ...(pyModules ?? [])]
    .map(({ text }) => text.split(".")[0] as string)
    .filter((top) => !moved.some(({ name }) => name === top));
  const holds = (root: string, top: string, strictly: boolean) => {
    const glob = compileGlob(top);
    const folders = packageSubfolders(root, observer).filter((name) => glob.matches(name));
    return (
      folders.some((name) => !strictly || packageAt(name, childPath(root, name), observer).regular) ||
      CYTHON_SOURCE_SUFFIXES.some((suffix) => isListed(childPath(root, top + suffix), observer))
    );
  };
  const rootHolding = (top: string) => {
    const order = isGlob(top) ? ["src", "."] : [".", "src"];
    return order.find((root) => holds(root, top, true)) ?? order.find((root) => holds(root, top, false));
  };
  const roots = [...new Set(tops.flatMap((top) => rootHolding(top) ?? []))];
  return roots.length > 0 ? roots : ["."];
}

function checkFolder(folder: string, { project, observer, problems }: Search): void {
  const { at } = project.modules;
  if (!isInProject(folder)) {
    const hint = "An sdist can hold only what is below pyproject.toml: move the folder there, or link to it.";
    problems.push(error(`the package folder ${folder} is outside the project`, at, hint));
  } else if (observer.kind(folder) !== "directory") {
    problems.push(error(`the package folder ${folder} does not exist`, at, didYouMean(nearPath(folder, observer))));
  } else {
    problems.push(...caseWarning(folder, at, observer));
  }
}

/** Where a dotted name may be on disk, without a file's suffix. */
function candidatePaths(name: string, { roots, moved }: Search): string[] {
  const holder = moved.find((entry) => `${name}.`.startsWith(`${entry.name}.`));
  if (holder) return [tidyPath(`${holder.folder}/${name.slice(holder.name.length).replaceAll(".", "/")}`)];
  return roots.map((root) => childPath(root, name.replaceAll(".", "/")));
}

function notFound(what: string, { text, at }: Entry, path: string, { observer }: Search): Diagnostic {
  const hint =
    didYouMean(nearPath(path, observer)) ?? 'If it is in another folder, set where = "…" in [tool.pyxbuild.modules].';
  return error(`the ${what} ${text} was not found: there is no ${path}`, at, hint);
}

/** The packages at and below `tops`, with those that `package-dir` moves taken from where it says. */
function packageTrees(tops: readonly Package[], search: Search, wanted = (_name: string) => true): Package[] {
  const { project, observer, moved } = search;
  const stays = (name: string) => wanted(name) && !moved.some((entry) => entry.name === name);
  return [...moved.filter(({ name }) => wanted(name)), ...tops.filter(({ name }) => stays(name))].flatMap((top) =>
    packageTree(top, project.modules.namespaces, observer, stays),
  );
}

function namedPackages(entry: Entry, search: Search): Package[] {
  const { observer, roots, problems } = search;
  if (!isGlob(entry.text)) {
    const places = candidatePaths(entry.text, search);
    const folder = places.find((place) => isInProject(place) && observer.kind(place) === "directory");
    if (folder) return [packageAt(entry.text, folder, observer)];
    problems.push(notFound("package", entry, places[0] ?? entry.text, search));
    return [];
  }
  // A wildcard here also matches dots, so only the text before the first one narrows the search.
  const start = entry.text.slice(0, entry.text.search(/[*?[]/));
  const wanted = (name: string) => name.startsWith(start) || start.startsWith(`${name}.`);
  const tops = roots.flatMap((root) =>
    packageSubfolders(root, observer)
      .filter(wanted)
      .map((name) => packageAt(name, childPath(root, name), observer)),
  );
  const glob = compileGlob(entry.text);
  const reached = packageTrees(tops, search, wanted);
  if (reached.length === 0 && start !== "") {
    const hint = didYouMean(nearPath(candidatePaths(start.replace(/\.$/, ""), search)[0] ?? start, observer));
    problems.push(warning(`no package matches ${entry.text}`, entry.at, hint));
  }
  return reached.filter(({ name }) => glob.matches(name));
}

function namedModule(entry: Entry, search: Search): Layout["pyModules"] {
  const places = candidatePaths(entry.text, search).filter(isInProject);
  const file = places.map((place) => `${place}.py`).find((path) => isListed(path, search.observer));
  if (file) return [{ name: entry.text, file }];
  if (!places.some((place) => SUFFIXES.pyx.some((suffix) => isListed(place + suffix, search.observer))))
    search.problems.push(notFound("module", entry, `${places[0] ?? entry.text}.py`, search));
  return [];
}

function discovered(search: Search): Pick<Layout, "packages" | "pyModules"> {
  const { project, observer, roots } = search;
  const levels = roots.map((root) => ({
    root,
    ...(root === "." ? flatLayout(project, observer) : everythingIn(root, project, observer)),
  }));
  const tops = levels.flatMap(({ packages }) => packages);
  return {
    packages: packageTrees(tops, search),
    pyModules: levels.flatMap(({ root, modules }) =>
      modules.map((name) => ({ name, file: childPath(root, `${name}.py`) })),
    ),
  };
}

function findImportRoots({ roots, moved }: Search): string[] {
  const implied = moved.flatMap(({ name, folder }) => {
    const ending = `/${name.replaceAll(".", "/")}`;
    return `./${folder}`.endsWith(ending) ? tidyPath(`./${folder}`.slice(0, -ending.length)) : [];
  });
  const all = [...new Set([...roots, ...implied])];
  return all.length > 0 ? all : ["."];
}

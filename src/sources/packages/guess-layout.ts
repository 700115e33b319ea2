// The src and flat layouts, for a project that names no packages.

import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { isCythonSource, isPyx, isStub } from "../../model/file-kinds.ts";
import type { Project } from "../../model/project.ts";
import type { Package } from "../../model/sources.ts";
import { backendFolders } from "../backend.ts";
import { childPath, isVirtualEnvironment, listFolder } from "../folders.ts";
import { isIdentifier, packageAt, packageSubfolders } from "./names.ts";

/** The names that setuptools also passes over in a flat layout. */
const BY_CONVENTION_NO_PACKAGE = new Set(
  `ci bin debian doc docs documentation manpages news newsfragments changelog test tests unit_test unit_tests example
  examples scripts tools util utils python build dist venv env requirements tasks fabfile site_scons benchmark
  benchmarks bench exercise exercises htmlcov node_modules`.split(/\s+/),
);
const BY_CONVENTION_NO_MODULE = new Set(
  `setup conftest test tests example examples build toxfile noxfile pavement dodo tasks fabfile conanfile manage
  benchmark benchmarks bench exercise exercises versioneer`.split(/\s+/),
);

/** How far down a namespace package's first module is looked for. */
const NAMESPACE_DEPTH = 8;

interface TopLevel {
  readonly packages: readonly Package[];
  /** Names of `.py` files. */
  readonly modules: readonly string[];
}

function holdsModules(folder: string, depth: number, observer: Observer): boolean {
  if (isVirtualEnvironment(folder, observer)) return false;
  if ([...listFolder(folder, observer).files].some((name) => isCythonSource(name) || isStub(name))) return true;
  return (
    depth > 0 &&
    packageSubfolders(folder, observer).some((name) => holdsModules(childPath(folder, name), depth - 1, observer))
  );
}

function candidatesIn(root: string, project: Project, observer: Observer): Package[] {
  const { modules } = project;
  return packageSubfolders(root, observer)
    .filter((name) => !backendFolders(project).includes(childPath(root, name)))
    .filter((name) => isIdentifier(name.replace(/-stubs$/, "")))
    .filter((name) => !modules.exclude.some(({ text }) => text === name || text === `${name}*`))
    .map((name) => packageAt(name, childPath(root, name), observer))
    .filter(({ regular }) => regular || modules.namespaces);
}

function modulesIn(root: string, observer: Observer): string[] {
  return [...listFolder(root, observer).files]
    .filter((name) => name.endsWith(".py") && name !== "__init__.py")
    .map((name) => name.slice(0, -3))
    .filter(isIdentifier);
}

/** Everything importable in a folder that is there for nothing else, such as `src`. */
export function everythingIn(root: string, project: Project, observer: Observer): TopLevel {
  const packages = candidatesIn(root, project, observer).filter(
    ({ regular, folder }) => regular || holdsModules(folder, NAMESPACE_DEPTH, observer),
  );
  return { packages, modules: modulesIn(root, observer) };
}

function likelyImportName(project: Project): string {
  return project.metadata.name.toLowerCase().replace(/[-.]+/g, "_");
}

function refuse(project: Project, problem: string, line: string): never {
  const hint = `Say what belongs in the wheel, for example:\n[tool.pyxbuild.modules]\n${line}`;
  throw new DiagnosticError(error(problem, project.modules.at, hint));
}

/** The one package, or else the one module, in the project's root. */
export function flatLayout(project: Project, observer: Observer): TopLevel {
  const isOwn = (name: string) => name.toLowerCase() === likelyImportName(project);
  const likeliest = (names: readonly string[]) => names.find(isOwn) ?? names[0];
  const candidates = candidatesIn(".", project, observer).filter(
    ({ name }) => isOwn(name) || !(BY_CONVENTION_NO_PACKAGE.has(name) || name.startsWith("_") || name === "src"),
  );
  const regular = candidates.filter((candidate) => candidate.regular);
  // Beside a regular package, other folders are not searched in depth: they may be large trees of data.
  const depth = regular.length > 0 ? 0 : NAMESPACE_DEPTH;
  let packages = candidates.filter((candidate) => candidate.regular || holdsModules(candidate.folder, depth, observer));
  if (regular.length === 1 && regular.some(({ name }) => isOwn(name))) packages = regular;

  const names = packages.map(({ name }) => name).filter((name) => !name.endsWith("-stubs"));
  if (names.length > 1) {
    const line = `packages = ["${likeliest(names)}", "${likeliest(names)}.*"]`;
    refuse(project, `several folders could be the project's package: ${names.join(", ")}`, line);
  }
  if (packages.length > 0) return { packages, modules: [] };

  const modules = modulesIn(".", observer).filter(
    (name) => isOwn(name) || !(BY_CONVENTION_NO_MODULE.has(name) || /^_|^test_/.test(name)),
  );
  if (modules.length > 1) {
    const line = `py-modules = ["${likeliest(modules)}"]  # or [] for none`;
    refuse(project, `several files could be the project's module: ${modules.join(".py, ")}.py`, line);
  }
  return { packages, modules };
}

/** `src` if it holds Python code, rather than only the C or Cython sources of a package that lies beside it. */
export function guessRoot(project: Project, observer: Observer): string {
  const { files } = listFolder("src", observer);
  if (files.has("__init__.py")) {
    const line = `package-dir = { ${likelyImportName(project)} = "src" }`;
    refuse(project, "src has an __init__.py, so it is a package itself, but its name is not known", line);
  }
  const { packages, modules } = everythingIn("src", project, observer);
  if (packages.some(({ regular }) => regular)) return "src";
  if (packageAt("", likelyImportName(project), observer).regular) return ".";
  if (packages.length > 0 || modules.length > 0) return "src";
  const hasCython = [...files].some(isPyx);
  return hasCython && flatLayout(project, observer).packages.length === 0 ? "src" : ".";
}

// The build backend that a project carries in `backend-path`.
import { type Diagnostic, note, warning } from "../base/diagnostics.ts";
import { expandGlob } from "../base/glob.ts";
import type { Observer } from "../base/observer.ts";
import { parseRequirement } from "../config/requirements.ts";
import type { Project } from "../model/project.ts";
import { childPath, isListed } from "./folders.ts";
import { escapeGlob } from "./manifest/rule.ts";
import { isPrunedFolder } from "./pruned.ts";

export const BACKEND_MODULE = "pyxbuild_backend";
export const BACKEND_DISTRIBUTION = "pyxbuild-backend";
/** On an index, these are strangers' to take. */
export const OWN_NAMES = [BACKEND_DISTRIBUTION, "pyxbuild"];
export const BACKEND_FOLDER = "_pyxbuild";

/** What installers need of a carried backend. */
const ESSENTIALS = [`${BACKEND_MODULE}.py`, "pyxbuild.zip"];

const VENDOR = "Run `pyxbuild vendor`, so that the project carries its backend.";

/** Those that hold nothing else, and so never reach a wheel. */
export function backendFolders({ backend }: Project): string[] {
  return backend.name === BACKEND_MODULE ? backend.folders.map(({ text }) => text).filter((text) => text !== ".") : [];
}

export function backendFiles({ backend }: Project, observer: Observer): string[] {
  const top = /^\w+/.exec(backend.name ?? "")?.[0];
  if (!top) return [];
  const patterns = backend.folders.flatMap(({ text }) =>
    text === "." ? [`${top}.py`, `${top}/**`, "pyxbuild.zip"] : [`${escapeGlob(text)}/**`],
  );
  return patterns.flatMap((pattern) => expandGlob(pattern, observer, isPrunedFolder));
}

/** Undefined unless every file that an installer needs is there. */
export function carriedBackend({ backend }: Project, observer: Observer): string | undefined {
  const holdsAll = (folder: string) => ESSENTIALS.every((name) => isListed(childPath(folder, name), observer));
  return backend.folders.find(({ text }) => holdsAll(text))?.text;
}

/** Why a stranger could not install the sdist, or not safely. */
export function backendProblems(project: Project, observer: Observer): Diagnostic[] {
  const { backend, buildRequires } = project;
  const asked = buildRequires.flatMap(({ text, at }) => {
    const { name, url } = parseRequirement(text);
    if (url || !OWN_NAMES.includes(name)) return [];
    const message = `installers will ask an index for ${name}, and run whatever is published under that name`;
    return (name === BACKEND_DISTRIBUTION ? note : warning)(message, at, VENDOR);
  });
  const [folder] = backend.folders;
  if (backend.name !== BACKEND_MODULE || carriedBackend(project, observer)) return asked;
  if (folder)
    return [...asked, warning(`the sdist lacks its build backend, which is not in ${folder.text}`, folder.at, VENDOR)];
  const isRequired = buildRequires.some(({ text }) => parseRequirement(text).name === BACKEND_DISTRIBUTION);
  return isRequired ? asked : [...asked, note(`nothing provides ${BACKEND_MODULE} to installers`, backend.at, VENDOR)];
}

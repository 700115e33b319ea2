// Files that an sdist should have and lacks, or has and should not.
import { type Diagnostic, warning } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import type { Project } from "../../model/project.ts";
import type { ManifestStep } from "../../model/sources.ts";
import { isListed, isVirtualEnvironment } from "../folders.ts";
import { readSource } from "../scan/source-text.ts";

const LARGE_MB = 10;
const SECRET_NAME = /(?:^|\/)(?:\.env(?:\.[^/]*)?|\.pypirc|\.netrc|\.git-credentials|id_(?:rsa|dsa|ecdsa|ed25519))$/;
const MAYBE_SECRET = /\.env|\.pypirc$|\.netrc$|credentials$|id_[a-z25519]+$|\.(?:pem|key|p12|pfx)$/;

type Origin = (path: string) => ManifestStep | undefined;

function isSecret(path: string, observer: Observer): boolean {
  if (!MAYBE_SECRET.test(path)) return false;
  if (SECRET_NAME.test(path)) return !/\.(example|sample|template|dist)$/.test(path);
  if (/\.(pem|key)$/.test(path)) return readSource(path, observer).includes("PRIVATE KEY-----");
  return /\.(p12|pfx)$/.test(path);
}

function unwanted(path: string, problem: string, originOf: Origin): Diagnostic {
  const step = originOf(path);
  const hint = `It comes from: ${step?.by}. To leave it out, add the rule: exclude ${path}`;
  return warning(`the sdist holds ${path}, which ${problem}`, step?.at ?? { file: path }, hint);
}

export function secretWarnings(files: readonly string[], originOf: Origin, observer: Observer): Diagnostic[] {
  return files
    .filter((path) => isSecret(path, observer))
    .map((path) => unwanted(path, "looks like a secret", originOf));
}

export function largeFileWarnings(files: readonly string[], sizes: readonly number[], originOf: Origin): Diagnostic[] {
  return files.flatMap((path, index) => {
    const megabytes = (sizes[index] ?? 0) / 1e6;
    return megabytes > LARGE_MB ? unwanted(path, `is very large (${Math.round(megabytes)} MB)`, originOf) : [];
  });
}

/** A wildcard that starts at the root also finds what tools have put there. */
export function foreignFolderWarnings(files: readonly string[], originOf: Origin, observer: Observer): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  let prefix = "/";
  for (const path of files) {
    if (path.startsWith(prefix) || !path.includes("/")) continue;
    const folder = path.slice(0, path.indexOf("/"));
    prefix = `${folder}/`;
    const isCache = isListed(`${folder}/CACHEDIR.TAG`, observer);
    const what = isVirtualEnvironment(folder, observer) ? "a virtual environment" : isCache && "a tool's cache";
    const hint = `To leave them out, add the rule: prune ${folder}`;
    if (what) warnings.push(warning(`the sdist holds files of ${folder}, which is ${what}`, originOf(path)?.at, hint));
  }
  return warnings;
}

export function readmeWarnings(files: readonly string[], project: Project): Diagnostic[] {
  if (project.metadata.readme || files.some((path) => /^readme(\.[^/]*)?$/i.test(path))) return [];
  return [warning("the sdist has no README", undefined, 'Add README.md, and readme = "README.md" to [project].')];
}

/** One warning for each step that takes away files which one user needs. */
export function lossWarnings(lost: readonly { path: string; user: ManifestStep; remover?: ManifestStep }[]) {
  const groups = new Map<string, (typeof lost)[number][]>();
  for (const loss of lost) {
    const key = `${loss.remover?.by}\0${loss.user.by}`;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(loss);
  }
  return [...groups.values()].map((group): Diagnostic => {
    const { path, user, remover } = group[0] as (typeof lost)[number];
    const what = `${path}${group.length > 1 ? ` and ${group.length - 1} more` : ""}, which ${user.by} needs`;
    const effect = "A build from the sdist will fail or differ.";
    if (remover?.at)
      return warning(
        `"${remover.by}" removes ${what}`,
        remover.at,
        `${effect} Narrow the rule, or include the file after it.`,
      );
    const cause = remover ? `It is ${remover.by}: move it.` : "Check the letter case of its name.";
    return warning(`the sdist lacks ${what}`, user.at, `${effect} ${cause}`);
  });
}

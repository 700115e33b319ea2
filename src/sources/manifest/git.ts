import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { runProgram } from "../../base/process.ts";
import { isGitArchive, scmVariable } from "../../config/scm/records.ts";
import { holdingRepository } from "../../config/scm/repository.ts";
import type { Context } from "../../model/events.ts";
import type { Project } from "../../model/project.ts";
import type { ManifestStep } from "../../model/sources.ts";
import { isUnpackedSdist } from "../folders.ts";
import { escapeGlob, globRule, listRule, type Rule } from "./rule.ts";

async function git(args: readonly string[], { observer, signal }: Context): Promise<string> {
  const program = observer.which("git");
  // A repository's configuration can name a file-system monitor and hooks: programs that listing must not start.
  const inert = ["--no-optional-locks", "-c", "core.fsmonitor=", "-c", "core.hooksPath=/dev/null"];
  const result = program ? await runProgram([program, ...inert, ...args], { cwd: observer.root, signal }) : undefined;
  if (result?.ok) return result.stdout;
  signal.throwIfAborted();
  const cause = result ? "git could not list the project's files" : "git is not installed";
  const hint = `${result ? "Run git init and git add" : "Install git"}, or set git = false in [tool.pyxbuild.manifest].`;
  const failure = error(`manifest.git is on, but ${cause}`, { file: "pyproject.toml" }, hint);
  throw new DiagnosticError({ ...failure, ...(result && { detail: result.stderr }) });
}

/** An sdist, an archive of the repository, or a copy that is told its version because it has no repository. */
function isExported(name: string, observer: Observer): boolean {
  if (observer.kind(".git") !== "missing") return false;
  if (isUnpackedSdist(observer) || isGitArchive(observer)) return true;
  return Boolean(scmVariable("PRETEND_VERSION", name, observer)) && !holdingRepository(observer.root);
}

/** Adds the files that git tracks. In an export, those are the files that are there. */
export async function gitRules({ metadata }: Project, context: Context): Promise<Rule[]> {
  const { observer } = context;
  const step: ManifestStep = { effect: "added", by: "tracked by git" };
  if (isExported(metadata.name, observer)) return [globRule("**", step)];

  observer.fingerprint(await git(["rev-parse", "--git-path", "index"], context));
  // Each submodule has an index of its own, which is not watched.
  if (observer.kind(".gitmodules") === "file") observer.distrust();
  const listing = await git(["ls-files", "-z", "--stage", "--recurse-submodules"], context);
  const entries = listing.split("\0").filter(Boolean);
  const entryPath = (entry: string) => entry.slice(entry.indexOf("\t") + 1);
  const files = listRule(entries.map((entry) => [entryPath(entry), step]));
  // To git a link to a folder is one file; an sdist gets what is in the folder.
  const linkedFolders = entries
    .filter((entry) => entry.startsWith("120000") && observer.kind(entryPath(entry)) === "directory")
    .map((entry) => globRule(`${escapeGlob(entryPath(entry))}/**`, step));
  return [files, ...linkedFolders].map((rule) => ({ ...rule, spellsOut: () => false }));
}

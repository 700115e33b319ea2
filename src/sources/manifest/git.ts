import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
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

/** Adds the files that git tracks. In an unpacked sdist, those are the files that are there. */
export async function gitRules(context: Context): Promise<Rule[]> {
  const { observer } = context;
  const step: ManifestStep = { effect: "added", by: "tracked by git" };
  if (isUnpackedSdist(observer) && observer.kind(".git") === "missing") return [globRule("**", step)];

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

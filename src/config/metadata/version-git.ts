// The version from git tags, numbered as setuptools-scm numbers it but without the date, which no rebuild could repeat.
import pep440 from "@renovatebot/pep440";
import type { Observer } from "../../base/observer.ts";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import type { Field } from "../field.ts";
import { normalizeName } from "../requirements.ts";
import { normalizeVersion } from "../versions.ts";

/** An unpacked sdist may lie inside some other repository, so its own record comes first. */
function versionOfSdist(name: string, observer: Observer): string | undefined {
  const headers =
    observer
      .read("PKG-INFO")
      ?.toString()
      .split(/\r?\n\r?\n/)[0] ?? "";
  const header = (key: string) => new RegExp(`^${key}: *(\\S+)`, "m").exec(headers)?.[1] ?? "";
  return normalizeName(header("Name")) === normalizeName(name) ? normalizeVersion(header("Version")) : undefined;
}

/** The release that work after `tag` leads to: 1.2.3 to 1.2.4, 2.0rc1 to 2.0rc2, 2.0.dev0 to 2.0. */
function nextVersion(tag: string): string {
  const version = pep440.explain(tag)?.public ?? tag;
  if (version.includes(".dev")) return version.replace(/\.dev\d+$/, "");
  return version.replace(/\d+$/, (last) => String(BigInt(last) + 1n));
}

export async function versionFromGit(
  field: Field<unknown>,
  name: string,
  context: Context,
): Promise<string | undefined> {
  const { observer, signal } = context;
  const recorded = observer.kind(".git") === "missing" && versionOfSdist(name, observer);
  if (recorded) return recorded;
  // A commit, a tag or an edit to any tracked file changes the answer.
  observer.distrust();
  const describe = ["describe", "--tags", "--long", "--dirty", "--always", "--abbrev=9", "--match", "*[0-9]*"];
  const result = await runProgram(["git", "-c", "core.fsmonitor=false", ...describe], { cwd: observer.root, signal });
  signal.throwIfAborted();
  if (!result.ok) {
    const cause = result.stderr.trim().split("\n")[0] || `git ${result.ending}`;
    const hint =
      result.exitCode === undefined ? "Install git." : "Build from a clone of the repository, or from an sdist.";
    return field.fail(`the version comes from git, which failed: ${cause}`, hint);
  }
  const [, tag, distance, commit, dirty] = /^(.+)-(\d+)-(g[0-9a-f]+)(-dirty)?$/.exec(result.stdout.trim()) ?? [];
  if (tag === undefined) {
    const hint = "Add one, as with `git tag v0.1.0`; in a shallow clone, run `git fetch --unshallow --tags`.";
    return field.fail("the version comes from git, but no tag with a version leads to this commit", hint);
  }
  const version = normalizeVersion(tag) ?? normalizeVersion(tag.replace(/^.*?[-_/](?=v?\d)/, ""));
  if (!version)
    return field.fail(`the latest git tag, ${tag}, is not a version`, "Tag a release as in `git tag v1.2.0`.");
  if (distance === "0" && !dirty) return version;
  return `${nextVersion(version)}.dev${distance}+${commit}${dirty ? ".dirty" : ""}`;
}

// The version of a project that takes it from git, wherever its tree has come from.

import { basename } from "node:path";
import { note } from "../../base/diagnostics.ts";
import type { Context } from "../../model/events.ts";
import { normalizeVersion } from "../versions.ts";
import { archivedRevision, scmVariable, versionOfSdist } from "./records.ts";
import { refuse } from "./refuse.ts";
import { Repository } from "./repository.ts";
import { type Revision, versionInTag } from "./revision.ts";
import { versionFormatter } from "./schemes.ts";
import type { ScmSettings } from "./settings.ts";

export interface FoundVersion {
  readonly version: string;
  readonly revision?: Revision;
  /** It is that of an unpacked sdist, whose version files are right as they are. */
  readonly packed?: boolean;
}

function checked(text: string, origin: string): string {
  const version = normalizeVersion(text);
  if (version) return version;
  throw refuse(
    `${JSON.stringify(text)}, from ${origin}, is not a valid version`,
    "Versions look like 1.4 or 2.0.1rc1.",
  );
}

/** An sdist keeps its version when it is committed to another repository; a stray PKG-INFO in a checkout gives none. */
async function packedVersion(name: string, repository: Repository | undefined, context: Context) {
  const version = versionOfSdist(name, context.observer);
  if (!version || repository?.way !== ".") return version;
  if (!(await repository.tracks("PKG-INFO")) && (await repository.hasTag())) return undefined;
  const hint = "If this is no imported sdist, remove that file.";
  context.report(note(`the version is ${version}, as PKG-INFO says, whatever the tags`, { file: "PKG-INFO" }, hint));
  return version;
}

function fallbackVersion(settings: ScmSettings, cause: string, remedy: string, { observer }: Context): string {
  const { parentdir_prefix_version: prefix, fallback_version: fallback } = settings.table.value ?? {};
  const folder = basename(observer.root);
  const named =
    prefix !== undefined && folder.startsWith(prefix) && versionInTag(folder.slice(prefix.length), settings);
  if (named) return named;
  if (fallback !== undefined) return checked(fallback, "fallback_version");
  throw refuse(`the version comes from git, but ${cause}`, `${remedy}, or set SETUPTOOLS_SCM_PRETEND_VERSION.`);
}

/** Throws a DiagnosticError, with no place, where there is none. */
export async function versionFromGit(settings: ScmSettings, name: string, context: Context): Promise<FoundVersion> {
  const { observer } = context;
  const format = versionFormatter(settings);
  const unread = scmVariable("OVERRIDES", name, observer) ?? scmVariable("PRETEND_METADATA", name, observer);
  if (unread) {
    const hint = "Unset it, and set SETUPTOOLS_SCM_PRETEND_VERSION or the keys of [tool.setuptools_scm].";
    throw refuse(`pyxbuild cannot honour ${unread.name}, and the version might differ without it`, hint);
  }
  const pretended = scmVariable("PRETEND_VERSION", name, observer);
  if (pretended) return { version: checked(pretended.value, pretended.name) };

  const repository = Repository.around(settings, context);
  const packed = await packedVersion(name, repository, context);
  if (packed) return { version: packed, packed: true };

  const at = (revision: Revision) => {
    const epoch = observer.env("SOURCE_DATE_EPOCH") ?? "";
    const now = /^\d{1,11}$/.test(epoch) ? new Date(Number(epoch) * 1000) : new Date();
    return { version: checked(format(revision, now), "the version scheme"), revision };
  };
  const archived = archivedRevision(settings, observer);
  if (archived?.tag) return at({ distance: 0, dirty: false, ...archived, tag: archived.tag });
  if (archived) {
    const remedy = "Build from a clone, or from the archive of a tag";
    return { version: fallbackVersion(settings, ".git_archival.txt names no tag of this project", remedy, context) };
  }

  // A commit, a tag or an edit to any tracked file changes the answer.
  observer.distrust();
  if (await repository?.isOwn()) return at(await (repository as Repository).revision(name));
  const [cause, remedy] = repository
    ? [
        `the repository in ${repository.folder} may be another project's`,
        `If it is this one's, commit the project and set root = "${repository.way}" in [tool.setuptools_scm]`,
      ]
    : ["this is no git repository", "Build from a clone or from an sdist"];
  return { version: fallbackVersion(settings, cause, remedy, context) };
}

// Asks git where the project stands, once it is sure that the repository and the tag are the project's own.

import { realpathSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { warning } from "../../base/diagnostics.ts";
import { toPosix } from "../../base/paths.ts";
import { runProgram } from "../../base/process.ts";
import { tryStat } from "../../base/snapshot.ts";
import type { Context } from "../../model/events.ts";
import { normalizeName } from "../requirements.ts";
import { PYPROJECT } from "../root.ts";
import { normalizeVersion } from "../versions.ts";
import { refuse } from "./refuse.ts";
import { nodeName, type Revision, splitDescription, versionInTag } from "./revision.ts";
import type { ScmSettings } from "./settings.ts";

/** A hook of another repository leaves these set. */
const OWN_REPOSITORY = { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined, LC_ALL: "C" };
const FETCH_ALL = "run `git fetch --unshallow --tags`";

export function holdingRepository(start: string): string | undefined {
  if (tryStat(join(start, ".git"))) return realpathSync(start);
  return dirname(start) === start ? undefined : holdingRepository(dirname(start));
}

export class Repository {
  readonly folder: string;
  readonly #settings: ScmSettings;
  readonly #context: Context;

  private constructor(folder: string, settings: ScmSettings, context: Context) {
    this.folder = folder;
    this.#settings = settings;
    this.#context = context;
  }

  /** The one at or above the settings' root. It need not be the project's. */
  static around(settings: ScmSettings, context: Context): Repository | undefined {
    const folder = holdingRepository(settings.root);
    return folder ? new Repository(folder, settings, context) : undefined;
  }

  /** From the project, as `root` would name it. */
  get way(): string {
    return toPosix(relative(this.#context.observer.root, this.folder)) || ".";
  }

  /** One further up counts only if the project is a part of it, and setuptools-scm's keys allow the search. */
  async isOwn(): Promise<boolean> {
    const { root, table } = this.#settings;
    if (this.way === ".") return true;
    if (tryStat(join(root, ".git"))) return true;
    return (!table.written || table.value?.search_parent_directories === true) && this.tracks(PYPROJECT);
  }

  async tracks(file: string): Promise<boolean> {
    return Boolean(await this.#ask(["--literal-pathspecs", "ls-files", "--", join(this.#context.observer.root, file)]));
  }

  async hasTag(): Promise<boolean> {
    return Boolean(await this.#ask(["describe", ...this.#settings.describe]));
  }

  async revision(name: string): Promise<Revision> {
    const settings = this.#settings;
    const shallow = (await this.#run(["rev-parse", "--is-shallow-repository"])) === "true";
    const [description, head] = await Promise.all([
      this.#ask(["describe", ...settings.describe]),
      this.#ask(["-c", "log.showSignature=false", "log", "-1", "--format=%H %ct", "HEAD"]),
    ]);
    const [hash = "", seconds] = head?.split(" ") ?? [];
    const { label, ...counted } = splitDescription(description ?? "");
    if (shallow && settings.refusesShallow && (!label || counted.distance > 0))
      throw refuse("this clone is shallow, which pre_parse forbids", `To mend that, ${FETCH_ALL}.`);
    const place = {
      branch: await this.#ask(["rev-parse", "--abbrev-ref", "HEAD"]),
      date: seconds ? new Date(Number(seconds) * 1000) : undefined,
    };
    if (!label) return { ...place, ...(await this.#untagged(hash)) };
    await this.#refuseNeighbours(label, name);
    const tag = versionInTag(label, settings);
    if (tag) return { ...place, ...counted, tag };
    const hint =
      "Tag a release as in `git tag v1.2.0`, or pass over such tags with tag.prefix in [tool.setuptools_scm].";
    throw refuse(`the latest git tag, ${label}, is not a version`, hint);
  }

  async #untagged(hash: string): Promise<Revision> {
    const { table, origin } = this.#settings;
    const message = "the version comes from git, but no tag with a version leads to this commit";
    const hint = `Add one, as with \`git tag v0.1.0\`; in a shallow clone, ${FETCH_ALL}.`;
    if (!table.written) throw refuse(message, hint);
    const fallback = normalizeVersion(table.value?.fallback_version ?? "");
    if (!fallback) this.#context.report(warning(`${message}, so it is counted from 0.0`, origin.at, hint));
    if (!hash) return { tag: fallback ?? "0.0", distance: 0, dirty: true };
    return {
      tag: fallback ?? "0.0",
      distance: Number(await this.#run(["rev-list", "--count", "HEAD"])),
      node: nodeName(hash),
      dirty: Boolean(await this.#run(["status", "--porcelain", "--untracked-files=no"])),
    };
  }

  /** Where several projects share a repository, the nearest tag may be another's. */
  async #refuseNeighbours(label: string, name: string): Promise<void> {
    const { root } = this.#context.observer;
    const ownerOf = (tag: string) => normalizeName(/^(?:.*\/)?(.+?)[-_/@]v?\d+(?:\.|$)/.exec(tag)?.[1] ?? "");
    const own = [name, basename(root)].map(normalizeName);
    const owner = ownerOf(label);
    if (this.#settings.choosesTags || !owner || own.includes(owner)) return;
    const tags = (await this.#run(["tag", "--list"])).split("\n");
    const ownTag = this.way === "." ? undefined : tags.find((tag) => own.includes(ownerOf(tag)));
    const projects = (await this.#run(["ls-files", "-z", "--", `*/${PYPROJECT}`, "*/setup.py"])).split("\0");
    if (!ownTag && !projects.some((path) => normalizeName(basename(dirname(path))) === owner)) return;
    const prefix = ownTag?.replace(/\d+(\.\w+)*$/, "") ?? (this.way === "." ? "v" : `${name}-v`);
    const hint = `Say which tags are its own, in [tool.setuptools_scm]: root = "${this.way}" and tag.prefix = "${prefix}".`;
    throw refuse(`the latest git tag, ${label}, is another project's`, hint);
  }

  async #git(args: readonly string[]) {
    const { signal } = this.#context;
    const options = { cwd: this.folder, env: OWN_REPOSITORY, signal };
    const result = await runProgram(["git", "-c", "core.fsmonitor=false", ...args], options);
    signal.throwIfAborted();
    return result;
  }

  /** Undefined where git has no answer. */
  async #ask(args: readonly string[]): Promise<string | undefined> {
    const { ok, stdout } = await this.#git(args);
    return ok ? stdout.trim() : undefined;
  }

  async #run(args: readonly string[]): Promise<string> {
    const result = await this.#git(args);
    if (result.ok) return result.stdout.trim();
    const cause = result.stderr.trim().split("\n")[0] || `git ${result.ending}`;
    const remedy = result.exitCode === undefined ? "Install git" : "Mend that";
    throw refuse(
      `the version comes from git, which failed: ${cause}`,
      `${remedy}, or set SETUPTOOLS_SCM_PRETEND_VERSION.`,
    );
  }
}

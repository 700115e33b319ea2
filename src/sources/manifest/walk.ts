// One pass over the folders that some rule can add from, applying all the rules to each file in turn.
import { type Dirent, realpathSync } from "node:fs";
import { resolve, sep } from "node:path";
import { type Diagnostic, DiagnosticError, error, warning } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { isInside } from "../../base/paths.ts";
import { childPath, isDenied, MAX_DEPTH } from "../folders.ts";
import { tooDeep } from "../packages/names.ts";
import type { Prunes } from "../pruned.ts";
import { nfc, type Rule, testsIn } from "./rule.ts";

/** Folders that link to one another can be reached by more paths than any project has files. */
const MAX_LINKED_FOLDERS = 10_000;

export interface Walk {
  /** In no set order, spelled as on disk. */
  readonly files: string[];
  /** The rules that matched a file, or may have in a folder that was passed over. */
  readonly used: Set<Rule>;
  readonly visited: string[];
  /** Files and folders that rules select but that cannot ship, each with the cause. */
  readonly refused: Map<string, string>;
  readonly warnings: Diagnostic[];
}

export function walk(
  rules: readonly Rule[],
  prunes: Prunes,
  observer: Observer,
  enters: (folder: string) => boolean = () => true,
): Walk {
  const result: Walk = { files: [], used: new Set(), visited: [], refused: new Map(), warnings: [] };
  const { files, used } = result;
  const realRoot = realpathSync.native(observer.root);
  let linkedFolders = 0;

  function refuse(path: string, cause: string, hint: string): void {
    result.refused.set(path, cause);
    result.warnings.push(warning(`${path} is left out: it ${cause}`, { file: path }, hint));
  }

  /** The rules that apply in and below a folder, or undefined if nothing there can end up listed. */
  function rulesFor(folder: string, above: readonly Rule[]): Rule[] | undefined {
    const key = nfc(folder);
    const live = above.filter((rule) => rule.reaches(key));
    const lastAdder = live.findLastIndex(({ effect }) => effect === "added");
    const pruner = live.findIndex((rule, index) => index > lastAdder && rule.covers(key));
    if (prunes.folder(folder)) {
      for (const rule of live) if (rule.effect === "removed" && rule.covers(key)) used.add(rule);
      return undefined;
    }
    if (lastAdder < 0) return undefined;
    if (pruner < 0) return live;
    for (const rule of live) used.add(rule);
    return undefined;
  }

  function isListedBy(tests: ReturnType<typeof testsIn>, name: string): boolean {
    let listed = false;
    for (const { rule, test } of tests) {
      const adds = rule.effect === "added";
      if ((adds ? listed && used.has(rule) : !listed) || !test(name)) continue;
      used.add(rule);
      listed = adds;
    }
    return listed;
  }

  function readEntries(folder: string): readonly Dirent[] {
    try {
      return observer.list(folder);
    } catch (thrown) {
      if (!isDenied(thrown)) throw thrown;
      refuse(folder, "may not be read", "Check its permissions, or prune it.");
      return [];
    }
  }

  function isMisnamed(name: string, path: string): boolean {
    if (!name.includes("\ufffd") || observer.kind(path) !== "missing") return false;
    refuse(path, "has a name that is not UTF-8", "Rename it.");
    return true;
  }

  function visitLink(folder: string, name: string, live: readonly Rule[], chain: readonly string[]): void {
    const path = childPath(folder, name);
    const kind = observer.kind(path);
    const isWantedBy = (some: readonly Rule[]) =>
      kind === "directory"
        ? enters(path) && rulesFor(path, some) !== undefined
        : isListedBy(testsIn(folder, some), nfc(name)) && !prunes.file(folder, name);
    if (!isWantedBy(live)) return;
    if (kind === "missing") {
      refuse(path, "is a link to nothing", "Mend the link or remove it.");
      return;
    }
    const target = realpathSync.native(resolve(observer.root, path));
    if (kind === "directory" && chain.some((above) => isInside(target, above))) {
      result.refused.set(path, "is a link to a folder above it");
      return;
    }
    // Below a link that was named, links that stay in the same folder need no naming.
    const leadsOut = !isInside(realRoot, target) && !isInside(chain.at(-1) as string, target);
    const allowed = leadsOut ? live.filter((rule) => rule.effect === "removed" || rule.spellsOut(nfc(path))) : live;
    if (!isWantedBy(allowed)) {
      for (const rule of live) if (kind === "directory" && rule.reaches(nfc(path))) used.add(rule);
      const hint = `To ship what it leads to, name it without a wildcard; or ${kind === "file" ? "exclude" : "prune"} it.`;
      refuse(path, "is a link that leads outside the project", hint);
    } else if (kind === "file") {
      files.push(path);
    } else if (++linkedFolders > MAX_LINKED_FOLDERS) {
      const message = `links lead to more than the limit of ${MAX_LINKED_FOLDERS} folders`;
      throw new DiagnosticError(error(message, { file: path }, "Prune the folders that link to one another."));
    } else {
      visit(path, rulesFor(path, allowed) ?? [], [...chain, target]);
    }
  }

  /** `chain` holds the real paths of this folder and those that lead to it. */
  function visit(folder: string, live: readonly Rule[], chain: readonly string[]): void {
    if (chain.length > MAX_DEPTH) throw tooDeep(folder);
    result.visited.push(folder);
    const tests = testsIn(folder, live);
    const prefix = childPath(folder, "");
    for (const entry of readEntries(folder)) {
      const { name } = entry;
      const path = prefix + name;
      if (entry.isFile()) {
        if (isListedBy(tests, nfc(name)) && !prunes.file(folder, name) && !isMisnamed(name, path)) files.push(path);
      } else if (entry.isDirectory()) {
        const below = enters(path) && rulesFor(path, live);
        if (below && !isMisnamed(name, path)) visit(path, below, [...chain, chain.at(-1) + sep + name]);
      } else if (entry.isSymbolicLink()) {
        visitLink(folder, name, live, chain);
      }
    }
  }

  const atRoot = rules.filter((rule) => rule.reaches("."));
  if (atRoot.some(({ effect }) => effect === "added")) visit(".", atRoot, [realRoot]);
  return result;
}

// Follows `include` and `cimport` from a Cython source to every file that Cython will read.

import { posix } from "node:path";
import type { Observer } from "../../base/observer.ts";
import { projectPath } from "../../base/paths.ts";
import { isCythonSource, stripSuffix, templatePaths } from "../../model/file-kinds.ts";
import type { Layout } from "../../model/sources.ts";
import { childPath, findTemplate, isListed, listFolder, onceForEachPath, tidyPath } from "../folders.ts";
import { rootAbove } from "../packages/names.ts";
import { type Comments, readComments } from "./comments.ts";
import { type Cimport, type CythonText, scanCythonText } from "./cython-text.ts";
import { readSource, sourceText } from "./source-text.ts";

interface CythonFile extends CythonText {
  readonly path: string;
  readonly size: number;
  readonly comments: Comments;
}

export interface CythonGraph {
  /** The source first, then its own `.pxd` and what those two include. */
  readonly own: readonly CythonFile[];
  /** The `.pxd` files of other modules, and what they include, nearest first. */
  readonly cimported: readonly CythonFile[];
  /** The names cimported at any depth, whether or not they were found. */
  readonly modules: readonly string[];
}

/** A file, and the module that its relative cimports start from. */
interface Visit {
  readonly path: string;
  readonly module: string;
}

interface Edges {
  readonly includes: readonly Visit[];
  readonly cimports: readonly Visit[];
  readonly modules: readonly string[];
}

export const readCythonFile = onceForEachPath((path, observer): CythonFile => {
  const bytes = readSource(path, observer);
  const text = sourceText(bytes);
  return { path, size: bytes.length, comments: readComments(text, path), ...scanCythonText(text) };
});

function templateOrFile(path: string, observer: Observer): string | undefined {
  return findTemplate(path, observer) ?? (isListed(path, observer) ? path : undefined);
}

/** `name.cython-30.pxd` and the like, by name: Cython picks one by its own version. */
const versionedPxds = onceForEachPath((folder, observer) => {
  const byName = new Map<string, string[]>();
  for (const file of listFolder(folder, observer).files) {
    const name = /^(.*)\.cython-\d+\.pxd$/.exec(file)?.[1];
    if (name) byName.set(name, [...(byName.get(name) ?? []), childPath(folder, file)]);
  }
  return byName;
});

function pxdsNamed(name: string, folder: string, observer: Observer): string[] {
  const plain = templateOrFile(childPath(folder, `${name}.pxd`), observer);
  return [...(versionedPxds(folder, observer).get(name) ?? []), ...(plain ? [plain] : [])];
}

function pxdsBelow(root: string, names: readonly string[], observer: Observer): string[] {
  let folder = root;
  for (const [index, name] of names.entries()) {
    const found = index === names.length - 1 ? pxdsNamed(name, folder, observer) : [];
    if (found.length > 0 || !listFolder(folder, observer).folders.has(name)) return found;
    folder = childPath(folder, name);
  }
  return pxdsNamed("__init__", folder, observer);
}

/** Scans sources that share one search path; what it learns of a file serves them all. */
export class CythonScanner {
  readonly #layout: Layout;
  readonly #folders: readonly string[];
  readonly #observer: Observer;
  readonly #edges = new Map<string, Edges>();
  readonly #found = new Map<string, string[]>();

  /** `own` holds folders that the project names; `installed` those of Cython and other packages. */
  constructor(layout: Layout, own: readonly string[], installed: readonly string[], observer: Observer) {
    const folders = [...layout.importRoots, ...own, ".", ...installed];
    this.#layout = layout;
    this.#folders = [...new Set(folders.map((folder) => projectPath(observer.root, folder)))];
    this.#observer = observer;
  }

  scan(source: string, module: string): CythonGraph {
    const beside = templateOrFile(isCythonSource(source) ? `${stripSuffix(source)}.pxd` : source, this.#observer);
    const declarations = beside ? [beside] : this.#find(module.replace(/\.__init__$/, ""), source);
    return this.#scanFrom([source, ...declarations], module, []);
  }

  /**
   * What can be known of a `.pyx` before it is generated: its template, if it has one, and its `.pxd`. It is taken to lie
   * at `place`, where the template's own includes are also looked for.
   */
  scanGenerated(place: string, module: string, template: string | undefined): CythonGraph {
    const declarations = templateOrFile(`${stripSuffix(place)}.pxd`, this.#observer);
    const names = template ? readCythonFile(template, this.#observer).includes : [];
    const included = names.flatMap((name) => this.#included(name, { path: place, module }));
    const known = [template, declarations].filter((path) => path !== undefined);
    return this.#scanFrom(known, module, included);
  }

  #scanFrom(paths: readonly string[], module: string, included: readonly Visit[]): CythonGraph {
    const seen = new Set<string>();
    const modules = new Set<string>();
    const pending: Visit[] = [];
    const read = (queue: Visit[], cimports: Visit[]) => {
      const files: CythonFile[] = [];
      for (const visit of queue) {
        if (seen.has(visit.path)) continue;
        seen.add(visit.path);
        files.push(readCythonFile(visit.path, this.#observer));
        const edges = this.#findEdges(visit);
        for (const next of edges.includes) queue.push(next);
        for (const next of edges.cimports) cimports.push(next);
        for (const name of edges.modules) modules.add(name);
      }
      return files;
    };
    const start = [...paths.map((path) => ({ path, module })), ...included];
    const own = read(start, pending);
    return { own, cimported: read(pending, pending), modules: [...modules].sort() };
  }

  #findEdges(visit: Visit): Edges {
    const key = `${visit.module}\0${visit.path}`;
    let edges = this.#edges.get(key);
    if (!edges) {
      const file = readCythonFile(visit.path, this.#observer);
      const cimports = file.cimports.map((cimport) => this.#follow(cimport, visit));
      edges = {
        includes: file.includes.flatMap((name) => this.#included(name, visit)),
        cimports: cimports.flatMap(({ visits }) => visits),
        modules: cimports.flatMap(({ modules }) => modules),
      };
      this.#edges.set(key, edges);
    }
    return edges;
  }

  #included(name: string, { path, module }: Visit): Visit[] {
    for (const folder of [posix.dirname(path), ...this.#folders]) {
      const candidate = projectPath(this.#observer.root, posix.isAbsolute(name) ? name : `${folder}/${name}`);
      const found = [...templatePaths(candidate), candidate].find((file) => this.#observer.kind(file) === "file");
      if (found) return [{ path: found, module }];
    }
    return [];
  }

  #follow({ module: written, names }: Cimport, from: Visit): { visits: Visit[]; modules: string[] } {
    const level = written.search(/[^.]|$/);
    const parts = written.slice(level).split(".").filter(Boolean);
    const base = level > 0 ? from.module.split(".").slice(0, -level) : [];
    const nearby = tidyPath(posix.dirname(from.path) + "/..".repeat(Math.max(0, level - 1)));
    const visits: Visit[] = [];
    const modules: string[] = [];
    // The module, then each name in case it is a submodule.
    for (const target of [parts, ...names.map((name) => [...parts, name])]) {
      const name = [...base, ...target].join(".");
      if (!name) continue;
      let paths = this.#find(name, from.path);
      // Beside the file: a module named unlike its folder, or Python 2's implicit relative import.
      if (paths.length === 0) paths = pxdsBelow(nearby, target, this.#observer);
      if (target === parts || paths.length > 0) modules.push(name);
      for (const path of paths)
        visits.push({ path, module: posix.basename(path).startsWith("__init__.") ? `${name}.__init__` : name });
    }
    return { visits, modules };
  }

  #find(name: string, from: string): string[] {
    const observer = this.#observer;
    const key = `${name}\0${posix.dirname(from)}`;
    let found = this.#found.get(key);
    if (found) return found;
    const names = name.split(".");
    const home = this.#layout.packages.findLast((candidate) => `${name}.`.startsWith(`${candidate.name}.`));
    found = home ? pxdsBelow(home.folder, names.slice(home.name.split(".").length), observer) : [];
    for (const folder of [rootAbove(from, observer), ...this.#folders]) {
      if (found.length === 0 && names.length > 1) found = pxdsNamed(name, folder, observer);
      if (found.length === 0) found = pxdsBelow(folder, names, observer);
    }
    this.#found.set(key, found);
    return found;
  }
}

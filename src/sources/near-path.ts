import { type Diagnostic, type Location, nearMiss, warning } from "../base/diagnostics.ts";
import { compileGlob, isGlob } from "../base/glob.ts";
import type { Observer } from "../base/observer.ts";
import { childPath, isInProject, listFolder } from "./folders.ts";

const withoutSuffix = (name: string) => name.replace(/(.)\.[^.]*$/, "$1");

function nearName(wanted: string, names: readonly string[]): string | undefined {
  if (!isGlob(wanted)) {
    if (names.includes(wanted)) return wanted;
    return nearMiss(wanted, names) ?? names.find((name) => withoutSuffix(name) === withoutSuffix(wanted));
  }
  const [exact, folded] = [compileGlob(wanted), compileGlob(wanted.toLowerCase())];
  if (names.some((name) => exact.matches(name))) return wanted;
  return names.find((name) => folded.matches(name.toLowerCase())) ?? wanted;
}

/** What a path or glob that selects nothing is likely a slip for: other letter case, a typo, a forgotten `src/`. */
export function nearPath(pattern: string, observer: Observer): string | undefined {
  if (!isInProject(pattern)) return undefined;
  const segments = pattern.split("/");
  const [first = ""] = segments;
  if (observer.kind(first) === "missing" && observer.kind(`src/${first}`) !== "missing") {
    const mended = `src/${pattern}`;
    if (isGlob(mended) || observer.kind(mended) !== "missing") return mended;
  }
  let path = ".";
  for (const [index, segment] of segments.entries()) {
    const last = index === segments.length - 1;
    if (isGlob(segment) && !last) {
      path = childPath(path, segments.slice(index).join("/"));
      break;
    }
    const { files, folders } = listFolder(path, observer);
    const name = nearName(segment, last ? [...files, ...folders] : [...folders]);
    if (name === undefined) return undefined;
    path = childPath(path, name);
  }
  return path === pattern ? undefined : path;
}

export function didYouMean(candidate: string | undefined): string | undefined {
  return candidate && `Did you mean ${candidate}?`;
}

/** For a path that is there. A file system that ignores case finds it under a spelling that others would not. */
export function caseWarning(path: string, at: Location | undefined, observer: Observer): Diagnostic[] {
  const onDisk = process.platform === "linux" ? undefined : nearPath(path, observer);
  if (onDisk?.toLowerCase() !== path.toLowerCase()) return [];
  return [warning(`${path} does not exist on systems that mind letter case`, at, didYouMean(onDisk))];
}

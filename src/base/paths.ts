import { accessSync, constants, mkdirSync, rmdirSync } from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

export function toPosix(path: string): string {
  return sep === "/" ? path : path.replaceAll(sep, "/");
}

/** Whether `path` is `folder` or lies below it. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, resolve(folder, path));
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The spelling used in plans and messages: relative to the root where it lies inside, else absolute; always with `/`. */
export function projectPath(root: string, path: string): string {
  const absolute = resolve(root, path);
  return toPosix(isInside(root, absolute) ? relative(root, absolute) || "." : absolute);
}

/** The per-user folder for the build cache, provisioned environments and probe results. */
export function userCacheFolder(): string {
  const { env } = process;
  if (env.PYXBUILD_CACHE_DIR) return resolve(env.PYXBUILD_CACHE_DIR);
  if (process.platform === "win32")
    return join(env.LOCALAPPDATA ?? join(homedir(), "AppData", "Local"), "pyxbuild", "cache");
  if (process.platform === "darwin") return join(homedir(), "Library", "Caches", "pyxbuild");
  return join(env.XDG_CACHE_HOME || join(homedir(), ".cache"), "pyxbuild");
}

/** The parts of that folder which can be made again, and which `cache clean` removes. */
export const CACHE_SECTIONS = [
  "results",
  "environments",
  "editable",
  "interpreters",
  "compilers",
  "headers",
  "zig",
] as const;

export function cacheSection(name: (typeof CACHE_SECTIONS)[number]): string {
  return join(userCacheFolder(), name);
}

/** A file of src/python, which the bundle keeps at the same relative place. */
export function pythonScript(name: string): string {
  return fileURLToPath(new URL(`../python/${name}`, import.meta.url));
}

/** Creates the folder if need be, and says whether files can be made in it. */
export function canWrite(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Says whether the folder went. One that holds anything stays, as does a link or a mount point. */
export function removeIfEmpty(folder: string): boolean {
  try {
    rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}

import { accessSync, constants, mkdirSync, rmdirSync, statSync } from "node:fs";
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

/** With `/`, and without `.` or empty segments. `..` stays: after a symbolic link it does not lead where it seems to. */
export function plainSpelling(path: string): string {
  const posix = toPosix(path);
  if (!/(^|\/)\.(\/|$)|.\/\/|.\/$/.test(posix)) return posix;
  const segments = posix.split("/").filter((segment) => segment !== "" && segment !== ".");
  return (/^\/*/.exec(posix)?.[0].slice(0, sep === "/" ? 1 : 2) ?? "") + segments.join("/") || ".";
}

export const goesUpOnTheWay = (path: string) => path.includes("/..") && /(^|\/)(?!\.\.?\/)[^/]+\/\.\.(\/|$)/.test(path);

/** The absolute path that the system would open. `root` has no links in it. */
export function systemPath(root: string, path: string): string {
  if (sep !== "/" || !goesUpOnTheWay(path)) return resolve(root, path);
  return plainSpelling(isAbsolute(path) ? path : `${root}/${path}`);
}

/** Whether the file system that holds this folder takes `A` for `a`. */
export function ignoresCase(folder: string): boolean {
  const swapped = folder.replace(/[a-z](?=[^a-z]*$)/i, (letter) =>
    letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase(),
  );
  if (swapped === folder) return process.platform === "win32" || process.platform === "darwin";
  const [one, other] = [folder, swapped].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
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
    // Windows answers that without looking at the folder's access list.
    if (process.platform === "win32") {
      const trial = join(folder, `.pyxbuild-${process.pid}-0.partial`);
      mkdirSync(trial);
      removeIfEmpty(trial);
    }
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

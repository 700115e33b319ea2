// Where Pythons are installed. Nothing here starts one.
import { readlinkSync } from "node:fs";
import { homedir } from "node:os";
import { basename, delimiter, dirname, join } from "node:path";
import type { Observer } from "../../base/observer.ts";

const windows = process.platform === "win32";
const PROGRAM = /^(python|pypy)(3(\.\d+t?)?)?(\.exe)?$/i;

const newestFirst = (a: string, b: string) => b.localeCompare(a, "en", { numeric: true });

function namesIn(folder: string, observer: Observer): string[] {
  try {
    return observer.list(folder).map((entry) => entry.name);
  } catch {
    return [];
  }
}

/** The interpreter of a virtual environment or an installation. */
export function pythonIn(prefix: string, observer: Observer): string | undefined {
  const names = windows
    ? ["Scripts/python.exe", "python.exe", "pypy3.exe"]
    : ["bin/python", "bin/python3", "bin/pypy3"];
  return names.map((name) => join(prefix, name)).find((path) => observer.kind(path) === "file");
}

function pyenvRoot(observer: Observer): string {
  return observer.env("PYENV_ROOT") || join(homedir(), ".pyenv", windows ? "pyenv-win" : "");
}

function pyenvSelection(observer: Observer): string[] {
  const words = (text: string) =>
    text
      .replace(/#.*/g, "")
      .split(/[\s:]+/)
      .filter(Boolean);
  const chosen = observer.env("PYENV_VERSION");
  if (chosen) return words(chosen);
  for (let folder = observer.root; ; folder = dirname(folder)) {
    const local = observer.read(join(folder, ".python-version"));
    if (local) return words(local.toString());
    if (folder === dirname(folder)) return words(observer.read(join(pyenvRoot(observer), "version"))?.toString() ?? "");
  }
}

/** What a pyenv shim would start. A shim never changes, so what it leads to is what must be observed. */
function behindPyenvShim(shim: string, observer: Observer): string | undefined {
  const versions = join(pyenvRoot(observer), "versions");
  const installed = namesIn(versions, observer).sort(newestFirst);
  const selection = pyenvSelection(observer);
  const untilSystem = selection.includes("system") ? selection.slice(0, selection.indexOf("system")) : selection;
  return untilSystem
    .flatMap((wanted) =>
      installed.includes(wanted)
        ? [wanted]
        : installed.filter((name) => name.startsWith(`${wanted}.`) && /\d$/.test(name)).slice(0, 1),
    )
    .map((version) => join(versions, version, "bin", basename(shim)))
    .find((path) => observer.kind(path) === "file");
}

function pathFolders(observer: Observer): string[] {
  return (observer.env("PATH") ?? "").split(delimiter).filter(Boolean);
}

/** One of the names through which Windows starts a packaged program. It may start another one tomorrow. */
export function isAppAlias(path: string): boolean {
  return windows && /[\\/]Microsoft[\\/]WindowsApps[\\/]/i.test(path);
}

/** Until a Python is installed, Windows' own `python` only offers the Store. */
function isPlaceholder(path: string): boolean {
  try {
    return isAppAlias(path) && /PythonRedirector/i.test(readlinkSync(path));
  } catch {
    return false;
  }
}

/** The first program of this name on PATH that leads to a Python. */
export function pythonOnPath(name: string, observer: Observer): string | undefined {
  for (const folder of pathFolders(observer)) {
    const found = observer.which(join(folder, name));
    if (found && isPlaceholder(found)) continue;
    const isShim = found && !windows && dirname(found) === join(pyenvRoot(observer), "shims");
    const real = isShim ? behindPyenvShim(found, observer) : found;
    if (real) return real;
  }
  return undefined;
}

/** The Python of a build that names none: the active environment's, the project's, else the first on PATH. */
export function defaultPython(observer: Observer): string | undefined {
  const inside = (prefix: string | undefined) => (prefix ? pythonIn(prefix, observer) : undefined);
  const ofProject = (name: string) =>
    observer.kind(join(name, "pyvenv.cfg")) === "file" ? inside(join(observer.root, name)) : undefined;
  return (
    inside(observer.env("VIRTUAL_ENV")) ??
    (observer.env("CONDA_DEFAULT_ENV") === "base" ? undefined : inside(observer.env("CONDA_PREFIX"))) ??
    ofProject(".venv") ??
    ofProject("venv") ??
    // Windows' own installers make no python3, so one that is there is likely MSYS2's or Cygwin's.
    pythonOnPath(windows ? "python" : "python3", observer) ??
    pythonOnPath(windows ? "python3" : "python", observer)
  );
}

/** Folders that hold one installation in each subfolder. */
function collections(observer: Observer): string[] {
  const data = windows
    ? (observer.env("APPDATA") ?? homedir())
    : observer.env("XDG_DATA_HOME") || join(homedir(), ".local/share");
  return [
    join(pyenvRoot(observer), "versions"),
    observer.env("UV_PYTHON_INSTALL_DIR") || join(data, "uv/python"),
    join(homedir(), ".asdf/installs/python"),
    join(data, "mise/installs/python"),
    ...(process.platform === "darwin"
      ? ["Python", "PythonT"].map((name) => `/Library/Frameworks/${name}.framework/Versions`)
      : []),
  ];
}

/** The programs whose names match, in PATH's order and within a folder the newest first. Shims are left out. */
export function programsOnPath(pattern: RegExp, observer: Observer): string[] {
  return pathFolders(observer)
    .filter((folder) => basename(folder) !== "shims")
    .flatMap((folder) =>
      namesIn(folder, observer)
        .filter((name) => pattern.test(name))
        .sort(newestFirst)
        .flatMap((name) => observer.which(join(folder, name)) ?? []),
    )
    .filter((path) => !isPlaceholder(path));
}

/** Every program that looks like a Python, the preferred first. */
export function installedPythons(observer: Observer): string[] {
  const managed = collections(observer).flatMap((folder) =>
    namesIn(folder, observer)
      .sort(newestFirst)
      .map((name) => pythonIn(join(folder, name), observer)),
  );
  return [defaultPython(observer), ...programsOnPath(PROGRAM, observer), ...managed].filter(
    (path) => path !== undefined,
  );
}

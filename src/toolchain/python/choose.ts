import { realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { runProgram } from "../../base/process.ts";
import type { Context } from "../../model/events.ts";
import type { Interpreter } from "../../model/toolchain.ts";
import { installHint } from "../install-hints.ts";
import { defaultPython, installedPythons, isAppAlias, pythonIn, pythonOnPath } from "./installations.ts";
import { describeInterpreter } from "./interpreter.ts";
import { registeredPythons } from "./registry.ts";

const OLDEST_MINOR = 9;

function isSupported([major = 3, minor = OLDEST_MINOR]: readonly number[]): boolean {
  return major === 3 && minor >= OLDEST_MINOR;
}

/** The request that would choose this Python: `3.11`, `3.13t`, `pypy3.10`. */
export function pythonName({ implementation, version, freeThreaded }: Interpreter): string {
  return `${implementation === "cpython" ? "" : implementation}${version[0]}.${version[1]}${freeThreaded ? "t" : ""}`;
}

/** The paths in the output of the Windows launcher's `py --list-paths`. */
export function launcherPaths(listing: string): string[] {
  return [...listing.matchAll(/^ *-\S+[ *]+([A-Za-z]:\\.*?\.exe)/gm)].map((match) => match[1] as string);
}

/** Each installation once, with the version that its real name gives away, which saves starting the wrong ones. */
async function candidates(context: Context): Promise<{ path: string; named?: number[] }[]> {
  const { observer, signal } = context;
  const windows = process.platform === "win32";
  // Python's install manager lists what it has not registered.
  const launcher = windows && observer.which("py");
  const listed = launcher ? launcherPaths((await runProgram([launcher, "--list-paths"], { signal })).stdout) : [];
  const registered = [...listed, ...(windows ? await registeredPythons(signal) : [])];
  const found = new Map<string, { path: string; named?: number[] }>();
  for (const path of [...installedPythons(observer), ...registered]) {
    if (observer.kind(path) !== "file") continue;
    const real = isAppAlias(path) ? path : realpathSync(path);
    const key = observer.kind(join(path, "../../pyvenv.cfg")) === "file" ? dirname(path) : real;
    const named = /(\d)\.(\d+)/.exec(basename(real))?.slice(1).map(Number);
    if (!found.has(key) && isSupported(named ?? [])) found.set(key, { path, named });
  }
  return [...found.values()];
}

async function describeIfUsable(path: string, context: Context): Promise<Interpreter | undefined> {
  try {
    const python = await describeInterpreter(path, context);
    return isSupported(python.version) ? python : undefined;
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return undefined;
    throw thrown;
  }
}

/** Every supported Python on this machine, the default first. */
export async function findPythons(context: Context): Promise<Interpreter[]> {
  const described = await Promise.all((await candidates(context)).map(({ path }) => describeIfUsable(path, context)));
  return described.filter((python) => python !== undefined);
}

function parseVersionRequest(request: string) {
  const match = /^(cpython|python|pypy|graalpy)?[-@]?(\d+(?:\.\d+){0,2})?(t)?$/.exec(
    request.replace(/^cp3(\d+)/, "3.$1").replace(/^pp3(\d+)/, "pypy3.$1"),
  );
  if (!match || !(match[1] ?? match[2])) return undefined;
  return {
    implementation: !match[1] || match[1] === "python" ? "cpython" : match[1],
    version: match[2]?.split(".").map(Number) ?? [],
    freeThreaded: Boolean(match[3]),
  };
}

async function byVersion(request: string, context: Context): Promise<Interpreter> {
  const wanted = parseVersionRequest(request);
  if (wanted && !isSupported(wanted.version)) throw tooOld(`Python ${request}`);
  if (wanted) {
    const agrees = (version: readonly number[]) => version.every((part, at) => part === (wanted.version[at] ?? part));
    for (const { path, named } of await candidates(context)) {
      const python = agrees(named ?? []) ? await describeIfUsable(path, context) : undefined;
      const isKind = python?.implementation === wanted.implementation && python.freeThreaded === wanted.freeThreaded;
      if (isKind && agrees(python.version)) return python;
    }
  }
  const here = [...new Set((await findPythons(context)).map(pythonName))].join(", ") || "none";
  const next = wanted ? `Install it (uv python install ${request}), or give its path.` : "Give a version or a path.";
  throw new DiagnosticError(error(`no Python matches '${request}'`, undefined, `${next} Found: ${here}.`));
}

function tooOld(what: string): DiagnosticError {
  const hint = "Choose a newer one with --python; `pyxbuild doctor` lists those installed.";
  return new DiagnosticError(
    error(`${what} is not supported: pyxbuild needs 3.${OLDEST_MINOR} or later`, undefined, hint),
  );
}

/** The program that a request names outright; undefined for a version, or a name that is not on PATH. */
function named(request: string, { observer }: Context): string | undefined {
  const at = (path: string) => (observer.kind(path) === "directory" ? pythonIn(path, observer) : observer.which(path));
  const asPath = () => at(resolve(request)) ?? at(resolve(observer.root, request));
  if (!/[\\/]/.test(request))
    return pythonOnPath(request, observer) ?? (parseVersionRequest(request) ? undefined : asPath());
  const found = asPath();
  if (found) return found;
  const hint = "Give --python an interpreter, a virtual environment or a version such as 3.12.";
  throw new DiagnosticError(error(`there is no Python at ${request}`, undefined, hint));
}

/** `request` is a path, a program's name or a version. */
export async function choosePython(request: string | undefined, context: Context): Promise<Interpreter> {
  const path = request ? named(request, context) : defaultPython(context.observer);
  if (!path) {
    if (request) return byVersion(request, context);
    const [any] = await findPythons(context);
    if (any) return any;
    throw new DiagnosticError(error("no Python was found", undefined, `Install one: ${installHint("python")}`));
  }
  const python = await describeInterpreter(path, context);
  if (!isSupported(python.version)) throw tooOld(`Python ${python.version.join(".")} (${path})`);
  return python;
}

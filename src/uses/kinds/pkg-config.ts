import { delimiter, join, resolve } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { projectPath } from "../../base/paths.ts";
import { runProgram } from "../../base/process.ts";
import { asciiLiteral } from "../../base/python-literal.ts";
import type { Context } from "../../model/events.ts";
import type { Entry } from "../../model/project.ts";
import type { Settings } from "../../model/settings.ts";
import type { Cell } from "../../model/toolchain.ts";
import { compilerVariables, isScript } from "../../toolchain/compilers/identity.ts";
import { installHint } from "../../toolchain/install-hints.ts";
import { remembered } from "../../toolchain/remembered.ts";
import { developmentPackageHint } from "../../toolchain/trials/system-packages.ts";
import { splitWords } from "../../toolchain/words.ts";
import type { ExportedUse, SetupScript, Trace, UseKind } from "../kind.ts";

const PKG_CONFIG = "pkg-config:";

const VARIABLES = [
  ...["PATH", "LIBDIR", "SYSROOT_DIR", "TOP_BUILD_DIR", "DISABLE_UNINSTALLED"],
  ...["ALLOW_SYSTEM_CFLAGS", "ALLOW_SYSTEM_LIBS", "SYSTEM_INCLUDE_PATH", "SYSTEM_LIBRARY_PATH"],
].map((name) => `PKG_CONFIG_${name}`);

interface Request {
  readonly name: string;
  /** As pkg-config writes them: `>= 1.2`. */
  readonly bounds: readonly string[];
}

function parseRequest({ text, at }: Entry): Request {
  const [, name, rest = ""] = /^\s*(\w[\w.+-]*)\s*(.*)$/s.exec(text.slice(PKG_CONFIG.length)) ?? [];
  const bounds = (rest === "" ? [] : rest.split(",")).map((bound) =>
    /^(==?|!=|[<>]=?) *(\w[\w.+~-]*)$/.exec(bound.trim()),
  );
  if (!name || bounds.includes(null)) {
    const hint = 'Write "pkg-config:zlib", or with bounds "pkg-config:zlib>=1.2,<2".';
    throw new DiagnosticError(error(`"${text}" is not a pkg-config name with version bounds`, at, hint));
  }
  return { name, bounds: bounds.map((match) => `${match?.[1]?.replace("==", "=")} ${match?.[2]}`) };
}

function findTool({ target }: Cell, observer: Observer) {
  const [chosen, ...args] = splitWords(observer.env("PKG_CONFIG"), "PKG_CONFIG");
  const cross = !target.native && target.triple ? observer.which(`${target.triple}-pkg-config`) : undefined;
  const program = chosen
    ? observer.which(chosen)
    : (cross ?? observer.which("pkg-config") ?? observer.which("pkgconf"));
  return { chosen, program, args };
}

/** For another target: its own pkg-config if there is one, else this machine's, confined to the sysroot. */
function toolFor(use: Entry, cell: Cell, observer: Observer) {
  const { target } = cell;
  const { chosen, program, args } = findTool(cell, observer);
  if (!program) {
    const message = `"${use.text}" needs ${chosen ?? "pkg-config"}, which is not installed`;
    throw new DiagnosticError(error(message, use.at, `Install it: ${installHint("pkg-config")}`));
  }
  const env: Record<string, string | undefined> = Object.fromEntries(
    VARIABLES.map((name) => [name, observer.env(name)]),
  );
  if (target.sysroot) {
    const sysroot = resolve(observer.root, target.sysroot);
    const folders = [`usr/lib/${target.triple ?? ""}`, "usr/lib64", "usr/lib", "usr/share"];
    env.PKG_CONFIG_SYSROOT_DIR ??= sysroot;
    env.PKG_CONFIG_LIBDIR ??= folders.map((folder) => join(sysroot, folder, "pkgconfig")).join(delimiter);
  }
  return { program, args, env };
}

/** One package may require or provide any other, so every file on the search path counts. */
function pcFiles(folders: readonly string[], observer: Observer): string[] {
  return folders.flatMap((folder) =>
    observer.list(folder).flatMap(({ name }) => (name.endsWith(".pc") ? join(folder, name) : [])),
  );
}

function refusal(use: Entry, { name, bounds }: Request, complaint: string, installed?: string): DiagnosticError {
  const elsewhere = `If it is installed elsewhere, add the folder of ${name}.pc to PKG_CONFIG_PATH.`;
  if (installed && bounds.length > 0) {
    const message = `${name} ${installed} is installed, but ${bounds.join(", ")} is needed`;
    return new DiagnosticError(error(message, use.at, `Install a version of ${name} that fits. ${elsewhere}`));
  }
  const hint = `${developmentPackageHint({ library: name })}\n${elsewhere}`;
  return new DiagnosticError({ ...error(`pkg-config cannot find ${name}`, use.at, hint), detail: complaint });
}

function sortFlags(use: Entry, cflags: readonly string[], libs: readonly string[], root: string): Partial<Settings> {
  const values = (args: readonly string[], option: string) =>
    args.filter((arg) => arg.startsWith(option)).map((arg) => arg.slice(option.length));
  const folders = (args: readonly string[], option: string) =>
    values(args, option).map((folder) => ({ text: projectPath(root, folder), at: use.at }));
  // Such options act on the libraries that follow them, so these must stay in place.
  const ordered = libs.some((arg) => /-(Bstatic|whole-archive|as-needed|start-group|push-state)/.test(arg));
  return {
    includeDirs: folders(cflags, "-I"),
    extraCompileArgs: cflags.filter((arg) => !arg.startsWith("-I")),
    libraryDirs: folders(libs, "-L"),
    libraries: ordered ? [] : values(libs, "-l").map((text) => ({ text, at: use.at })),
    extraLinkArgs: libs.filter((arg) => !arg.startsWith("-L") && (ordered || !arg.startsWith("-l"))),
  };
}

/** Its flags; or why there are none, and the version that is installed, if one is. */
type Answer = { cflags: string; libs: string } | { complaint: string; installed?: string };

/** What pkg-config prints for a request, remembered from one build to the next. */
function askPkgConfig(use: Entry, request: Request, cell: Cell, context: Context): Promise<Answer> {
  const { observer, signal } = context;
  const { program, args, env } = toolFor(use, cell, observer);
  const pathOf = (list: string | undefined) =>
    (list ?? "")
      .split(delimiter)
      .filter(Boolean)
      .map((folder) => resolve(observer.root, folder));
  const chosenFolders = [...pathOf(env.PKG_CONFIG_PATH), ...pathOf(env.PKG_CONFIG_LIBDIR)];
  const key = ["pkg-config", request, program, args, env, chosenFolders, compilerVariables(observer)];
  return remembered(key, context, async () => {
    const ask = (...words: string[]) => runProgram([program, ...args, ...words], { cwd: observer.root, env, signal });
    const wanted = [request.name, ...request.bounds.map((bound) => `${request.name} ${bound}`)];
    const [cflags, libs, usual, version] = await Promise.all([
      ask("--cflags", ...wanted),
      ask("--libs", ...wanted),
      ask("--variable=pc_path", "pkg-config"),
      ask("--modversion", request.name),
    ]);
    signal.throwIfAborted();
    const failure = [cflags, libs].find(({ ok }) => !ok);
    const value: Answer = failure
      ? { complaint: failure.stderr, ...(version.ok && { installed: version.stdout.trim() }) }
      : { cflags: cflags.stdout, libs: libs.stdout };
    const folders = [...chosenFolders, ...(env.PKG_CONFIG_LIBDIR === undefined ? pathOf(usual.stdout.trim()) : [])];
    return {
      value,
      witnesses: [program, ...folders],
      reads: pcFiles(folders, observer),
      fleeting: isScript(program, observer) || (failure !== undefined && failure.exitCode === undefined),
    };
  });
}

async function lookUp(use: Entry, cell: Cell, context: Context): Promise<Partial<Settings>> {
  const request = parseRequest(use);
  const answer = await askPkgConfig(use, request, cell, context);
  if ("complaint" in answer) throw refusal(use, request, answer.complaint, answer.installed);
  const { cflags, libs } = answer;
  const words = (text: string) => splitWords(text, `the answer of pkg-config for ${request.name}`, "posix");
  return sortFlags(use, words(cflags), words(libs), context.observer.root);
}

/** For a probe: a package that is absent, too old, or has no pkg-config to find it, is no mistake. */
export async function findPackage({ text, at }: Entry, cell: Cell, context: Context) {
  const use = { text: PKG_CONFIG + text, at };
  const request = parseRequest(use);
  if (!findTool(cell, context.observer).program) return undefined;
  return "complaint" in (await askPkgConfig(use, request, cell, context)) ? undefined : lookUp(use, cell, context);
}

/** The packages that the script asked about, with the flags that they have here. */
async function recognise({ commands }: SetupScript, { observer, signal }: Context): Promise<Trace[]> {
  const names = commands
    .map((command) => /(?:pkg-config|pkgconf)\s([^|;&>]*)/.exec(command)?.[1] ?? "")
    .filter((words) => /--(cflags|libs)/.test(words))
    .flatMap((words) => words.split(/[\s'"]+/).filter((word) => /^[a-z][\w.+-]*$/i.test(word)));
  const program = observer.env("PKG_CONFIG") ?? "pkg-config";
  const traces: Trace[] = [];
  for (const name of new Set(names)) {
    const { ok, stdout } = await runProgram([program, "--cflags", "--libs", name], { signal });
    if (!ok) continue;
    const own = splitWords(stdout, `the answer of pkg-config for ${name}`, "posix");
    const groups = ["-l", "-I"].map((option) => own.filter((flag) => flag.startsWith(option)));
    traces.push({
      use: PKG_CONFIG + name,
      shownBy: (flags) => groups.some((group) => group.length > 0 && group.every((flag) => flags.includes(flag))),
      replaces: (flag) => own.includes(flag),
    });
  }
  return traces;
}

const PYTHON_FUNCTION = `def pkg_config(what, module):
    program = os.environ.get("PKG_CONFIG", "pkg-config")
    return shlex.split(subprocess.check_output([program, what, "--", module], text=True))`;

function exportUse(use: Entry): ExportedUse {
  const { name, bounds } = parseRequest(use);
  const module = [name, ...bounds.map((bound) => `${name} ${bound}`)].join(", ");
  const ask = (what: string) => [`*pkg_config("${what}", ${asciiLiteral(module)})`];
  return {
    adds: { extraCompileArgs: ask("--cflags"), extraLinkArgs: ask("--libs") },
    definitions: PYTHON_FUNCTION,
    imports: ["import os", "import shlex", "import subprocess"],
  };
}

export const kind: UseKind = {
  name: PKG_CONFIG,
  requirement: undefined,
  implies: [],
  impliedBy: undefined,
  headers: undefined,
  lookUp,
  adjust: undefined,
  review: undefined,
  recognise,
  export: exportUse,
};

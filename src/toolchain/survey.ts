// Lists what `--python`, `--compiler` and `--target` can be given here. It installs nothing.
import { setMaxListeners } from "node:events";
import { basename } from "node:path";
import { type Diagnostic, DiagnosticError } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import type { Context } from "../model/events.ts";
import type { Project } from "../model/project.ts";
import type { Survey, ToolChoice } from "../model/survey.ts";
import type { Compiler, Interpreter, Target, TargetPython } from "../model/toolchain.ts";
import { missingHeaders } from "./cells.ts";
import { chooseCompiler } from "./compilers/choose.ts";
import { inspectDriver } from "./compilers/inspect.ts";
import { findZigPackage } from "./compilers/zig.ts";
import { installHint } from "./install-hints.ts";
import { findPythons, pythonName } from "./python/choose.ts";
import { programsOnPath } from "./python/installations.ts";
import { nativeTarget, resolveTarget } from "./targets/resolve.ts";
import { hostArch } from "./targets/triples.ts";

type Problem = NonNullable<ToolChoice["problem"]>;

function toProblem({ message, hint }: Diagnostic): Problem {
  const install = /^Install (?:it|one|them): (.*)/.exec(hint ?? "")?.[1];
  return { reason: message, ...(install ? { install } : hint && { hint }) };
}

async function orProblem<T>(attempt: () => Promise<T>): Promise<T | { problem: Problem }> {
  try {
    return await attempt();
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return { problem: toProblem(thrown.diagnostics[0] as Diagnostic) };
    throw thrown;
  }
}

function pythonChoices(pythons: readonly Interpreter[], observer: Observer): ToolChoice[] {
  if (pythons.length === 0) {
    const problem = { reason: "no Python 3.9 or later was found", install: installHint("python") };
    return [{ value: "python3", label: "Python", isDefault: true, problem }];
  }
  return pythons.map((python, at) => {
    const name = pythonName(python);
    const headers = missingHeaders(python, observer);
    return {
      // A version means the first Python of that version.
      value: pythons.findIndex((other) => pythonName(other) === name) === at ? name : python.executable,
      label: `${python.markers.platform_python_implementation} ${python.version.slice(0, 2).join(".")}${python.freeThreaded ? "t" : ""}`,
      version: python.version.join("."),
      detail: python.executable,
      isDefault: at === 0,
      ...(headers && { problem: toProblem(headers) }),
    };
  });
}

const ZIG_ON_DEMAND = "installed from the ziglang package on first use";

/** As a build would choose it; undefined for a zig that the build would first install. */
async function compilerFor(
  request: string | undefined,
  { python, target }: { python: TargetPython; target: Target },
  host: Interpreter,
  context: Context,
): Promise<Compiler | undefined> {
  const obtainZig = async () => findZigPackage(host, context.observer);
  const compiler = await chooseCompiler({ request, python, target, obtainZig }, { ...context, status: () => {} });
  if (compiler.missing?.c) throw new DiagnosticError(compiler.missing.c);
  return compiler.version || compiler.name !== "zig" ? compiler : undefined;
}

async function nativeCompilers(python: Interpreter, context: Context): Promise<ToolChoice[]> {
  const { observer } = context;
  const native = { python, target: nativeTarget(python, observer) };
  const usual = await orProblem(() => compilerFor(undefined, native, python, context));
  const named = native.target.os === "windows" ? ["msvc", "clang-cl", "mingw", "zig"] : ["gcc", "clang", "zig"];
  const versioned = programsOnPath(/^(gcc|clang)-\d+$/, observer).map((path) => basename(path));
  const requests = [...new Set([...named, ...versioned, observer.env("CC")?.trim() || undefined])].filter(
    (name) => name !== undefined,
  );
  const found = await Promise.all(
    requests.map((request) => orProblem(() => compilerFor(request, native, python, context))),
  );
  const same = (a: typeof usual, b: typeof usual) =>
    a && b && "name" in a && "name" in b && a.name === b.name && a.version === b.version;
  return requests.flatMap((value, at): ToolChoice[] => {
    const compiler = found[at];
    const choice = { value, label: value, isDefault: false };
    if (!compiler) return [{ ...choice, detail: ZIG_ON_DEMAND }];
    if ("problem" in compiler) return [{ ...choice, ...compiler }];
    if (found.findIndex((other) => same(other, compiler)) < at) return [];
    const cxx = compiler.missing?.cxx && toProblem(compiler.missing.cxx);
    const detail = `${observer.which(compiler.c[0] as string)}${cxx ? `; C only${cxx.install ? `, for C++: ${cxx.install}` : ""}` : ""}`;
    return [{ ...choice, version: compiler.version, detail, isDefault: Boolean(same(usual, compiler)) }];
  });
}

/** The compilers that serve only another platform, for which a target is needed. */
export async function crossCompilers(context: Context): Promise<ToolChoice[]> {
  const { observer } = context;
  const isOwn = (name: string) =>
    name.startsWith(`${hostArch()}-`) &&
    name.includes(process.platform === "win32" ? "mingw" : process.platform) &&
    !name.includes("musl");
  const names = new Set(programsOnPath(/^\w+-(\w+-){1,3}gcc(\.exe)?$/, observer).map((path) => basename(path)));
  const present = await Promise.all(
    [...names]
      .filter((name) => !isOwn(name))
      .map(async (name): Promise<ToolChoice> => {
        const facts = await orProblem(() => inspectDriver([name], "c", context));
        const about =
          "problem" in facts ? facts : { version: facts.version, detail: `for ${name.replace(/-gcc.*/, "")}` };
        return { value: name, label: name, isDefault: false, ...about };
      }),
  );
  const absent = (label: string, install: string): ToolChoice[] => [
    { value: label, label, isDefault: false, problem: { reason: "not installed", install } },
  ];
  const has = (part: string) => present.some(({ value }) => value.includes(part));
  const other = `${otherArch()}-linux-gnu`;
  const clMode =
    ["lld-link", "llvm-lib"].every((name) => observer.which(name)) &&
    (observer.which("clang-cl") ?? observer.which("clang"));
  if (process.platform === "win32") return present;
  return [
    ...present,
    ...(has(other) || process.platform !== "linux" ? [] : absent(`${other}-gcc`, installHint({ crossGcc: other }))),
    ...(has("mingw") ? [] : absent("mingw", installHint("mingw"))),
    ...(clMode
      ? [{ value: "clang-cl", label: "clang-cl", detail: "for Windows, with lld-link", isDefault: false }]
      : absent("clang-cl", installHint("clang-cl"))),
  ];
}

function otherArch(): string {
  return hostArch() === "x86_64" ? "aarch64" : "x86_64";
}

function suggestedTargets({ os, arch }: Target): string[] {
  if (os === "darwin") return ["macosx_11_0_arm64", "macosx_10_13_x86_64", "macosx_10_13_universal2"];
  if (os !== "linux") return [];
  return [arch, otherArch()].flatMap((name) => [`manylinux_2_17_${name}`, `musllinux_1_2_${name}`]);
}

function targetChoices(project: Project | undefined, host: Interpreter, context: Context): Promise<ToolChoice[]> {
  const declared = project?.targets ?? {};
  const native = nativeTarget(host, context.observer);
  const quiet = { ...context, report: () => {} };
  return Promise.all(
    [...new Set(["native", ...Object.keys(declared), ...suggestedTargets(native)])].map(async (value) => {
      const about = await orProblem(async () => {
        const resolved = resolveTarget(value, declared, host, quiet);
        if (resolved.target.name === "native") return { detail: `this machine, ${native.platformTag}` };
        const compiler = await compilerFor(resolved.compiler, resolved, host, quiet);
        const tag = resolved.target.platformTag;
        return { detail: `${tag === value ? "" : `${tag}, `}with ${compiler?.name ?? `zig, ${ZIG_ON_DEMAND}`}` };
      });
      return { value, label: value, isDefault: value === "native", ...about };
    }),
  );
}

/** The compilers are those for the default Python on this machine. */
export async function survey(project: Project | undefined, context: Context): Promise<Survey> {
  // Every tool is asked at once.
  setMaxListeners(0, context.signal);
  const found = await findPythons(context);
  const pythons = pythonChoices(found, context.observer);
  const [host] = found;
  if (!host) return { pythons, compilers: [], targets: [] };
  const [compilers, targets] = await Promise.all([
    nativeCompilers(host, context),
    targetChoices(project, host, context),
  ]);
  return { pythons, compilers, targets };
}

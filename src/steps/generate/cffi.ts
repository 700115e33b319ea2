// Turns what cffi builders ask for into the project's own terms: a file to write, and an extension to build from it.
import { resolve } from "node:path";
import { DiagnosticError, error, warning } from "../../base/diagnostics.ts";
import { isInside, projectPath, toPosix } from "../../base/paths.ts";
import { parseRequirement } from "../../config/requirements.ts";
import type { Context } from "../../model/events.ts";
import { KEYS, type KeyFacts } from "../../model/keys.ts";
import type { BuildOptions } from "../../model/options.ts";
import type { CffiSpec, Entry, ExtensionSpec, GenerateSpec, Project } from "../../model/project.ts";
import { buildSettings, combineSettings, type Settings } from "../../model/settings.ts";
import { OUT } from "../../model/sources.ts";
import type { Cell, Interpreter } from "../../model/toolchain.ts";
import { isInProject } from "../../sources/folders.ts";
import { isModuleName } from "../../sources/packages/names.ts";
import { nothingAt } from "../../sources/units/source-files.ts";
import { askBuilder, type CffiModule } from "../../toolchain/python/cffi-builder.ts";
import { choosePython } from "../../toolchain/python/choose.ts";
import { provision } from "../../toolchain/python/provision.ts";

interface Answered {
  readonly spec: CffiSpec;
  readonly module: CffiModule;
}

const argumentOf = ({ setuptools }: KeyFacts) =>
  typeof setuptools === "object" && "argument" in setuptools ? setuptools.argument : undefined;

function givenSettings({ spec: { builder }, module: { keywords } }: Answered, root: string): Settings {
  const refuse = (what: string, hint: string) =>
    new DiagnosticError(error(`${builder.text} gives set_source() ${what}`, builder.at, hint));
  const known = [...KEYS.flatMap((row) => argumentOf(row) ?? []), "py_limited_api"];
  const unknown = Object.keys(keywords).find((name) => !known.includes(name));
  if (unknown) throw refuse(`${unknown}, which pyxbuild does not know`, `It knows ${known.join(", ")}.`);
  const entry = (text: string): Entry => ({ text, at: builder.at });
  // Builders often start from their own absolute path, which must reach neither keys nor the sdist.
  const path = (text: string) => entry(isInside(root, resolve(root, text)) ? projectPath(root, text) : toPosix(text));
  return buildSettings((row) => {
    const name = argumentOf(row) ?? "";
    const value = keywords[name];
    if (value === undefined || row.type === "single") return value;
    if (row.type === "macros") {
      if (!Array.isArray(value) || !value.every(Array.isArray))
        throw refuse(`${name} that are no pairs`, 'Write [("FAST", None), ("LEVEL", "3")].');
      return value.map(([macro, text = null]) => ({
        name: String(macro),
        ...(text !== null && { value: String(text) }),
      }));
    }
    if (!Array.isArray(value) || value.some((item) => typeof item !== "string"))
      throw refuse(`a ${name} that is no list of strings`, "Make it one.");
    if (row.type === "files" || row.type === "folders") return value.map(path);
    return row.type === "names" ? value.map(entry) : value;
  });
}

const shortName = ({ name }: CffiModule) => name.split(".").at(-1) as string;

function outputOf({ spec, module: { name, suffix } }: Answered): Entry {
  const text = suffix === ".py" ? `${OUT}/${name.replaceAll(".", "/")}.py` : `${OUT}/.cffi/${name}${suffix}`;
  return { text, at: spec.builder.at };
}

function writingStep(answered: Answered, root: string, cell: Cell | undefined): GenerateSpec {
  const { spec, module } = answered;
  const inputs = module.reads
    .map((path) => projectPath(root, path))
    .filter((path) => isInProject(path) && !/(^|\/)(site|dist)-packages\//.test(path))
    .map((text) => ({ text, at: spec.builder.at }));
  // PyPy calls a function of cffi's own, but every extension is checked for this one. cffi adds it for MSVC.
  const isForPypy = module.suffix !== ".py" && cell?.python.implementation === "pypy";
  const stub = `#ifndef _MSC_VER\nPyMODINIT_FUNC PyInit_${shortName(module)}(void) { return NULL; }\n#endif\n`;
  const text = module.text + (isForPypy ? stub : "");
  return { at: spec.at, when: spec.when, commands: [], env: {}, inputs, outputs: [outputOf(answered)], text };
}

function forCell({ spec, module }: Answered, { limitedApi, python }: Cell): Partial<Settings> {
  const { builder } = spec;
  if (limitedApi && module.keywords.py_limited_api === false) {
    const message = `${builder.text} sets py_limited_api=False, but the wheel is built for the Limited API`;
    throw new DiagnosticError(error(message, builder.at, "Remove that argument, or limited-api."));
  }
  if (python.implementation === "pypy")
    return { exportSymbols: [{ text: `_cffi_pypyinit_${shortName(module)}`, at: builder.at }] };
  // Left alone, cffi's C chooses the Limited API for itself, which the suffix and the link would not match.
  return limitedApi ? {} : { defineMacros: [{ name: "_CFFI_NO_LIMITED_API" }] };
}

function extensionFor(answered: Answered, root: string, cell: Cell | undefined): ExtensionSpec {
  const { spec, module } = answered;
  const settings = combineSettings([
    { sources: [outputOf(answered)] },
    cell ? forCell(answered, cell) : {},
    givenSettings(answered, root),
    spec.settings,
  ]);
  return {
    at: spec.at,
    when: spec.when,
    name: module.name,
    each: [],
    exclude: [],
    overrides: spec.overrides,
    settings,
  };
}

/** `excuse` words the warning for a builder whose failure is no error. */
async function askAll(
  project: Project,
  specs: readonly CffiSpec[],
  python: Interpreter,
  context: Context,
  excuse: (spec: CffiSpec) => string | undefined,
): Promise<Answered[]> {
  const { observer } = context;
  const answers: Answered[] = [];
  for (const spec of specs) {
    if (observer.kind(spec.builder.text) !== "file")
      throw new DiagnosticError(nothingAt(spec.builder, { project, observer, problems: [] }));
    try {
      const module = await askBuilder(spec, python, context);
      if (!isModuleName(module.name)) {
        const message = `${spec.builder.text} calls its module "${module.name}", which Python cannot import`;
        throw new DiagnosticError(error(message, spec.builder.at, "Give set_source() a name such as geo._native."));
      }
      answers.push({ spec, module });
    } catch (thrown) {
      const hint = excuse(spec);
      if (!hint || !(thrown instanceof DiagnosticError)) throw thrown;
      for (const problem of thrown.diagnostics) context.report({ ...problem, severity: "warning", hint });
    }
  }
  return answers;
}

function withAnswers(project: Project, answers: readonly Answered[], cell?: Cell): Project {
  const compiled = answers.filter(({ module }) => module.suffix !== ".py");
  return {
    ...project,
    generate: [...project.generate, ...answers.map((answered) => writingStep(answered, project.root, cell))],
    cffiExtensions: compiled.map((answered) => extensionFor(answered, project.root, cell)),
  };
}

const IF_OPTIONAL = "It is optional, so the build goes on without it.";

/** The project as one cell builds it. */
export async function withCffiModules(
  project: Project,
  cell: Cell,
  holds: (when: Entry) => boolean,
  context: Context,
): Promise<Project> {
  const specs = project.cffi.filter(({ when }) => !when || holds(when));
  if (specs.length === 0) return project;
  const { dependencies, optionalDependencies } = project.metadata;
  const declared = [...dependencies, ...Object.values(optionalDependencies).flat()];
  if (!declared.some((text) => parseRequirement(text).name === "cffi"))
    context.report(warning("a cffi module imports cffi when it runs", specs[0]?.at, 'Add "cffi" to dependencies.'));
  const isOptional = ({ settings }: CffiSpec) => settings.optional ?? project.defaults.optional;
  const answers = await askAll(project, specs, cell.buildPython, context, (spec) =>
    isOptional(spec) ? IF_OPTIONAL : undefined,
  );
  return withAnswers(project, answers, cell);
}

/** The project with every builder's module, for the sdist. Without a `python`, one is given the build requirements. */
export async function withEveryCffiModule(
  project: Project,
  context: Context,
  options: Pick<BuildOptions, "pythons" | "isolated" | "offline">,
  python?: Interpreter,
): Promise<Project> {
  if (project.cffi.length === 0) return project;
  const requirements = [...project.buildRequires.map(({ text }) => text), "cffi"];
  const host =
    python ?? (await provision(await choosePython(options.pythons[0], context), requirements, options, context));
  const hint = "The sdist has its script, but none of its other files: list those in depends.";
  const answers = await askAll(project, project.cffi, host, context, ({ when, settings }) =>
    when || settings.optional ? hint : undefined,
  );
  return withAnswers(project, answers);
}

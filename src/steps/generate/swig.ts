// SWIG `.i` sources: C to compile, and a Python module to ship beside the extension.

import { posix } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { isSwig } from "../../model/file-kinds.ts";
import { usualSuffix } from "../../model/languages.ts";
import type { Entry } from "../../model/project.ts";
import type { Task } from "../../model/task.ts";
import { asName } from "../../toolchain/dialects/common.ts";
import { programsStep } from "../commands.ts";
import { findProgram } from "../programs.ts";
import { type PlannedUnit, type Scope, type Stage, taskHead, texts } from "../scope.ts";

/** SWIG's module `name` imports the extension `_name`, unless it is told another with `-interface`. */
function namesFor(unit: PlannedUnit, source: Entry): { module: string; args: string[] } {
  const { swigOpts } = unit.settings;
  const extension = unit.name.split(".").at(-1) as string;
  const given = swigOpts.includes("-module") ? swigOpts[swigOpts.indexOf("-module") + 1] : undefined;
  const module = given ?? (extension.startsWith("_") ? extension.slice(1) : posix.parse(source.text).name);
  if (module === extension) {
    const hint = `Name the extension ${unit.name.replace(/[^.]+$/, "_$&")}.`;
    throw new DiagnosticError(
      error(`${unit.name} would have the name of SWIG's Python wrapper ${module}.py`, unit.at, hint),
    );
  }
  const namesInterface = extension === `_${module}` || swigOpts.includes("-interface");
  return {
    module,
    args: [...(given ? [] : ["-module", module]), ...(namesInterface ? [] : ["-interface", extension])],
  };
}

function wrap(scope: Scope, unit: PlannedUnit, source: Entry): Stage {
  const { settings } = unit;
  const { module, args } = namesFor(unit, source);
  const cxx = settings.swigOpts.includes("-c++") || settings.language === "c++";
  const folder = `${scope.folders.build}/swig/${unit.name}`;
  const [wrapper, proxy, depfile] = [
    `${folder}/${module}_wrap${usualSuffix(cxx ? "c++" : "c")}`,
    `${folder}/${module}.py`,
    `${folder}/reads.d`,
  ];
  const hasProxy = !settings.swigOpts.includes("-noproxy");
  const includeDirs = [{ text: posix.dirname(source.text), at: source.at }, ...settings.includeDirs];
  const swig = findProgram(scope, "swig", source.at);
  const argv = [
    ...[
      swig,
      "-python",
      ...(cxx && !settings.swigOpts.includes("-c++") ? ["-c++"] : []),
      ...settings.swigOpts,
      ...args,
    ],
    ...texts(includeDirs).map((path) => `-I${path}`),
    ...["-MD", "-MF", depfile, "-outdir", folder, "-o", wrapper, asName(source.text)],
  ];
  const task: Task = {
    ...taskHead(scope, "generate", `${unit.name}:${source.text}`, unit),
    name: source.text,
    needs: unit.needs,
    guessMs: 300,
    work: {
      step: programsStep(scope, [{ argv, reads: { format: "make", file: depfile } }], texts(includeDirs)),
      inputs: [source.text, swig, ...texts(settings.depends)],
      outputs: [wrapper, ...(hasProxy ? [proxy] : [])],
      // For directors.
      optionalOutputs: [wrapper.replace(/\.\w+$/, ".h")],
      keyParts: {},
      // `swig` may be a launcher, whose content says nothing of the version.
      cacheable: false,
    },
  };
  const sources = settings.sources.map((entry) => (entry === source ? { text: wrapper, at: source.at } : entry));
  const installPath = [...unit.name.split(".").slice(0, -1), `${module}.py`].join("/");
  return {
    tasks: [task],
    units: [{ ...unit, needs: [...unit.needs, task.id], settings: { ...settings, sources, includeDirs } }],
    products: hasProxy ? [{ path: proxy, installPath, task: task.id }] : [],
  };
}

export function planSwig(scope: Scope, unit: PlannedUnit): Stage {
  const [source, second] = unit.settings.sources.filter(({ text }) => isSwig(text));
  if (!source) return { tasks: [], units: [unit] };
  if (second || unit.kind !== "extension") {
    const hint = "Give each SWIG module an extension of its own; the files that it includes need not be listed.";
    throw new DiagnosticError(
      error(
        `${unit.name} cannot take ${(second ?? source).text}: one .i file makes one extension`,
        (second ?? source).at,
        hint,
      ),
    );
  }
  return wrap(scope, unit, source);
}

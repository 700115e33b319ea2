// f2py: the C of a module that wraps Fortran, and the Fortran that this C calls through.
import { posix } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { isF2pySignature } from "../../model/file-kinds.ts";
import { isFortran } from "../../model/languages.ts";
import type { Unit } from "../../model/sources.ts";
import type { Task } from "../../model/task.ts";
import { type PlannedUnit, type Scope, type Stage, taskHead, texts } from "../scope.ts";
import { pythonStep } from "./python-step.ts";

/** Beside a Cython source, `uses` only lends f2py's support code. A library may have it from `defaults`. */
export function isWrappedByF2py({ kind, cython, settings: { sources, uses } }: Unit): boolean {
  return texts(sources).some(isF2pySignature) || (kind === "extension" && !cython && texts(uses).includes("f2py"));
}

function wrappedFiles({ kind, name, at, cython, settings }: PlannedUnit): string[] {
  const [signature, second] = settings.sources.filter(({ text }) => isF2pySignature(text));
  if (signature && (second || cython || kind !== "extension")) {
    const { text, at } = second ?? signature;
    const hint = "Give each f2py module an extension of its own; the files that it includes need not be listed.";
    throw new DiagnosticError(error(`${name} cannot take ${text}: one .pyf file makes one extension`, at, hint));
  }
  const files = signature ? [signature.text] : texts(settings.sources).filter(isFortran);
  if (files.length > 0) return files;
  throw new DiagnosticError(
    error(`${name} uses f2py, but has nothing to wrap`, at, "List Fortran or a .pyf file in sources."),
  );
}

export function planF2py(scope: Scope, unit: PlannedUnit): Stage {
  const { name, at, settings } = unit;
  const files = wrappedFiles(unit);
  const module = name.split(".").at(-1) as string;
  const folder = `${scope.folders.build}/f2py/${name}`;
  const outputs = ["module.c", "-f2pywrappers.f", "-f2pywrappers2.f90"].map((ending) => `${folder}/${module}${ending}`);
  const beside = [...new Set(files.map(posix.dirname))];
  const includeDirs = [...beside, ...texts(settings.includeDirs)];
  const job = { module, folder, outputs, files, includeDirs, args: settings.f2pyOpts };
  const task: Task = {
    ...taskHead(scope, "generate", `f2py ${name}`, unit),
    needs: unit.needs,
    guessMs: 500,
    work: {
      step: pythonStep(scope, { generator: "f2py_module", packages: { numpy: "numpy" }, job }, folder),
      inputs: [...files, ...texts(settings.depends)],
      outputs,
      keyParts: {},
      cacheable: true,
    },
  };
  const entries = (paths: readonly string[]) => paths.map((text) => ({ text, at }));
  const wrapped = {
    ...settings,
    sources: [...settings.sources.filter(({ text }) => !isF2pySignature(text)), ...entries(outputs)],
    includeDirs: [...settings.includeDirs, ...entries(beside)],
  };
  return { tasks: [task], units: [{ ...unit, needs: [...unit.needs, task.id], settings: wrapped }] };
}

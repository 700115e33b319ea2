// `manifest.generated-c`: making Cython's output for an sdist, and building from it.

import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { isStub } from "../../model/file-kinds.ts";
import type { ArchiveFile } from "../../model/sources.ts";
import type { Task } from "../../model/task.ts";
import { SHIPPED_C } from "../../sources/generated-c.ts";
import { stubTask } from "../cython/stubs.ts";
import {
  cythonizeTask,
  cythonJob,
  type Translations,
  translationIdentity,
  translationPath,
  translationStem,
} from "../cython/tasks.ts";
import { planSources } from "../generate/tasks.ts";
import { inProcess } from "../in-process.ts";
import { cellFolder, type PlannedUnit, type Scope, taskHead } from "../scope.ts";
import { shippedCFiles } from "./modules.ts";
import { computeSeal, sealed } from "./seal.ts";

export interface ShippedPlan {
  readonly scope: Scope;
  readonly tasks: readonly Task[];
  readonly needs: readonly string[];
  /** What the sdist gets beside the files of its manifest. Call it once `needs` are done. */
  files(manifest: readonly string[]): ArchiveFile[];
}

/** `scope` is of any cell: one translation serves all. Undefined for a project that ships no C. */
export function planShippedC(scope: Scope, translations: Translations): ShippedPlan | undefined {
  const modules = shippedCFiles(scope.project, scope.layout, scope.context);
  if (modules.length === 0) return undefined;
  const { tasks, units } = planSources(
    scope,
    modules.map(({ unit }) => unit),
  );
  const needs = units.map((unit) => {
    const job = cythonJob(scope, unit);
    const task = scope.cython ? cythonizeTask(scope, scope.cython, unit, job) : unpackShippedTask(scope, unit);
    return translations.add(translationIdentity(scope, unit, job), { ...task, optional: false });
  });
  const stubs = units.flatMap((unit, index) =>
    modules[index]?.paths.some(isStub) ? { ...stubTask(scope, unit, needs[index] as string), optional: false } : [],
  );
  const files = (manifest: readonly string[]) => {
    const seal = computeSeal(scope.project, modules, manifest, scope.context);
    const written = (path: string) =>
      resolve(scope.project.root, cellFolder(scope, "cython") + path.slice(SHIPPED_C.length));
    return modules
      .flatMap(({ paths }) => paths)
      .map((path) => {
        const text = readFileSync(written(path));
        return { path, content: isStub(path) ? text : sealed(text, seal) };
      });
  };
  return { scope, tasks: [...tasks, ...stubs], needs, files };
}

/** Stands in for Cython, putting the sdist's C where Cython would have. */
export function unpackShippedTask(scope: Scope, unit: PlannedUnit): Task {
  const stem = translationStem(scope, unit);
  const [output, ...headers] = [translationPath(scope, unit), `${stem}.h`, `${stem}_api.h`];
  const shipped = (path: string) => SHIPPED_C + path.slice(cellFolder(scope, "cython").length);
  const absolute = (path: string) => resolve(scope.project.root, path);
  const run = async () => {
    const present = [output, ...headers.filter((path) => existsSync(absolute(shipped(path))))];
    for (const path of present) copyFileSync(absolute(shipped(path)), absolute(path));
    return { ok: true };
  };
  return {
    ...taskHead(scope, "generate", shipped(output), unit),
    needs: [],
    guessMs: 5,
    work: {
      step: inProcess("copy", run),
      inputs: [output, ...headers].map(shipped),
      outputs: [output],
      optionalOutputs: headers,
      keyParts: {},
      cacheable: false,
    },
  };
}

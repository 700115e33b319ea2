// `manifest.generated-c`: making Cython's output for an sdist, and building from it.
import { copyFileSync, existsSync } from "node:fs";
import { resolve } from "node:path";
import { SHIPPED_C } from "../../model/sources.ts";
import type { Task } from "../../model/task.ts";
import {
  cythonizeTask,
  cythonJob,
  type Translations,
  translationIdentity,
  translationPath,
  translationStem,
} from "../cython/tasks.ts";
import { planSources } from "../generate/tasks.ts";
import { cellFolder, type PlannedUnit, type Scope, taskHead } from "../scope.ts";
import type { ShippedModule } from "./modules.ts";

export interface ShippedPlan {
  readonly scope: Scope;
  readonly tasks: readonly Task[];
  readonly needs: readonly string[];
  /** Each file's name in the sdist, and where it is written. */
  readonly files: readonly { readonly path: string; readonly source: string }[];
}

export function planShippedC(scope: Scope, modules: readonly ShippedModule[], translations: Translations): ShippedPlan {
  const { tasks, units } = planSources(
    scope,
    modules.map(({ unit }) => unit),
  );
  const needs = units.map((unit) => {
    const job = cythonJob(scope, unit);
    const task = scope.cython ? cythonizeTask(scope, unit, job) : unpackShippedTask(scope, unit);
    return translations.add(translationIdentity(scope, unit, job), { ...task, optional: false });
  });
  const files = modules
    .flatMap(({ paths }) => paths)
    .map((path) => ({ path, source: cellFolder(scope, "cython") + path.slice(SHIPPED_C.length) }));
  return { scope, tasks, needs, files };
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
      action: { type: "call", recipe: "copy", run },
      inputs: [output, ...headers].map(shipped),
      outputs: [output],
      optionalOutputs: headers,
      keyParts: {},
      cacheable: false,
    },
  };
}

// The step that runs one of pyxbuild's own generators in the build's Python.
import { resolve } from "node:path";
import type { Attempt, Step } from "../../model/task.ts";
import {
  type GeneratorRequest,
  generatorCommand,
  generatorIdentity,
  runGenerator,
} from "../../toolchain/python/generators.ts";
import { diagnose } from "../diagnose.ts";
import type { Scope } from "../scope.ts";

/** Its job and its report are files that start with `stem`. A generator's result, if it has one, lists the files that it wrote. */
export function pythonStep({ project, cell, context, folders }: Scope, request: GeneratorRequest, stem: string): Step {
  const { root } = project;
  const isBuilt = (value: unknown): value is string =>
    typeof value === "string" && value.startsWith(`${folders.build}/`);
  const run: Attempt["run"] = async (task, signal) => {
    const ran = await runGenerator<string[]>(request, cell.buildPython, stem, { root, signal });
    const { result, log, failure, discovered } = ran;
    const diagnostics = diagnose(task, "compiler", log, failure, root);
    return { ...discovered, ok: !failure, log, diagnostics, outputs: result };
  };
  return {
    commandLines: [generatorCommand(cell.buildPython, stem)],
    open: (portable) => ({
      recipe: JSON.stringify(request, (_, value) => (isBuilt(value) ? portable(value) : value)),
      keyParts: generatorIdentity(request, cell.buildPython, context.observer),
      anchors: [root, resolve(root, folders.build), ...folders.packages],
      run,
    }),
  };
}

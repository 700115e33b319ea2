// The step that has a warm Cython translate one module.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Diagnostic } from "../../base/diagnostics.ts";
import type { Project } from "../../model/project.ts";
import type { Step } from "../../model/task.ts";
import type { Cython } from "../../toolchain/python/cython.ts";
import type { CythonJob } from "../../toolchain/python/cython-workers.ts";
import { diagnose } from "../diagnose.ts";
import type { Scope } from "../scope.ts";
import { cythonCommand } from "./command-line.ts";

function refusedSetting(message: string, project: Project, { version }: Cython): Diagnostic {
  const lines = readFileSync(join(project.root, "pyproject.toml"), "utf8").split(/\r?\n/);
  const name = /'([\w.]+)'|^([\w.]+) directive/.exec(message)?.find((part, index) => index > 0 && part);
  const index = lines.findIndex((line) => name && line.includes(name));
  const at = index < 0 ? project.cython.at : { file: "pyproject.toml", line: index + 1, source: lines[index] };
  return { severity: "error", message, ...at, hint: `Correct it in pyproject.toml; this is Cython ${version}.` };
}

export function cythonStep({ project, cell, workers }: Scope, cython: Cython, job: CythonJob): Step {
  const { root } = project;
  const settings = Object.entries({ ...job.globals, ...job.options, ...job.directives });
  return {
    recipe: job,
    words: [
      ...job.includePath.map((folder) => `-I${folder}`),
      ...settings.map(([name, value]) => `${name}=${JSON.stringify(value)}`),
    ],
    commandLines: [cythonCommand(job)],
    async run(task, signal) {
      const host = { root, python: cell.buildPython, cython };
      const { ok, log, reads, looks, crash, badSetting } = await workers.translate(job, host, signal);
      if (badSetting) return { ok, diagnostics: [refusedSetting(badSetting, project, cython)] };
      const ownOutput = resolve(root, job.output).replace(/\.\w+$/, "");
      return {
        ok,
        log,
        reads,
        looks: looks.filter((path) => !path.startsWith(ownOutput)),
        diagnostics: diagnose(task, "cython", log, ok ? undefined : `Cython ${crash ?? "failed"}`, root),
      };
    },
  };
}

// The step that has a warm Cython translate one module.

import { readFileSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import type { Diagnostic } from "../../base/diagnostics.ts";
import { plainSpelling } from "../../base/paths.ts";
import type { Project } from "../../model/project.ts";
import type { Attempt, Discovered, Step } from "../../model/task.ts";
import type { Cython } from "../../toolchain/python/cython.ts";
import type { CythonJob, CythonReply } from "../../toolchain/python/cython-workers.ts";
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

/** Cython makes its source's path absolute, and finds the rest from there, from its include path or among packages. */
function sortOut({ reads, looks }: CythonReply, job: CythonJob, root: string, anchors: readonly string[]): Discovered {
  const ownOutput = resolve(root, job.output).replace(/\.\w+$/, "");
  const given = [...anchors, ...job.includePath, dirname(job.source ?? "")].map(plainSpelling);
  const isExplained = (path: string) =>
    !isAbsolute(path) || given.some((folder) => plainSpelling(path).startsWith(`${folder}/`));
  const source = job.source && resolve(root, job.source);
  const isBlind = source && !reads.some((path) => resolve(root, path) === source);
  return {
    reads,
    looks: looks.filter((path) => !resolve(root, path).startsWith(ownOutput)),
    local: ![...reads, ...looks].every(isExplained),
    ...(isBlind && { unaccounted: "this Cython opens files in a way that pyxbuild cannot follow" }),
  };
}

export function cythonStep({ project, cell, folders, workers }: Scope, cython: Cython, job: CythonJob): Step {
  const { root } = project;
  const anchors = [root, resolve(root, folders.build), ...folders.packages, cython.includes];
  const host = { root, python: cell.buildPython, cython };
  if (job.source) workers.expect(job, host);
  const run: Attempt["run"] = async (task, signal) => {
    const reply = await workers.translate(job, host, signal);
    const { ok, log, crash, badSetting } = reply;
    if (badSetting) return { ok, diagnostics: [refusedSetting(badSetting, project, cython)] };
    const diagnostics = diagnose(task, "cython", log, ok ? undefined : `Cython ${crash ?? "failed"}`, root);
    return { ok, log, diagnostics, ...sortOut(reply, job, root, anchors) };
  };
  return {
    commandLines: [cythonCommand(job)],
    open(portable) {
      const includePath = job.includePath.map(portable);
      const recipe = {
        ...job,
        source: job.source && portable(job.source),
        output: portable(job.output),
        includePath,
        anonymousFolders: job.anonymousFolders.map(portable),
      };
      const settings = Object.entries({ ...job.globals, ...job.options, ...job.directives });
      const words = [
        ...includePath.map((folder) => `-I${folder}`),
        ...settings.map(
          ([name, value]) =>
            `${name}=${typeof value === "object" && value && "number" in value ? value.number : JSON.stringify(value)}`,
        ),
      ];
      return { recipe, words, anchors, run };
    },
  };
}

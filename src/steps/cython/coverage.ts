// The coverage.py plug-in that a build in the coverage profile brings with it.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { isInside, pythonScript, toPosix } from "../../base/paths.ts";
import type { Task } from "../../model/task.ts";
import type { CellPlan } from "../cell-plan.ts";
import { inProcess } from "../in-process.ts";
import { taskHead } from "../scope.ts";
import { translationPath } from "./tasks.ts";

const PLUGIN = "pyxbuild_coverage.py";

/** The lines of each of the project's sources that the C reports to the tracer. */
function tracedLines(root: string, translations: readonly string[]): Record<string, number[]> {
  const lines = new Map<string, Set<number>>();
  for (const translation of translations.filter((path) => existsSync(resolve(root, path)))) {
    let source = "";
    for (const [, file, line] of readFileSync(resolve(root, translation), "utf8").matchAll(
      /^\s*(?:\/\* "(.+)":\d+$|__Pyx_TraceLine\((\d+),)/gm,
    )) {
      if (file) source = toPosix(file);
      else lines.set(source, (lines.get(source) ?? new Set<number>()).add(Number(line)));
    }
  }
  const own = [...lines].filter(
    ([file]) => file && isInside(root, file) && !file.includes("site-packages") && existsSync(resolve(root, file)),
  );
  return Object.fromEntries(own.map(([file, numbers]) => [file, [...numbers].sort((a, b) => a - b)]));
}

export function withCoveragePlugin(plan: CellPlan): CellPlan {
  const { scope, units, tasks, products } = plan;
  const { root } = scope.project;
  const translations = units.filter(({ cython }) => cython).map((unit) => translationPath(scope, unit));
  if (scope.cell.profile !== "coverage" || translations.length === 0) return plan;
  const template = pythonScript("coverage_plugin.py");
  const path = `${scope.folders.build}/${PLUGIN}`;
  const run = async () => {
    const table = JSON.stringify(JSON.stringify({ root, lines: tracedLines(root, translations) }));
    writeFileSync(
      resolve(root, path),
      readFileSync(template, "utf8").replace('"{}"', () => table),
    );
    return { ok: true };
  };
  const task: Task = {
    ...taskHead(scope, "generate", PLUGIN),
    needs: tasks.filter(({ kind }) => kind === "compile").map(({ id }) => id),
    guessMs: 20,
    work: {
      step: inProcess("coverage plug-in", run),
      inputs: [template, ...translations],
      outputs: [path],
      keyParts: { "the project's folder": root },
      cacheable: false,
    },
  };
  // coverage.py imports plug-ins from the current folder.
  return {
    ...plan,
    tasks: [...tasks, task],
    products: [...products, { path, installPath: PLUGIN, inPlaceAt: PLUGIN, task: task.id }],
  };
}

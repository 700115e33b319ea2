// `cython.annotate`: one page that leads to Cython's report on each module.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { posix, resolve } from "node:path";
import { note } from "../../base/diagnostics.ts";
import type { Task } from "../../model/task.ts";
import type { Translated } from "../compile/tasks.ts";
import { inProcess } from "../in-process.ts";
import { type Scope, taskHead } from "../scope.ts";
import { translationStem } from "./tasks.ts";

interface Row {
  readonly module: string;
  readonly link: string;
  readonly lines: number;
  /** The lines that Cython shades yellow. */
  readonly pythonLines: number;
}

const escaped = (text: string) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function countLines(module: string, link: string, report: string): Row {
  const scores = [...report.matchAll(/<pre class=["']cython line score-(\d+)/g)].map((match) => Number(match[1]));
  return { module, link, lines: scores.length, pythonLines: scores.filter((score) => score > 0).length };
}

function indexPage(project: string, rows: readonly Row[]): string {
  const cells = ({ module, link, lines, pythonLines }: Row) =>
    `<tr><td><a href="${escaped(encodeURI(link))}">${escaped(module)}</a><td>${lines}<td>${pythonLines}`;
  return `<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>${escaped(project)}: Cython's annotations</title>
<style>
  :root { color-scheme: light dark; font-family: system-ui, sans-serif }
  th, td { padding: 0.2em 1em; text-align: right }
  tr > :first-child { padding-left: 0; text-align: left }
</style>
<h1>${escaped(project)}: Cython's annotations</h1>
<table>
<tr><th>Module<th>Lines<th>Lines that call into Python
${rows.map(cells).join("\n")}
</table>
`;
}

export function annotationTasks(scope: Scope, translated: Translated): Task[] {
  const { project, folders, cython } = scope;
  const annotated = cython && project.cython.annotate ? [...translated.keys()].filter((unit) => unit.cython) : [];
  if (annotated.length === 0) return [];
  const page = `${folders.build}/index.html`;
  const reports = annotated.map((unit) => ({ module: unit.name, path: `${translationStem(scope, unit)}.html` }));
  const run = async () => {
    const rows = reports.flatMap(({ module, path }) => {
      const file = resolve(project.root, path);
      return existsSync(file)
        ? countLines(module, posix.relative(folders.build, path), readFileSync(file, "utf8"))
        : [];
    });
    const mostPythonFirst = rows.sort((a, b) => b.pythonLines - a.pythonLines);
    writeFileSync(resolve(project.root, page), indexPage(project.metadata.name, mostPythonFirst));
    return { ok: true, diagnostics: [note(`Cython's annotations are listed in ${page}`)] };
  };
  return [
    {
      ...taskHead(scope, "generate", "annotation index"),
      needs: annotated.flatMap((unit) => translated.get(unit) ?? []),
      guessMs: 5,
      work: {
        step: inProcess([project.metadata.name, reports], run),
        inputs: reports.map(({ path }) => path),
        outputs: [page],
        keyParts: {},
        cacheable: false,
      },
    },
  ];
}

// `cython.stubs`: a type stub for each Cython module that has none, and the `py.typed` that makes checkers read it.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import { warning } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import { pythonScript } from "../../base/paths.ts";
import { isCythonSource, stripSuffix } from "../../model/file-kinds.ts";
import type { Product, Task, Work } from "../../model/task.ts";
import { shippedStem } from "../../sources/generated-c.ts";
import { inPlaceDestination, packageHolding } from "../../sources/packages/names.ts";
import { stamped, stubOrigin, TYPED_MARKER } from "../../sources/stub-stamp.ts";
import { isGenerated } from "../../sources/units/source-files.ts";
import type { Cython } from "../../toolchain/python/cython.ts";
import type { Translated } from "../compile/tasks.ts";
import { inProcess, writeStep } from "../in-process.ts";
import { cellFolder, type PlannedUnit, type Scope, taskHead, texts } from "../scope.ts";
import { wrapStep } from "../wrap.ts";
import { cythonStep } from "./step.ts";
import { cythonJob, translationStem, translatorKeyParts } from "./tasks.ts";

/** How PEP 484 says that a stub is incomplete. */
const ANYTHING = "from typing import Any\n\ndef __getattr__(name: str) -> Any: ...\n";

let writerIdentity: string | undefined;

function identifyWriter(): string {
  const folder = pythonScript("stubs");
  const files = readdirSync(folder).filter((name) => name.endsWith(".py"));
  return hashValue(files.sort().map((name) => readFileSync(join(folder, name), "utf8").replaceAll("\r\n", "\n")));
}

const installStem = ({ name }: PlannedUnit) => name.replaceAll(".", "/");

function writingWork(scope: Scope, cython: Cython, unit: PlannedUnit, output: string): Work {
  // One stub serves every profile.
  const usual = cythonJob({ ...scope, cell: { ...scope.cell, profile: "release" } }, unit);
  const job = { ...usual, output, options: { ...usual.options, annotate: false }, stub: true };
  const path = resolve(scope.project.root, output);
  const step = wrapStep(cythonStep(scope, cython, job), stamped(ANYTHING), async (attempt, task, signal) => {
    // Cython's warnings are those that the translation has shown.
    const { ok, log, diagnostics: _, ...seen } = await attempt.run(task, signal);
    if (signal.aborted) return { ok: false, log };
    writeFileSync(path, stamped(ok ? readFileSync(path, "utf8") : ANYTHING));
    if (ok) return { ok, ...seen };
    // The module has been translated, so the fault is not its own, and must not keep anyone from installing it.
    const message = `${unit.name}: its types could not be read with Cython ${cython.version}, so its stub accepts anything`;
    const hint = `Write ${inPlaceDestination(`${installStem(unit)}.pyi`, scope.layout)} by hand, or update pyxbuild.`;
    return { ok: true, log, diagnostics: [{ ...warning(message, unit.at, hint), detail: log }], ...seen };
  });
  writerIdentity ??= identifyWriter();
  return {
    step: { ...step, commandLines: [] },
    inputs: job.source ? [job.source] : [],
    outputs: [output],
    keyParts: { ...translatorKeyParts(scope, cython), "the writer of stubs": writerIdentity },
    cacheable: true,
  };
}

/** Without Cython, the stub is the one that the sdist has beside its C. */
function unpackingWork({ project: { root } }: Scope, unit: PlannedUnit, output: string): Work {
  const shipped = `${shippedStem(unit.name)}.pyi`;
  const step = inProcess("copy", async () => {
    copyFileSync(resolve(root, shipped), resolve(root, output));
    return { ok: true };
  });
  return { step, inputs: [shipped], outputs: [output], keyParts: {}, cacheable: false };
}

const stubPath = (scope: Scope, unit: PlannedUnit) => `${translationStem(scope, unit)}.pyi`;

/** `after` is the module's translation or a later task of it, so that a mistake in the source is reported once. */
export function stubTask(scope: Scope, unit: PlannedUnit, after: string): Task {
  const output = stubPath(scope, unit);
  return {
    ...taskHead(scope, "generate", `${installStem(unit)}.pyi`, unit),
    needs: [...unit.needs, after],
    guessMs: 50 + (unit.cython?.size ?? 0) / 100,
    work: scope.cython ? writingWork(scope, scope.cython, unit, output) : unpackingWork(scope, unit, output),
  };
}

function isUsersOwn(path: string, { context }: Scope): boolean {
  const origin = stubOrigin(path, context.observer);
  if (origin === "edited") {
    const hint = "Delete the file to have it generated again, or its first line to keep it as your own.";
    context.report(
      warning("this generated file was edited, so it is no longer updated", { file: path, line: 1 }, hint),
    );
  }
  return origin === "edited" || origin === "hand-written";
}

/** PEP 561 wants the marker in the outermost package that is no namespace, as a namespace is shared with others. */
function markerFolder(unit: PlannedUnit, { layout }: Scope): string | undefined {
  const holders = layout.packages.filter(({ name }) => unit.name.startsWith(`${name}.`));
  const name = holders.find(({ regular }) => regular)?.name ?? unit.name.split(".").slice(0, -1).join(".");
  return name.replaceAll(".", "/") || undefined;
}

function markerTask(scope: Scope, installPath: string, path: string): Task {
  const step = writeStep(scope.project.root, path, stamped(""));
  return {
    ...taskHead(scope, "generate", installPath),
    needs: [],
    guessMs: 1,
    work: { step, inputs: [], outputs: [path], keyParts: {}, cacheable: false },
  };
}

/** `others` are the cell's products so far: a stub that a `generate` step writes wins as a hand-written one does. */
export function planStubs(scope: Scope, translated: Translated, others: readonly Product[]) {
  const { project, layout, context } = scope;
  const [tasks, products]: [Task[], Product[]] = [[], []];
  const modules = [...translated].filter(([unit]) => project.cython.stubs && unit.cython && unit.kind === "extension");
  const isProvided = (path: string) =>
    others.some(({ installPath }) => installPath === path) || isUsersOwn(inPlaceDestination(path, layout), scope);

  for (const [unit, translation] of modules) {
    const stem = installStem(unit);
    // mypy reads no stub that lies loose in site-packages.
    const asPackage = stem.includes("/") ? [] : [`${stem}-stubs/__init__.pyi`];
    const besideSources = texts(unit.settings.sources)
      .filter((path) => isCythonSource(path) && !isGenerated(path) && !packageHolding(path, layout))
      .map((path) => `${stripSuffix(path)}.pyi`);
    const isCovered =
      [`${stem}.pyi`, `${stem}/__init__.pyi`, ...asPackage].some(isProvided) ||
      besideSources.some((path) => isUsersOwn(path, scope));
    if (isCovered) continue;
    // An optional module that fails to build gets no stub.
    const link = unit.settings.optional && others.find(({ binary }) => binary?.name === unit.name)?.task;
    const task = stubTask(scope, unit, link || translation);
    const product = { path: stubPath(scope, unit), task: task.id, stub: true };
    // Beside a .py file, it would keep type checkers from checking that.
    const wheelOnly = context.observer.kind(inPlaceDestination(`${stem}.py`, layout)) === "file";
    tasks.push(task);
    products.push(
      { ...product, installPath: `${stem}.pyi`, wheelOnly },
      ...asPackage.map((installPath) => ({ ...product, installPath, wheelOnly: true })),
    );
  }

  for (const folder of new Set(modules.flatMap(([unit]) => markerFolder(unit, scope) ?? []))) {
    const installPath = posix.join(folder, TYPED_MARKER);
    if (isProvided(installPath)) continue;
    const path = `${cellFolder(scope, "cython")}/${installPath}`;
    const task = markerTask(scope, installPath, path);
    tasks.push(task);
    products.push({ path, installPath, task: task.id, stub: true });
  }
  return { tasks, products };
}

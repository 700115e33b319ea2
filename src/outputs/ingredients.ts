// What a cell's binaries were made with and from, as their links and the binaries themselves tell.
import { posix, resolve } from "node:path";
import type { Ingredient } from "../archive/sbom.ts";
import { isInside } from "../base/paths.ts";
import { readBinary } from "../binary/read.ts";
import type { Finished, Product } from "../model/task.ts";
import type { CellPlan } from "../steps/cell-plan.ts";

/** The compiler offers these to every link, and an import library holds no code. */
const NOT_A_LIBRARY =
  /^lib(gcc(_eh)?|c_nonshared|clang_rt\..*|mingw\w*|moldname|msvcrt)\.a$|\.dll\.a$|^python3.*\.lib$/;

export function findIngredients(
  { scope, units, halves = [] }: CellPlan,
  products: readonly Product[],
  finished: Finished,
): Ingredient[] {
  const { project, cell, cython, folders, context } = scope;
  const binaries = products.filter(({ binary }) => binary);
  const shipped = new Set(binaries.map(({ installPath }) => posix.basename(installPath)));
  const needed = binaries.flatMap(({ path }) => readBinary(resolve(project.root, path)).needed);
  const named = units.flatMap(({ settings }) => settings.extraObjects.map(({ text }) => text));
  const linked = [...binaries, ...halves.flatMap((half) => half.products.filter(({ binary }) => binary))];
  const archives = [...named, ...linked.flatMap(({ task }) => finished.readBy(task).flat())].filter(
    (path) =>
      /\.(a|lib)$/.test(path) &&
      !NOT_A_LIBRARY.test(posix.basename(path)) &&
      !isInside(resolve(project.root, folders.build), resolve(project.root, path)),
  );
  const installed = (name: string, isUsed: unknown) =>
    isUsed ? [{ name, version: cell.buildPython.packages[name] }] : [];
  // The support code of each is in every module that it wrote.
  const translators = [
    ...(units.some((unit) => unit.cython) ? [{ name: "Cython", version: cython?.version }] : []),
    ...installed("cffi", project.cffiExtensions?.length),
    ...installed(
      "mypy",
      units.some((unit) => unit.mypyc),
    ),
    ...installed(
      "numpy",
      units.some(({ settings }) => settings.sources.some(({ text }) => text.endsWith("/fortranobject.c"))),
    ),
  ];
  return [
    ...[cell.compiler, cell.fortran ?? [], cell.cuda ?? []]
      .flat()
      .map(({ name, version }): Ingredient => ({ name, version, role: "tool" })),
    ...translators.flatMap((translator) =>
      (["tool", "static"] as const).map((role) => ({ ...translator, fromIndex: true, role })),
    ),
    ...units
      .filter(({ kind }) => kind === "static" || kind === "shared")
      .map(({ name, kind }): Ingredient => ({ name, role: kind === "static" ? kind : "bundled" })),
    ...archives.map(
      (path): Ingredient => ({ name: posix.basename(path), role: "static", sha256: context.observer.digest(path) }),
    ),
    ...needed
      .map((name) => posix.basename(name))
      .filter((name) => !shipped.has(name))
      .map((name): Ingredient => ({ name, role: "linked" })),
  ];
}

/** `bundled` are the files that a repair put in the wheel, each named as its library, perhaps with a hash added. */
export function afterRepair(ingredients: readonly Ingredient[], bundled: readonly string[]): Ingredient[] {
  const files = bundled.map((name) => name.replace(/-([0-9a-f]{8}|[0-9a-f]{32})(?=\.)/, ""));
  const stem = (name: string) => name.replace(/(-[\d.]+)?\.so.*/, "");
  return [
    ...ingredients.filter(({ name, role }) => role !== "linked" || !files.some((file) => stem(file) === stem(name))),
    ...files.map((name): Ingredient => ({ name, role: "bundled" })),
  ];
}

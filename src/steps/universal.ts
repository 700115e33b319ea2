// Joins what the two halves of a universal2 cell made.
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { error, warning } from "../base/diagnostics.ts";
import { joinProcessors } from "../binary/fat.ts";
import type { Product, Task } from "../model/task.ts";
import { appleArch } from "../toolchain/targets/triples.ts";
import type { CellPlan } from "./cell-plan.ts";
import { inProcess } from "./in-process.ts";
import { cellFolder, type Scope, taskHead } from "./scope.ts";

const isProgram = ({ binary }: Product) => binary?.kind === "executable";

function joinTask(scope: Scope, parts: readonly [Product, Product], output: string, halves: readonly CellPlan[]): Task {
  const { root } = scope.project;
  const [{ installPath, binary, path }] = parts;
  const run = async () => {
    const [one, other] = parts.map((part) => readFileSync(resolve(root, part.path))) as [Buffer, Buffer];
    const content = !binary && one.equals(other) ? one : joinProcessors([one, other]);
    if (content) {
      writeFileSync(resolve(root, output), content, { mode: statSync(resolve(root, path)).mode });
      return { ok: true };
    }
    const problem = binary
      ? error(
          `${installPath} was not compiled once for arm64 and once for x86_64`,
          undefined,
          "Take -arch out of its flags.",
        )
      : error(
          `${installPath} differs between arm64 and x86_64, and a universal2 wheel holds it once`,
          undefined,
          "Write it alike for both, or build a wheel for each processor.",
        );
    return { ok: false, diagnostics: [problem] };
  };
  const unit = halves[0]?.units.find(({ name, kind }) => name === binary?.name && kind === binary.kind);
  const inputs = parts.map((part) => part.path);
  return {
    ...taskHead(scope, "link", `${installPath} (join)`, unit),
    needs: parts.map(({ task }) => task),
    guessMs: 10,
    work: { step: inProcess("join", run), inputs, outputs: [output], keyParts: {}, cacheable: false },
  };
}

export function joinHalves(scope: Scope, halves: readonly CellPlan[]): CellPlan {
  const joins: Task[] = [];
  const products = halves.flatMap((half, index) =>
    half.products.flatMap((product) => {
      const twin = halves[1 - index]?.products.find(
        (other) => other.installPath === product.installPath && isProgram(other) === isProgram(product),
      );
      if (!twin) {
        const message = `${product.installPath} is built only for ${appleArch(half.scope.cell.target.arch)}; on the other processor it is there, but cannot be loaded`;
        if (product.binary)
          scope.context.report(warning(message, undefined, "Catch ImportError, or build a wheel for each processor."));
        return product;
      }
      if (index > 0) return [];
      const path = `${cellFolder(scope, isProgram(product) ? "bin" : "lib")}/${product.installPath}`;
      const task = joinTask(scope, [product, twin], path, halves);
      joins.push(task);
      return { ...product, path, task: task.id };
    }),
  );
  const units = halves.flatMap((half) => half.units);
  return {
    ...(halves[0] as CellPlan),
    scope,
    halves,
    products,
    units: units.filter((unit) => units.find(({ name, kind }) => name === unit.name && kind === unit.kind) === unit),
    tasks: [...halves.flatMap(({ tasks }) => tasks), ...joins],
    compileCommands: halves.flatMap(({ compileCommands }) => compileCommands),
  };
}

/** Each plan, after those of its halves. */
export const withHalves = (plans: readonly CellPlan[]) => plans.flatMap((plan) => [...(plan.halves ?? []), plan]);

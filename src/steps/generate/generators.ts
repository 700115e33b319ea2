// `[[tool.pyxbuild.generate]]`: the project's own commands.

import { resolve } from "node:path";
import { DiagnosticError, error, nearMiss } from "../../base/diagnostics.ts";
import { hashValue } from "../../base/digest.ts";
import { compileGlob, expandGlob, isGlob } from "../../base/glob.ts";
import { toPosix } from "../../base/paths.ts";
import type { Entry, GenerateSpec } from "../../model/project.ts";
import { OUT, ROOT } from "../../model/sources.ts";
import type { Task, Work } from "../../model/task.ts";
import { isGenerated } from "../../sources/units/source-files.ts";
import { appleArch } from "../../toolchain/targets/triples.ts";
import { joinWords } from "../../toolchain/words.ts";
import { programsStep } from "../commands.ts";
import { writeStep } from "../in-process.ts";
import { dependenciesFirst } from "../order.ts";
import { findProgram } from "../programs.ts";
import { cellFolder, inOut, type Scope, taskHead } from "../scope.ts";
import { renderWork, tablesFor } from "./render.ts";

const PYTHON = "{python}";

/** Lets make, CMake and configure scripts build for the same target with the same compiler. */
function toolVariables({ cell: { compiler, target } }: Scope): Record<string, string> {
  const arch = target.os === "darwin" && appleArch(target.arch);
  const aim = arch && compiler.name !== "zig" ? ["-arch", arch] : [];
  return {
    ...compiler.env,
    ...(!compiler.missing?.c && { CC: joinWords([...compiler.c, ...aim]), AR: joinWords(compiler.archiver) }),
    ...(!compiler.missing?.cxx && { CXX: joinWords([...compiler.cxx, ...aim]) }),
    ...(arch && { MACOSX_DEPLOYMENT_TARGET: target.oldest, ARCHFLAGS: `-arch ${arch}`, CMAKE_OSX_ARCHITECTURES: arch }),
    // No bytecode among the sources, and the same output from run to run.
    PYTHONDONTWRITEBYTECODE: "1",
    PYTHONHASHSEED: "0",
  };
}

export class Generators {
  readonly #scope: Scope;
  readonly #steps: readonly GenerateSpec[];
  /** Each output, still spelled with `{out}`, to its step. */
  readonly #writers = new Map<string, GenerateSpec>();

  constructor(scope: Scope) {
    this.#scope = scope;
    this.#steps = scope.project.generate.filter(({ when }) => !when || scope.holds(when));
    for (const step of this.#steps) {
      for (const { text, at } of step.outputs) {
        if ((this.#writers.get(text) ?? step) !== step) {
          const hint = "Give each step outputs of its own, or when markers that never both hold.";
          throw new DiagnosticError(error(`two generate steps write ${text}`, at, hint));
        }
        this.#writers.set(text, step);
      }
    }
  }

  /** Each output, still spelled with `{out}`, and the task that writes it. */
  get outputs(): { readonly text: string; readonly task: string; readonly byCffi: boolean }[] {
    return [...this.#writers].map(([text, step]) => ({
      text,
      task: this.#head(step).id,
      byCffi: step.text !== undefined,
    }));
  }

  /** The outputs that a path or a glob below `{out}` means. Throws if there is none. */
  written({ text, at }: Entry): string[] {
    const outputs = [...this.#writers.keys()];
    const found = this.#writers.has(text) ? [text] : outputs.filter(compileGlob(text).matches);
    if (found.length > 0) return found;
    const guess = nearMiss(text, outputs);
    const hint = guess ? `Did you mean ${guess}?` : "List it in the outputs of a step whose when holds here.";
    throw new DiagnosticError(error(`no generate step writes ${text}`, at, hint));
  }

  get tasks(): Task[] {
    const refuse = (cycle: GenerateSpec[]): never => {
      const way = cycle.map((step) => this.#head(step).name).join(" -> ");
      throw new DiagnosticError(
        error(`generate steps need one another in a cycle: ${way}`, cycle[0]?.at, "Remove one of those inputs."),
      );
    };
    return dependenciesFirst(this.#steps, (step) => this.#before(step), refuse).map((step) => this.#task(step));
  }

  #head(step: GenerateSpec) {
    return taskHead(this.#scope, "generate", step.outputs[0]?.text ?? `step ${this.#steps.indexOf(step) + 1}`);
  }

  #before({ inputs, template }: GenerateSpec): GenerateSpec[] {
    const tables = template ? tablesFor(this.#scope, template.source.text) : [];
    const read = [...inputs, ...tables.flatMap(({ variablesFile }) => variablesFile ?? [])];
    const written = read.filter(({ text }) => isGenerated(text)).flatMap((input) => this.written(input));
    return [...new Set(written.flatMap((output) => this.#writers.get(output) ?? []))];
  }

  #expandInput(input: Entry): string[] {
    if (isGenerated(input.text)) return this.written(input).map((output) => inOut(this.#scope, output));
    const { observer } = this.#scope.context;
    const files = expandGlob(input.text, observer);
    const all = files.length > 0 || isGlob(input.text) ? files : expandGlob(`${input.text}/**`, observer);
    if (all.length > 0) return all;
    throw new DiagnosticError(
      error(`no file matches the input ${input.text}`, input.at, "Paths start at the folder of pyproject.toml."),
    );
  }

  #task(step: GenerateSpec): Task {
    if (step.text !== undefined) return this.#writingTask(step, step.text);
    const needs = this.#before(step).map((earlier) => this.#head(earlier).id);
    const inputs = step.inputs.flatMap((input) => this.#expandInput(input));
    const { template: table, outputs } = step;
    const output = inOut(this.#scope, outputs[0]?.text ?? "");
    const work = table
      ? renderWork(this.#scope, { template: table.source.text, output, table })
      : this.#commandWork(step, inputs);
    return { ...this.#head(step), needs, guessMs: table ? 100 : 500, work };
  }

  #writingTask(spec: GenerateSpec, text: string): Task {
    const output = inOut(this.#scope, spec.outputs[0]?.text ?? "");
    const step = writeStep(this.#scope.project.root, output, text);
    const work = { step, inputs: [], outputs: [output], keyParts: {}, cacheable: false };
    return { ...this.#head(spec), needs: [], guessMs: 1, work };
  }

  #commandWork(step: GenerateSpec, inputs: readonly string[]): Work {
    const scope = this.#scope;
    const { cell, project } = scope;
    // Absolute, since a sub-build changes its folder.
    const out = toPosix(resolve(project.root, cellFolder(scope, "out")));
    const places = { [OUT]: out, [ROOT]: toPosix(project.root), [PYTHON]: cell.buildPython.executable };
    const expand = (word: string) =>
      word.replace(/\{(out|root|python)\}/g, (name) => places[name as keyof typeof places]);
    const isOwn = (program: string) => Object.keys(places).some((name) => program.includes(name));
    const programs = step.commands.map(([program = ""]) =>
      isOwn(program) ? undefined : findProgram(scope, program, step.at),
    );
    const env = {
      ...toolVariables(scope),
      ...Object.fromEntries(Object.entries(step.env).map(([name, value]) => [name, expand(value)])),
    };
    const commands = step.commands.map(([program = "", ...args], index) => ({
      argv: [programs[index] ?? expand(program), ...args.map(expand)],
      env,
      ...(step.cwd && { cwd: expand(step.cwd) }),
    }));
    // A script that the command names is an input, whether or not it is listed.
    const mentioned = step.commands
      .flat()
      .flatMap((word) => word.split(/[=,@]/))
      .map((word) => word.replace(`${ROOT}/`, ""))
      .filter((word) => /^[^-]/.test(word) && !/\{(out|root|python)\}/.test(word));
    return {
      step: programsStep(scope, commands),
      inputs: [...inputs, ...mentioned, ...programs.flatMap((path) => path ?? [])],
      outputs: step.outputs.map(({ text }) => inOut(scope, text)),
      keyParts: {
        "the compiler": cell.compiler.identity,
        SOURCE_DATE_EPOCH: scope.context.observer.env("SOURCE_DATE_EPOCH") ?? "",
        "CFLAGS or its kin": hashValue(cell.userFlags),
        "an installed Python package": hashValue([cell.buildPython.version, cell.buildPython.packages]),
      },
      // Its outputs may hold this folder's path, and it may leave more files than it declares.
      cacheable: false,
    };
  }
}

// Fits a linked runtime into a cell's translations, compiles and links.
import { copyFileSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { tryStat } from "../../../base/snapshot.ts";
import { readBinary } from "../../../binary/read.ts";
import type { Outcome, Step, Task } from "../../../model/task.ts";
import type { Cython } from "../../../toolchain/python/cython.ts";
import { planCompiles, type Translated } from "../../compile/tasks.ts";
import { planLink } from "../../link/tasks.ts";
import { type CompiledUnit, cellFolder, type PlannedUnit, type Scope } from "../../scope.ts";
import { wrapStep } from "../../wrap.ts";
import { rewriting } from "../rewrite.ts";
import { cythonizeTask, cythonJob, translationPath } from "../tasks.ts";
import { dispensable, type PlainTask, withFallback } from "./fallback.ts";
import { entryPoint, memberRewrite, STAND_IN_NAME } from "./glue.ts";
import type { Part, RuntimeGroup } from "./groups.ts";
import { partLabels } from "./parts.ts";

type BuiltObject = CompiledUnit["objects"][number];

/** No package has a hyphen in its name, so these folders are free. */
const SCRATCH = { compile: "standalone-compile", link: "standalone-link" };

/** C lets a module call a helper that has gone to the runtime, and a Unix linker lets it stay undefined. */
const WARNS_OF_LOST_HELPER = /(?:implicit|undeclared).*__pyx|__pyx.*(?:never|not) defined/i;
const HELPER = /^__pyx_/i;

/** The rest of an object is its relocations and symbols. Measured with gcc. */
const SHARE_THAT_IS_LINKED = 0.7;

export function memberTranslation(scope: Scope, cython: Cython, unit: PlannedUnit, { parts }: RuntimeGroup): Task {
  const { root } = scope.project;
  const task = cythonizeTask(scope, cython, unit, cythonJob(scope, unit, STAND_IN_NAME));
  const work = rewriting(task.work, root, memberRewrite(parts.map(({ kind }) => kind)));
  const alone = cythonizeTask(scope, cython, unit, cythonJob(scope, unit));
  return { ...task, work: withFallback(work, { root, plan: () => [alone] }) };
}

interface Member {
  readonly unit: CompiledUnit;
  /** Of Cython's output. */
  readonly object: BuiltObject;
  readonly parts: readonly (BuiltObject & Pick<Part, "kind">)[];
}

export class LinkedRuntime {
  readonly #scope: Scope;
  readonly #cython: Cython;
  readonly #translated: Translated;
  readonly #members: readonly Member[];
  /** By the id of the task that compiles each. */
  readonly #parts = new Map<string, Part>();
  /** The project's own, with the parts that each is expected to need. */
  readonly units: readonly CompiledUnit[];

  constructor(
    scope: Scope,
    groups: readonly RuntimeGroup[],
    compiled: readonly CompiledUnit[],
    translated: Translated,
  ) {
    this.#scope = scope;
    this.#cython = scope.cython as Cython;
    this.#translated = translated;
    const extensions = new Map(compiled.filter(({ kind }) => kind === "extension").map((unit) => [unit.name, unit]));
    const compiledAs = ({ name }: PlannedUnit) => extensions.get(name) as CompiledUnit;
    const objectOf = (unit: PlannedUnit) => compiledAs(unit).objects[0] as BuiltObject;
    this.#members = groups.flatMap(({ members, parts }) => {
      for (const part of parts) this.#parts.set(objectOf(part.unit).task, part);
      const objects = parts.map(({ kind, unit }) => ({ kind, ...objectOf(unit) }));
      return members.map((unit) => ({ unit: compiledAs(unit), object: objectOf(unit), parts: objects }));
    });
    const expected = new Map(this.#members.map((member) => [member.unit, this.#expectedParts(member)]));
    const parts = new Set([...this.#parts.values()].map(({ unit }) => compiledAs(unit)));
    this.units = compiled
      .filter((unit) => !parts.has(unit))
      .map((unit) => ({ ...unit, runtimeObjects: expected.get(unit) }));
  }

  /** Gives the compiles and links of the members their way out, and makes those of the parts dispensable. */
  adapt(tasks: readonly Task[]): Task[] {
    const byId = new Map(tasks.map((task) => [task.id, task as PlainTask]));
    for (const [id, part] of this.#parts) {
      const task = byId.get(id) as PlainTask;
      byId.set(id, { ...task, ...partLabels(part), work: dispensable(task.work, this.#scope.project.root) });
    }
    const links = new Map(
      [...byId.values()]
        .filter(({ kind, name, subject }) => kind === "link" && name === subject)
        .flatMap((task) => task.needs.map((need) => [need, task] as const)),
    );
    for (const member of this.#members) {
      const [compile, link] = [byId.get(member.object.task), links.get(member.object.task)] as [PlainTask, PlainTask];
      byId.set(compile.id, this.#compileTask(member, compile));
      byId.set(link.id, this.#linkTask(member, link));
    }
    return [...byId.values()];
  }

  /** About how much smaller the built modules would be with one copy of each part. */
  repeatedBytes(): number {
    const copies = this.#members.flatMap((member) => this.#calledParts(member).map(({ path }) => path));
    const total = (paths: readonly string[]) =>
      paths.reduce((sum, path) => sum + Number(tryStat(this.#absolute(path))?.size ?? 0), 0);
    return Math.round((total(copies) - total([...new Set(copies)])) * SHARE_THAT_IS_LINKED);
  }

  #absolute(path: string): string {
    return resolve(this.#scope.project.root, path);
  }

  #expectedParts({ unit: { cython }, parts }: Member) {
    const expected = { core: true, memoryviews: cython?.usesMemoryviews, generators: cython?.usesGenerators };
    return parts.filter(({ kind }) => expected[kind]);
  }

  /** Every format of object spells out the names of the functions that it calls. */
  #calledParts({ object, parts }: Member) {
    const path = this.#absolute(object.path);
    const bytes = tryStat(path) ? readFileSync(path) : Buffer.alloc(0);
    return parts.filter(({ kind }) => bytes.includes(entryPoint(kind)));
  }

  /** Translates and compiles the module without the runtime, in folders of their own. */
  #standalone({ unit }: Member, folder: string) {
    const scope = this.#scope;
    const cython = unit.cython && { ...unit.cython, declaresPublic: false, declaresApi: false };
    const twin = { ...unit, name: `${folder}.${unit.name}`, cython, settings: { ...unit.settings, sources: [] } };
    const job = { ...cythonJob(scope, unit), output: translationPath(scope, twin) };
    const translation = cythonizeTask(scope, this.#cython, unit, job);
    const publishers = [...this.#translated.keys()].filter(
      ({ cython }) => cython?.declaresPublic || cython?.declaresApi,
    );
    const planned = planCompiles(scope, [twin, ...publishers], new Map([...this.#translated, [twin, translation.id]]));
    const compile = { ...(planned.tasks[0] as PlainTask), subject: unit.name, aid: undefined };
    return { translation, compile, object: planned.units[0]?.objects[0] as BuiltObject };
  }

  #scratch({ unit }: Member, folder: string) {
    const { project } = this.#scope;
    const scratch = [
      `${cellFolder(this.#scope, "cython")}/${folder}`,
      `${cellFolder(this.#scope, "objects")}/${folder}.${unit.name}`,
    ];
    return { root: project.root, scratch };
  }

  #compileTask(member: Member, task: PlainTask): PlainTask {
    const plan = () => {
      const { translation, compile, object } = this.#standalone(member, SCRATCH.compile);
      const step = wrapStep(compile.work.step, null, async (attempt, ...args) => {
        const outcome = await attempt.run(...args);
        if (outcome.ok) copyFileSync(this.#absolute(object.path), this.#absolute(member.object.path));
        return outcome;
      });
      return [translation, { ...compile, work: { ...compile.work, step } }];
    };
    const spoilt = ({ log = "" }: Outcome) => WARNS_OF_LOST_HELPER.test(log);
    return { ...task, work: withFallback(task.work, { ...this.#scratch(member, SCRATCH.compile), plan, spoilt }) };
  }

  /** The source suggests which parts a module needs, and its object decides. */
  #linkTask(member: Member, task: PlainTask): PlainTask {
    const { unit, parts } = member;
    const linkWith = (changes: Partial<CompiledUnit>) =>
      planLink(this.#scope, this.units, { ...unit, ...changes }) as PlainTask;
    const step: Step = {
      commandLines: task.work.step.commandLines,
      open: (portable) => {
        const called = this.#calledParts(member);
        const asExpected = JSON.stringify(called) === JSON.stringify(this.#expectedParts(member));
        return (asExpected ? task : linkWith({ runtimeObjects: called })).work.step.open(portable);
      },
    };
    const plan = () => {
      const { translation, compile, object } = this.#standalone(member, SCRATCH.link);
      const link = linkWith({ objects: [object, ...unit.objects.slice(1)] });
      return [translation, compile, link];
    };
    const output = this.#absolute(task.work.outputs[0] as string);
    const spoilt = () => readBinary(output).imports.some((name) => HELPER.test(name));
    // Its other flags show in the link's own words, in the object or in the names of the parts.
    const recipe = this.#scope.cell.userFlags.cpp.filter((word) => !word.startsWith("-I"));
    return {
      ...task,
      needs: [...new Set([...task.needs, ...parts.map((part) => part.task)])],
      work: withFallback({ ...task.work, step }, { ...this.#scratch(member, SCRATCH.link), recipe, plan, spoilt }),
    };
  }
}

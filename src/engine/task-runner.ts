// Brings one task up to date: leaves it, restores it from the cache, or runs it and records what it read.
import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { replaceFile } from "../base/atomic.ts";
import { type Diagnostic, error } from "../base/diagnostics.ts";
import type { Digest } from "../base/digest.ts";
import type { Observer } from "../base/observer.ts";
import type { LocalFolders, Task, Work } from "../model/task.ts";
import { withCheck } from "./check.ts";
import { Dependencies, type Group, type Measured } from "./dependencies.ts";
import { computeKey, describeChange, describeKeyChange, type Key } from "./key.ts";
import { BUILD, PortableNames } from "./portable.ts";
import type { BuildState } from "./state.ts";
import type { Result, Store } from "./store.ts";

export interface Settled {
  readonly status: "ran" | "cached" | "fresh" | "failed";
  readonly reason: string;
  readonly log: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** A task that has to run. */
export interface Pending {
  readonly status: "pending";
  readonly reason: string;
  run(): Promise<Settled>;
}

export interface RunnerOptions {
  readonly observer: Observer;
  readonly state: BuildState;
  readonly store?: Store;
  readonly force: boolean;
  readonly signal: AbortSignal;
}

interface Subject {
  readonly task: Task;
  readonly work: Work;
  readonly key: Key;
  readonly names: PortableNames;
  readonly dependencies: Dependencies;
}

export class TaskRunner {
  readonly #options: RunnerOptions;
  readonly #views = new Map<string, Pick<Subject, "names" | "dependencies">>();
  readonly #outputs = new Map<string, string[]>();

  constructor(options: RunnerOptions) {
    this.#options = options;
  }

  /** The files that a finished task left. */
  outputsLeftBy(id: string): readonly string[] {
    return this.#outputs.get(id) ?? [];
  }

  examine(task: Task, work: Work): Settled | Pending {
    const { observer, force } = this.#options;
    const view = this.#view(task.folders);
    const subject = { task, work, key: computeKey(work, view.names, observer), ...view };
    const reason = force ? "--force" : this.#whyStale(subject);
    if (!reason)
      return this.#settle(subject, "fresh", "nothing changed", this.#options.state.record(task.id) as Result);
    const restored = !force && work.cacheable && this.#restore(subject);
    if (restored) return this.#settle(subject, "cached", reason, restored);
    return { status: "pending", reason, run: () => this.#run(subject, reason) };
  }

  #view(folders: LocalFolders) {
    let view = this.#views.get(folders.build);
    if (!view) {
      const names = new PortableNames(this.#options.observer.root, folders);
      view = { names, dependencies: new Dependencies(this.#options.observer, names, folders.build) };
      this.#views.set(folders.build, view);
    }
    return view;
  }

  #pathOf({ names }: Subject, name: string): string {
    return resolve(this.#options.observer.root, names.candidates(name)[0] ?? name);
  }

  #remeasure({ dependencies, work }: Subject, groups: readonly (Group | undefined)[]): Measured[] {
    return dependencies.measure(
      groups.map((group) => Object.keys(group ?? {})),
      work.searchPath,
    );
  }

  #whyStale(subject: Subject): string | undefined {
    const { state, observer } = this.#options;
    const record = state.record(subject.task.id);
    if (!record) return "not built here before";
    const keyChange = describeKeyChange(record.key, subject.key);
    if (keyChange) return keyChange;
    const before = record.groups.map((id) => state.group(id));
    for (const [index, { id, group }] of this.#remeasure(subject, before).entries()) {
      if (id !== record.groups[index]) return describeChange(before[index] ?? {}, group) ?? "its record is damaged";
    }
    const declared = subject.work.optionalOutputs?.map((path) => subject.names.path(path)) ?? [];
    for (const name of new Set([...Object.keys(record.outputs), ...declared])) {
      const digest = observer.digest(this.#pathOf(subject, name));
      if (digest !== record.outputs[name])
        return `${name.replace(`${BUILD}/`, "")} was ${digest ? "altered" : "deleted"}`;
    }
    return undefined;
  }

  #restore(subject: Subject): Result | undefined {
    const { store, state } = this.#options;
    for (const result of store?.results(subject.key.digest) ?? []) {
      const groups = this.#remeasure(
        subject,
        result.groups.map((id) => store?.group(id)),
      );
      if (groups.some(({ id }, index) => id !== result.groups[index])) continue;
      this.#clearOutputs(subject);
      if (!store?.restore(result, (name) => this.#pathOf(subject, name))) continue;
      this.#digestOutputs(
        subject,
        Object.keys(result.outputs).map((name) => this.#pathOf(subject, name)),
      );
      state.set(subject.task.id, { ...result, key: subject.key, folder: subject.task.folders.build }, groups);
      return result;
    }
    return undefined;
  }

  /** A tool must not see its last output, and a process that has that one loaded must keep it. */
  #clearOutputs({ work, dependencies }: Subject): void {
    if (work.published) return;
    for (const output of [...work.outputs, ...(work.optionalOutputs ?? [])]) {
      const path = resolve(this.#options.observer.root, output);
      rmSync(path, { force: true });
      mkdirSync(dirname(path), { recursive: true });
      this.#options.observer.forget(path);
    }
    dependencies.noteOutputs();
  }

  #digestOutputs({ names, dependencies }: Subject, paths: readonly string[]): Record<string, Digest> {
    dependencies.noteOutputs();
    const digests = paths.map((path) => {
      this.#options.observer.forget(path);
      return [names.path(path), this.#options.observer.digest(path)];
    });
    return Object.fromEntries(digests.filter(([, digest]) => digest));
  }

  async #run(subject: Subject, reason: string): Promise<Settled> {
    const { task, work, key, names, dependencies } = subject;
    const { observer, state, store, signal } = this.#options;
    this.#clearOutputs(subject);
    const startedAt = Date.now();
    let outcome = await work.step.run(task, signal);
    const ms = Date.now() - startedAt;
    const log = outcome.log ?? "";
    const expected = outcome.outputs ?? work.outputs;
    const outputs = outcome.ok ? this.#digestOutputs(subject, [...expected, ...(work.optionalOutputs ?? [])]) : {};
    const absent = outcome.ok ? expected.filter((path) => !outputs[names.path(path)]) : [];
    if (outcome.ok && absent.length === 0) outcome = withCheck(outcome, work);
    const groups = dependencies.measure(dependencies.namesOf(outcome), work.searchPath);
    const diagnostics = [
      ...(outcome.diagnostics ?? []),
      ...absent.map((path) =>
        error(
          `${task.subject}: the step did not write ${path}`,
          undefined,
          "Make it write that file, or correct its outputs.",
        ),
      ),
    ];
    if (!outcome.ok || diagnostics.some(({ severity }) => severity === "error")) {
      this.#clearOutputs(subject);
      return { status: "failed", reason, log, diagnostics };
    }

    const result = { groups: groups.map(({ id }) => id), outputs, log, diagnostics, ms };
    const declared = work.inputs.filter((path) => key.parts[names.path(path)]);
    const touched = [...declared, ...(outcome.reads ?? []), ...dependencies.foundIn(groups)];
    if (touched.every((path) => observer.steadySince(path, startedAt))) {
      state.set(task.id, { ...result, key, folder: task.folders.build }, groups);
      if (work.cacheable) store?.save(key.digest, result, groups, (name) => this.#pathOf(subject, name));
    } else {
      // A file was saved while the tool ran, so there is no telling which content the output came from.
      state.delete(task.id);
      observer.distrust();
    }
    return this.#settle(subject, "ran", reason, result);
  }

  #settle(subject: Subject, status: Settled["status"], reason: string, { outputs, log, diagnostics }: Result): Settled {
    this.#outputs.set(
      subject.task.id,
      Object.keys(outputs).map((name) => this.#pathOf(subject, name)),
    );
    for (const folder of subject.task.mirrors ?? []) this.#mirror(subject, outputs, folder);
    return { status, reason, log, diagnostics };
  }

  #mirror(subject: Subject, outputs: Result["outputs"], folder: string): void {
    const { observer } = this.#options;
    for (const output of [...subject.work.outputs, ...(subject.work.optionalOutputs ?? [])]) {
      const name = subject.names.path(output);
      const copy = resolve(observer.root, folder + name.slice(BUILD.length));
      if (observer.digest(copy) === outputs[name]) continue;
      if (outputs[name]) replaceFile(copy, (partial) => copyFileSync(resolve(observer.root, output), partial));
      else rmSync(copy);
      observer.forget(copy);
      for (const view of this.#views.values()) view.dependencies.noteOutputs();
    }
  }
}

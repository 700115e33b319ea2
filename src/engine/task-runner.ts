// Brings one task up to date: leaves it, restores it from the cache, or runs it and records what it read.

import { type Diagnostic, error } from "../base/diagnostics.ts";
import type { Observer } from "../base/observer.ts";
import type { TaskResult } from "../model/events.ts";
import type { Attempt, Caution, LocalFolders, Outcome, Task, Work } from "../model/task.ts";
import { withCheck } from "./check.ts";
import { Dependencies } from "./dependencies.ts";
import { computeKey, declaredInputs, describeChange, describeKeyChange, type Key } from "./key.ts";
import { type OutputDigests, Outputs } from "./outputs.ts";
import { BUILD, PortableNames } from "./portable.ts";
import type { BuildState } from "./state.ts";
import type { Result, Store } from "./store.ts";

export interface Settled {
  readonly status: "ran" | "cached" | "fresh" | "failed";
  readonly reason: string;
  readonly log: string;
  readonly diagnostics: readonly Diagnostic[];
  readonly commands?: TaskResult["commands"];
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
  readonly verify: boolean;
  readonly signal: AbortSignal;
}

interface Subject {
  readonly task: Task;
  readonly work: Work;
  readonly attempt: Attempt;
  readonly key: Key;
  readonly outputs: Outputs;
  readonly names: PortableNames;
  readonly dependencies: Dependencies;
}

/** A result that `--verify` runs again. */
interface Claim {
  readonly status: "fresh" | "cached";
  readonly outputs: OutputDigests;
}

const LIMITS: Record<Caution["serves"], string> = {
  "this checkout": "cached for this checkout only",
  "this build directory": "not cached",
  nothing: "not cached, and run by every build",
};

const withCaution = (reason: string, caution: Caution | undefined) =>
  caution ? `${reason}; ${LIMITS[caution.serves]}: ${caution.because}` : reason;

const isShareable = ({ work, attempt: { caution } }: Subject) =>
  work.cacheable && (!caution || caution.serves === "this checkout");

function compareWithClaim({ kind, name }: Task, claim: Claim, made: OutputDigests): Diagnostic[] {
  const files = Object.keys({ ...claim.outputs, ...made }).filter((file) => claim.outputs[file] !== made[file]);
  if (files.length === 0) return [];
  const listed = files.map((file) => file.replace(`${BUILD}/`, "")).join(", ");
  const hint =
    "The new result has taken its place. If its tools read a file unasked, list that in depends; " +
    "if it holds the time, set SOURCE_DATE_EPOCH.";
  return [
    error(`--verify: ${kind} ${name} was ${claim.status}, but running it again changed ${listed}`, undefined, hint),
  ];
}

export class TaskRunner {
  readonly #options: RunnerOptions;
  readonly #views = new Map<string, Pick<Subject, "names" | "dependencies">>();
  readonly #outputs = new Map<string, string[]>();
  /** Tasks whose result could not be recorded. */
  readonly #unrecorded = new Set<string>();

  constructor(options: RunnerOptions) {
    this.#options = options;
  }

  /** The files that a finished task left. */
  outputsLeftBy(id: string): readonly string[] {
    return this.#outputs.get(id) ?? [];
  }

  readBy({ id, folders }: Task): (readonly string[])[] {
    const { state } = this.#options;
    const { dependencies } = this.#view(folders);
    return state.record(id)?.groups.map((group) => dependencies.filesIn(state.group(group) ?? {})) ?? [];
  }

  async examine(task: Task, work: Work): Promise<Settled | Pending> {
    const { observer, state, force, verify } = this.#options;
    const view = this.#view(task.folders);
    const attempt = await work.step.open(view.names.spell);
    const key = computeKey(work, attempt, view.names, observer);
    const subject = { task, work, attempt, key, outputs: new Outputs(work, view.names, observer), ...view };
    const pending = (reason: string, claim?: Claim): Pending => ({
      status: "pending",
      reason,
      run: () => this.#run(subject, reason, claim),
    });

    const stale = force ? "--force" : this.#whyStale(subject);
    const found = stale ? !force && isShareable(subject) && this.#restore(subject) : state.record(task.id);
    if (!found) return pending(stale as string);
    const status = stale ? "cached" : "fresh";
    if (verify && !work.varies) return pending(`--verify: it was ${status}`, { status, outputs: found.outputs });
    return this.#settle(subject, status, stale ?? "nothing changed", found);
  }

  #view(folders: LocalFolders) {
    let view = this.#views.get(folders.build);
    if (!view) {
      const names = new PortableNames(this.#options.observer, folders);
      view = { names, dependencies: new Dependencies(this.#options.observer, names) };
      this.#views.set(folders.build, view);
    }
    return view;
  }

  #whyStale({ task, attempt, key, outputs, dependencies }: Subject): string | undefined {
    const { state } = this.#options;
    const record = state.record(task.id);
    if (!record) return "not built here before";
    const keyChange = describeKeyChange(record.key, key);
    if (keyChange) return keyChange;
    const before = record.groups.map((id) => state.group(id));
    for (const [index, { id, group }] of dependencies.remeasure(before, attempt).entries()) {
      if (id !== record.groups[index]) return describeChange(before[index] ?? {}, group) ?? "its record is damaged";
    }
    return outputs.describeDamage(record.outputs);
  }

  #restore({ task, attempt, key, outputs, dependencies }: Subject): Result | undefined {
    const { store, state } = this.#options;
    for (const result of store?.results(key.digest) ?? []) {
      const groups = dependencies.remeasure(
        result.groups.map((id) => store?.group(id)),
        attempt,
      );
      if (groups.some(({ id }, index) => id !== result.groups[index])) continue;
      outputs.clear();
      if (!store?.restore(result, outputs.path)) continue;
      outputs.adopt(result.outputs);
      state.set(task.id, { ...result, key, folder: task.folders.build }, groups);
      return result;
    }
    return undefined;
  }

  async #run(subject: Subject, why: string, claim: Claim | undefined): Promise<Settled> {
    const { task, work, attempt, outputs, names } = subject;
    outputs.clear();
    const startedAt = Date.now();
    let outcome = await attempt.run(task, this.#options.signal);
    const ms = Date.now() - startedAt;
    const log = outcome.log ?? "";
    const expected = outcome.outputs ?? work.outputs;
    const written = outcome.ok ? outputs.digest([...expected, ...(work.optionalOutputs ?? [])]) : {};
    const absent = outcome.ok ? expected.filter((path) => !written[names.name(path)]) : [];
    if (outcome.ok && absent.length === 0) outcome = withCheck(outcome, work);
    const hint = "Make it write that file, or correct its outputs.";
    const diagnostics = [
      ...(outcome.diagnostics ?? []),
      ...absent.map((path) => error(`${task.subject}: the step did not write ${path}`, undefined, hint)),
    ];
    if (!outcome.ok || diagnostics.some(({ severity }) => severity === "error")) {
      outputs.clear();
      // Whoever waits for a change must also wake for what the failed tool read.
      subject.dependencies.record(outcome, attempt);
      return { status: "failed", reason: why, log, diagnostics, commands: attempt.commandLines };
    }

    const result = { outputs: written, log, diagnostics, ms };
    const caution: Caution | undefined = outcome.unaccounted
      ? { serves: "nothing", because: outcome.unaccounted }
      : attempt.caution;
    if (caution?.serves === "nothing" || !this.#record(subject, outcome, result, startedAt)) {
      this.#unrecorded.add(task.id);
      this.#options.state.delete(task.id);
      this.#options.observer.distrust();
    }
    const differences = claim ? compareWithClaim(task, claim, written) : [];
    return this.#settle(subject, "ran", withCaution(why, caution), {
      ...result,
      diagnostics: [...diagnostics, ...differences],
    });
  }

  /** Refuses if a file was saved while the tool ran: there is then no telling which content the output came from. */
  #record(subject: Subject, outcome: Outcome, made: Omit<Result, "groups">, startedAt: number): boolean {
    const { task, work, attempt, key, outputs, names, dependencies } = subject;
    const groups = dependencies.record(outcome, attempt, outputs.boundFolders(made.outputs));
    const declared = declaredInputs(work, attempt).filter((path) => key.parts[names.name(path)]);
    if (task.aid && this.#unrecorded.has(task.aid.id)) return false;
    if (!dependencies.steadySince([...declared, ...(outcome.reads ?? [])], groups, startedAt)) return false;
    const result = { ...made, groups: groups.map(({ id }) => id) };
    this.#options.state.set(task.id, { ...result, key, folder: task.folders.build }, groups);
    if (isShareable(subject)) this.#options.store?.save(key.digest, result, groups, outputs.path);
    return true;
  }

  #settle(subject: Subject, status: Settled["status"], reason: string, result: Omit<Result, "groups">): Settled {
    const { task, attempt, outputs } = subject;
    this.#outputs.set(task.id, Object.keys(result.outputs).map(outputs.path));
    for (const folder of task.mirrors ?? [])
      if (outputs.mirror(result.outputs, folder)) this.#views.get(folder)?.names.listings.noteOutputs();
    return { status, reason, log: result.log, diagnostics: result.diagnostics, commands: attempt.commandLines };
  }
}

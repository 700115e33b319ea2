// Chooses the situations to record: each platform, then each change of Python, switch or probe on each system.
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Context } from "../../model/events.ts";
import { withSource } from "../leftovers.ts";
import type { Recording, Sample } from "./recording.ts";
import type { Recorder, Run } from "./run-setup.ts";
import {
  ANY_VALUE,
  FIRST_FREE_THREADED_MINOR,
  isMainSystem,
  type Machine,
  PLATFORMS,
  type Situation,
  supportedMinors,
} from "./situations.ts";

export interface Exploration {
  /** The first is this machine's. */
  readonly samples: readonly [Sample, ...Sample[]];
  readonly failures: readonly Run[];
  /** Every recording that was made, also those that failed or showed nothing new. */
  readonly recordings: readonly Recording[];
  /** Variables whose value itself goes into the build, or that the set-up cannot do without. */
  readonly parameters: readonly string[];
}

/** The system's and the tools' own, which a build honours by itself. */
const NO_SWITCH =
  /^(PATH(EXT)?|HOME|USER(NAME|PROFILE)?|PWD|SHELL|TERM|LANG|LC_\w+|TE?MP(DIR)?|CC|CXX|CPP|AR|LD|LDSHARED|(C|CXX|CPP|LD|ARCH)FLAGS|MACOSX_DEPLOYMENT_TARGET|PKG_CONFIG\w*|C(_INCLUDE_|PLUS_INCLUDE_)?PATH|(LD_|DYLD_)?LIBRARY_PATH|LD_RUN_PATH|INCLUDE|LIB|SOURCE_DATE_EPOCH|_?PYTHON\w*|VIRTUAL_ENV|(DIS|SE)T\w*(UTILS|TOOLS)_\w+|(GIT|PYXBUILD)_\w+|ProgramFiles.*|SystemRoot|LOCALAPPDATA)$/i;

export const isSwitch = (name: string) => /^\w+$/.test(name) && !NO_SWITCH.test(name);

const MOST_VALUES = 8;
/** Up to this many switches that matter are also tried in pairs. */
const MOST_PAIRED = 4;

type Change = Partial<Pick<Situation, "env" | "answers">> & { readonly machine?: Partial<Machine> };
type Success = Run & { readonly recording: Recording };

const succeeded = (run: Run): run is Success => !run.failure;

function changed(base: Situation, changes: readonly Change[]): Situation {
  const merged = <Key extends keyof Situation>(key: Key): Situation[Key] =>
    Object.assign({}, base[key], ...changes.map((change) => change[key]));
  return { machine: merged("machine"), env: merged("env"), answers: merged("answers") };
}

/** All that decides the configuration. */
function effectOf(recording: Recording): string {
  const { extensions, libraries, cythonOptions, limitedApiTag, metadata, packages, setupRequires, templates } =
    recording;
  const made = recording.made.map(({ path, text }) => [path, text]);
  const subBuilds = recording.programs.filter(({ heldBack }) => heldBack).map(({ command }) => command);
  const built = [extensions, libraries, cythonOptions, recording.survivesFailedCompilation, templates, made, subBuilds];
  return JSON.stringify([built, limitedApiTag, metadata, packages, recording.packageData, setupRequires]);
}

function describeFailure({ recording, failure, output }: Run, { observer }: Context): DiagnosticError {
  const script = observer.kind("setup.py") === "file" ? "setup.py" : "the project's build";
  const hint = failure?.missingModule
    ? `Install what provides ${failure.missingModule}, or add it to [build-system] requires, and run init again.`
    : "init needs a set-up that works: check that `python -m build` gets as far as compiling.";
  const at = failure?.at ? withSource(failure.at, observer) : undefined;
  const problem = error(`${script} ${recording?.failure ? "failed: " : ""}${failure?.message}`, at, hint);
  return new DiagnosticError({ ...problem, ...(output.trim() && { detail: output.trim() }) }, 1);
}

class Explorer {
  readonly runs = new Map<string, Run>();
  readonly recordings = new Set<Recording>();
  readonly parameters = new Set<string>();
  /** The changes that have made a difference somewhere. */
  readonly #telling = new Map<string, Change>();
  readonly #failing = new Set<string>();
  readonly #metSwitches = new Set<string>();
  readonly #recorder: Recorder;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
  }

  keep(run: Run): Run {
    const sorted = (table: object) => Object.entries(table).sort();
    this.runs.set(JSON.stringify(Object.values(run.situation).map(sorted)), run);
    if (run.recording) this.recordings.add(run.recording);
    return run;
  }

  /** Runs the changes together, and takes them apart only if that makes a difference. Returns the runs that do. */
  async #sift(base: Success, changes: readonly Change[]): Promise<Run[]> {
    const [only, second] = changes;
    if (!only) return [];
    const run = await this.#recorder.record(changed(base.situation, changes));
    if (run.recording) this.recordings.add(run.recording);
    if (succeeded(run) && effectOf(run.recording) === effectOf(base.recording)) {
      this.keep(run);
      return [];
    }
    if (second) {
      const size = changes.length > 4 ? Math.ceil(changes.length / 3) : 1;
      const parts = changes.flatMap((_, index) => (index % size === 0 ? [changes.slice(index, index + size)] : []));
      return (await Promise.all(parts.map((part) => this.#sift(base, part)))).flat();
    }
    const [name] = Object.keys(only.env ?? {});
    if (name && succeeded(run) && effectOf(run.recording).includes(ANY_VALUE)) {
      this.parameters.add(name);
      return [];
    }
    if (succeeded(run)) this.#telling.set(JSON.stringify(only), only);
    else this.#failing.add(JSON.stringify(only));
    return [this.keep(run)];
  }

  /** Those that are known to matter go one by one, and the rest together. */
  async #try(base: Success, changes: readonly Change[], withTelling = true): Promise<Run[]> {
    const isTelling = (change: Change) => this.#telling.has(JSON.stringify(change));
    const singles = withTelling ? changes.filter(isTelling).map((change) => [change]) : [];
    const groups = [...singles, changes.filter((change) => !isTelling(change))];
    return (await Promise.all(groups.map((group) => this.#sift(base, group)))).flat();
  }

  #valuesOf(name: string): string[] {
    const seen = [...this.recordings].flatMap(({ switches }) => switches.filter((read) => read.name === name));
    return [...new Set(seen.flatMap(({ comparedWith }) => comparedWith))].sort().slice(0, MOST_VALUES);
  }

  /** Every value the first time that a switch is met; after that, one that has mattered, or else two. */
  #valuesToTry(name: string, isNew: boolean): string[] {
    const all = [ANY_VALUE, ...this.#valuesOf(name)];
    if (isNew) return all;
    // One that refuses all other values is a choice, and each may mean something else here.
    if (all.length > 2 && this.#failing.has(JSON.stringify({ env: { [name]: ANY_VALUE } }))) return all.slice(1);
    const telling = all.find((value) => this.#telling.has(JSON.stringify({ env: { [name]: value } })));
    const values = telling ? [telling] : [ANY_VALUE, ...(all.includes("1") ? ["1"] : all.slice(1, 2))];
    return values.filter((value) => !this.#failing.has(JSON.stringify({ env: { [name]: value } })));
  }

  async #trySwitches(base: Success, withTelling: boolean): Promise<Run[]> {
    const read = [...new Set(base.recording.switches.map(({ name }) => name))];
    const met = new Set(this.#metSwitches);
    for (const name of read) this.#metSwitches.add(name);
    const found: Run[] = [];
    // The first round shows what each is compared with.
    for (let round = 0; round <= MOST_VALUES; round++) {
      const changes = read.flatMap((name) => {
        const value = this.#valuesToTry(name, !met.has(name))[round];
        const isOpen = isSwitch(name) && !this.parameters.has(name) && !(name in base.situation.env);
        return isOpen && value ? [{ env: { [name]: value } }] : [];
      });
      found.push(...(await this.#try(base, changes, withTelling)));
    }
    return found;
  }

  async #tryProbes(base: Success): Promise<void> {
    const open = base.recording.probes.filter(({ id }) => !(id in base.situation.answers));
    const flips = new Map(open.map(({ id, answer }) => [id, { answers: { [id]: !answer } }]));
    // One by one, since a failure hides the probes after it.
    await Promise.all([...flips.values()].map((flip) => this.#sift(base, [flip])));
  }

  async #tryPythons(base: Success): Promise<void> {
    const minors = supportedMinors(base.recording.metadata.python_requires);
    const newest = minors.at(-1) ?? 0;
    const changes = [
      { pypy: !base.situation.machine.pypy, freeThreaded: false },
      ...(newest >= FIRST_FREE_THREADED_MINOR ? [{ pypy: false, freeThreaded: true, minor: newest }] : []),
      ...[...minors.slice(0, 1), ...minors.slice(-1)].map((minor) => ({ minor, freeThreaded: false })),
    ];
    const each = (all: Partial<Machine>[]) => Promise.all(all.map((machine) => this.#sift(base, [{ machine }])));
    const ends = (await each(changes)).slice(-2).flat();
    if (ends.length > 0) await each(minors.map((minor) => ({ minor, freeThreaded: false })));
  }

  /** Only one value of a switch is tried beside other changes. It stands for those that do the same by themselves. */
  #spreadOverLikeValues(first: Success): void {
    const alone = [...this.#telling.values()].flatMap((change) => {
      const run = change.env && this.#recorder.known(changed(first.situation, [change]));
      const [name = "", value = ""] = Object.entries(change.env ?? {})[0] ?? [];
      return run && succeeded(run) ? { name, value, effect: effectOf(run.recording) } : [];
    });
    const spread = (runs: readonly Run[], name: string, from: string | undefined, to: string) => {
      for (const run of runs.filter(({ situation }) => situation.env[name] === from)) {
        const situation = changed(run.situation, [{ env: { [name]: to } }]);
        this.keep(this.#recorder.known(situation) ?? { ...run, situation });
      }
    };
    const telling = alone.filter(({ effect }) => effect !== effectOf(first.recording));
    const recorded = [...this.runs.values()].filter(succeeded);
    for (const { name, value, effect } of telling) {
      for (const other of telling.filter((one) => one.name === name && one.effect === effect))
        spread([...this.runs.values()], name, value, other.value);
      // A value that it does not know is then as good as none.
      const any = JSON.stringify({ env: { [name]: ANY_VALUE } });
      if (!this.#telling.has(any) && !this.#failing.has(any)) spread(recorded, name, undefined, ANY_VALUE);
    }
  }

  async explore(first: Success): Promise<void> {
    const { situation } = first;
    const runs = PLATFORMS.map((machine) => this.#recorder.record(changed(situation, [{ machine }])));
    const platforms = (await Promise.all(runs)).map((run) => this.keep(run)).filter(succeeded);
    const osOf = (run: Run) => run.situation.machine.os;
    const systems = [first, ...platforms].filter(
      (run, index, all) => isMainSystem(osOf(run)) && all.findIndex((other) => osOf(other) === osOf(run)) === index,
    );
    for (const base of new Set([first, ...systems])) {
      await this.#tryPythons(base);
      await this.#tryProbes(base);
      const switched = (await this.#trySwitches(base, true)).filter(succeeded);
      // A switch may open the way to other switches, probes and Pythons.
      const bySwitch = new Map(switched.toReversed().map((run) => [Object.keys(run.situation.env).join(), run]));
      for (const run of base === first ? bySwitch.values() : []) {
        await this.#trySwitches(run, bySwitch.size <= MOST_PAIRED);
        const asksMore = run.recording.asked.some((part) => !base.recording.asked.includes(part));
        const buildsMore = run.recording.extensions.length > base.recording.extensions.length;
        if (asksMore || buildsMore) {
          await this.#tryPythons(run);
          await Promise.all(PLATFORMS.map((machine) => this.#sift(run, [{ machine }])));
        }
        if (run.recording.probes.some(({ id }) => !base.recording.probes.some((probe) => probe.id === id)))
          await this.#tryProbes(run);
      }
    }
    this.#spreadOverLikeValues(first);
    // These cost nothing, and keep a marker from claiming more than was seen.
    for (const base of platforms)
      for (const change of this.#telling.values()) {
        const known = this.#recorder.known(changed(base.situation, [change]));
        if (known) this.keep(known);
      }
  }
}

export async function explore(recorder: Recorder, context: Context): Promise<Exploration> {
  const situation = { machine: recorder.host, env: {}, answers: {} };
  const explorer = new Explorer(recorder);
  let first = await recorder.record(situation);
  // The configuration must not depend on the switches that happen to be set today.
  const set = (first.recording?.switches ?? [])
    .map(({ name }) => name)
    .filter((name) => isSwitch(name) && name in process.env);
  if (set.length > 0) {
    recorder.unset(set);
    const plain = await recorder.record(situation);
    if (succeeded(plain)) first = plain;
    else {
      recorder.unset([]);
      first = await recorder.record(situation);
      for (const name of set) explorer.parameters.add(name);
    }
  }
  const { recording } = first;
  if (!recording?.metadata || recording.failure) throw describeFailure(first, context);
  explorer.keep(first);
  if (succeeded(first)) await explorer.explore(first);

  // Runs end in any order, and the result must not show it.
  const runs = [...explorer.runs].sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1)).map(([, run]) => run);
  const isPlain = (run: Run) => !Object.keys(run.situation.env).some((name) => explorer.parameters.has(name));
  return {
    samples: [{ situation, recording }, ...runs.filter(isPlain).filter(succeeded)],
    failures: runs.filter(({ failure }) => failure),
    recordings: [...explorer.recordings],
    parameters: [...explorer.parameters].sort(),
  };
}

// How long a measured build would take on more cores, if each task took as long there.
interface Planned {
  readonly id: string;
  readonly kind: string;
  readonly name: string;
  readonly needs: readonly string[];
}

export interface MeasuredBuild {
  readonly seconds: number;
  /** From `plan --json` and `build --json`. */
  readonly planned: readonly Planned[];
  readonly ran: readonly { readonly kind: string; readonly name: string; readonly ms: number }[];
}

/** Plays the graph as the scheduler would: of the tasks that are ready, the head of the longest chain starts first. */
function makespanMs({ planned, ran }: MeasuredBuild, cores: number, measuredCores: number): number {
  const measured = ({ kind, name }: Planned) => ran.find((task) => task.kind === kind && task.name === name)?.ms ?? 0;
  // The first translation of each worker also paid for starting Cython, and more cores start more workers.
  const translations = planned
    .filter(({ kind }) => kind === "cythonize")
    .map(measured)
    .sort((a, b) => b - a);
  const usual = translations[translations.length >> 1] ?? 0;
  const startMs = Math.max(0, (translations[measuredCores - 1] ?? 0) - usual);
  let unpaidStarts = cores - measuredCores;

  const chains = new Map<Planned, number>();
  const chainMs = (task: Planned): number => {
    const later = planned.filter(({ needs }) => needs.includes(task.id));
    if (!chains.has(task)) chains.set(task, measured(task) + Math.max(0, ...later.map(chainMs)));
    return chains.get(task) as number;
  };
  const waiting = planned.toSorted((a, b) => chainMs(b) - chainMs(a));
  const ends = new Map<string, number>();
  for (let now = 0; waiting.length > 0; ) {
    const running = [...ends.values()].filter((end) => end > now);
    const next = waiting.find(({ needs }) => needs.every((id) => (ends.get(id) ?? Number.POSITIVE_INFINITY) <= now));
    if (!next || running.length >= cores) {
      now = Math.min(...running);
      continue;
    }
    const startsCython = next.kind === "cythonize" && measured(next) < usual + startMs && unpaidStarts-- > 0;
    ends.set(next.id, now + measured(next) + (startsCython ? startMs : 0));
    waiting.splice(waiting.indexOf(next), 1);
  }
  return Math.max(...ends.values());
}

/** What the real build took beyond its graph, such as starting and packing, does not shrink. */
export function estimateSeconds(build: MeasuredBuild, cores: number, measuredCores: number): number {
  const serial = build.seconds - makespanMs(build, measuredCores, measuredCores) / 1000;
  return Math.max(0, serial) + makespanMs(build, cores, measuredCores) / 1000;
}

// The `probes` tables: the set-up's own questions to the compiler, as far as a marker depends on the answer.
import type { RecordedProbe, Sample } from "../record/recording.ts";
import { compact, type TomlTable } from "../write/toml-text.ts";
import { Conditions, whereAmong } from "./conditions.ts";

/** A probe defines its name for every source, so it must be none that they test, as `HAVE_ZLIB` would be. */
function nameFor({ question }: RecordedProbe): string {
  const { compiles = "", args = [], libraries = [] } = question;
  const header = [...String(compiles).matchAll(/#\s*include\s*[<"]([^>"]+)\.h/g)].at(-1)?.[1];
  const subject = question["pkg-config"] ?? question.function ?? libraries[0] ?? args[0] ?? header ?? "feature";
  const words =
    String(subject)
      .toUpperCase()
      .match(/[A-Z0-9]+/g) ?? [];
  return ["FOUND", ...(question["pkg-config"] ? ["PC"] : []), ...words].join("_");
}

export function conditionsFor(samples: readonly Sample[]) {
  const probes = new Map<string, RecordedProbe & { name: string }>();
  for (const probe of samples.flatMap(({ recording }) => recording.probes)) {
    if (probes.has(probe.id)) continue;
    const taken = [...probes.values()].map(({ name }) => name);
    let name = nameFor(probe);
    for (let number = 2; taken.includes(name); number++) name = `${nameFor(probe)}_${number}`;
    probes.set(probe.id, { ...probe, name });
  }
  const askedIn = ({ recording }: Sample, id: string) => recording.probes.find((probe) => probe.id === id);
  // One whose other answer was not recorded would only happen to fit.
  const tried = [...probes.values()].filter(
    ({ id }) => new Set(samples.flatMap((sample) => askedIn(sample, id)?.answer ?? [])).size > 1,
  );
  const systemsAsking = (id: string) => samples.flatMap((one) => (askedIn(one, id) ? one.situation.machine.os : []));
  const systems = new Map(tried.map(({ id }) => [id, new Set(systemsAsking(id))]));
  // Its table has a `when`, so on any other system it does not succeed.
  const found = (sample: Sample) =>
    tried
      .filter(({ id }) => systems.get(id)?.has(sample.situation.machine.os))
      .flatMap(({ id, name, answer }) =>
        (askedIn(sample, id)?.answer ?? sample.situation.answers[id] ?? answer) ? name : [],
      );
  const conditions = new Conditions(
    samples,
    tried.map(({ name }) => name),
    found,
  );

  const tablesFor = (markers: string): TomlTable[] =>
    tried
      .filter(({ name }) => markers.includes(`'${name}'`))
      .map(({ id, name, question }) => {
        const unforced = whereAmong(
          samples,
          ({ situation }) => Object.keys({ ...situation.answers, ...situation.env }).length === 0,
        );
        const asked = whereAmong(samples, (sample) => askedIn(sample, id)) & unforced;
        return compact({
          define: name,
          when: asked ? conditions.marker(asked, unforced, "no probes") : undefined,
          ...question,
        });
      });
  return { conditions, found, tablesFor };
}

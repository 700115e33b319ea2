// `limited-api`, and the overrides that change it.
import type { Recording, Sample } from "../record/recording.ts";
import type { TomlTable } from "../write/toml-text.ts";
import { type Conditions, gather, whereAmong } from "./conditions.ts";

function minorOf({ limitedApiTag, extensions }: Recording): number | undefined {
  const macro = extensions.flatMap(({ macros }) => macros.defineMacros).find(([name]) => name === "Py_LIMITED_API");
  return limitedApiTag ? Number(limitedApiTag.slice(3)) : macro && Math.max(2, (Number(macro[1] ?? 3) >> 16) & 0xff);
}

/** For each sample: a version, false for none, or undefined where a build has no Limited API to choose. */
export function limitedApis(samples: readonly Sample[]): (string | false | undefined)[] {
  const minors = samples.map(({ recording, situation: { machine } }) =>
    machine.pypy || machine.freeThreaded || recording.extensions.length === 0 ? undefined : (minorOf(recording) ?? 0),
  );
  // A set-up that takes whichever Python runs it works with the oldest of them.
  const used = new Set(minors.flatMap((minor) => minor || []));
  const follows =
    used.size > 1 &&
    samples.every(({ situation }, index) => !minors[index] || minors[index] === situation.machine.minor);
  return minors.map((minor) =>
    minor === undefined ? undefined : minor > 0 && `3.${follows ? Math.min(...used) : minor}`,
  );
}

export function limitedApiTables(samples: readonly Sample[], conditions: Conditions) {
  const lists = limitedApis(samples).map((version) => (version === undefined ? undefined : [version]));
  const domain = whereAmong(lists, Boolean);
  const versions = gather(lists);
  const usual = versions.find(({ value }) => value === false) ?? versions[0];
  const overrides: TomlTable[] = versions
    .filter((version) => version !== usual)
    .map(({ value, where }) => ({ when: conditions.marker(where, domain, "no probes"), "limited-api": value }));
  return { "limited-api": usual?.value || undefined, overrides: overrides.filter(({ when }) => when) };
}

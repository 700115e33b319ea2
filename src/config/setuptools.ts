// How [tool.setuptools] stands beside [tool.pyxbuild]: each of its keys is honoured or gets a warning.
import type { Pyxbuild, Setuptools } from "../../schema/generated/types.ts";
import { nearMiss } from "../base/diagnostics.ts";
import type { ExtensionSpec } from "../model/project.ts";
import type { Field } from "./field.ts";
import { SETUPTOOLS_DYNAMIC_KEYS, SETUPTOOLS_KEYS } from "./known-keys.ts";
import { readExtension } from "./native.ts";

export interface Tools {
  readonly pyxbuild: Field<Pyxbuild | undefined>;
  readonly setuptools: Field<Setuptools | undefined>;
}

const ADVICE = new Map([
  ["zip-safe", "It means nothing for a wheel; remove it."],
  ["eager-resources", "It means nothing for a wheel; remove it."],
  ["cmdclass", "Describe what the command does in [tool.pyxbuild], for instance as a `generate` step."],
  ["namespace-packages", "Leave out their __init__.py instead."],
  ["platforms", "Name the platforms in `classifiers` instead."],
]);

export function warnOfShadowed(theirs: Field<unknown>, ours: Field<unknown>): void {
  if (theirs.value === undefined) return;
  theirs.warn(
    `setuptools' \`${theirs.key}\` is ignored, because pyxbuild's \`${ours.key}\` is set`,
    "Keep one of the two.",
  );
}

/** pyxbuild's key where it is given, else the key of setuptools that does the same job. */
export function either<T>(ours: Field<T>, theirs: Field<T>): Field<T> {
  if (!ours.written) return theirs;
  // Saying the same twice is how a project stays buildable by both.
  const spell = (value: unknown) => JSON.stringify(value);
  if (spell(ours.value) !== spell(theirs.value)) warnOfShadowed(theirs, ours);
  return ours;
}

export function warnOfUnknownKeys({ setuptools }: Tools): void {
  const tables = [
    [setuptools.members(), SETUPTOOLS_KEYS, "[tool.setuptools]"],
    [setuptools.get("dynamic").members(), SETUPTOOLS_DYNAMIC_KEYS, "[tool.setuptools.dynamic]"],
  ] as const;
  for (const [members, known, name] of tables) {
    for (const member of members.filter(({ key }) => !known.includes(key))) {
      const guess = nearMiss(member.key, known);
      const hint = guess ? `Did you mean \`${guess}\`?` : (ADVICE.get(member.key) ?? `It honours ${known.join(", ")}.`);
      member.warn(`pyxbuild ignores \`${member.key}\` in ${name}`, hint);
    }
  }
}

export function readSetuptoolsExtensions({ pyxbuild, setuptools }: Tools, version: string): ExtensionSpec[] {
  const declared = setuptools.get("ext-modules");
  if (pyxbuild.get("extensions").written) {
    warnOfShadowed(declared, pyxbuild.get("extensions"));
    return [];
  }
  return declared.items().map((table) => {
    if (table.value["py-limited-api"] && !pyxbuild.get("limited-api").written) {
      const hint = 'Set limited-api = "3.11", or the oldest Python that you support, in [tool.pyxbuild].';
      table.get("py-limited-api").warn("pyxbuild ignores `py-limited-api`", hint);
    }
    return readExtension(table, { probes: [], version });
  });
}

// [tool.setuptools_scm]: each key is honoured or refused, since one that was passed over could change the version.
import { resolve } from "node:path";
import { split } from "shlex";
import type { Scm } from "../../../schema/generated/types.ts";
import schema from "../../../schema/pyproject.schema.json" with { type: "json" };
import { nearMiss } from "../../base/diagnostics.ts";
import type { Field } from "../field.ts";

export type ScmTable = Field<Scm | undefined>;
type Loose = Field<Record<string, Record<string, unknown>> | undefined>;

export interface ScmSettings {
  readonly table: ScmTable;
  /** Takes the blame for what no key caused. */
  readonly origin: Field<unknown>;
  /** Absolute: where the repository is expected. */
  readonly root: string;
  readonly tagPrefix: string;
  readonly tagPattern?: Field<string | undefined>;
  /** The arguments of `git describe`. */
  readonly describe: readonly string[];
  /** Whether the project says which tags are its own. */
  readonly choosesTags: boolean;
  readonly refusesShallow: boolean;
}

const { properties } = schema.definitions.scm;

/** Keys with a value at which they change nothing. */
const HARMLESS: Record<string, readonly unknown[]> = {
  normalize: [true],
  fallback_root: ["."],
  relative_to: ["pyproject.toml"],
  distance_scope: [false],
  pre_parse: ["warn_on_shallow", "fail_on_shallow"],
};

function refuseOthers(table: Field<unknown>, known: readonly string[]): void {
  for (const member of (table as Loose).members()) {
    if (
      known.includes(member.key) ||
      (Object.hasOwn(HARMLESS, member.key) && HARMLESS[member.key]?.includes(member.value))
    )
      continue;
    const guess = nearMiss(member.key, known);
    member.fail(
      `pyxbuild cannot honour \`${member.key}\` in [tool.setuptools_scm], and the version might differ without it`,
      guess ? `Did you mean \`${guess}\`?` : `Remove it. The keys that work here are ${known.join(", ")}.`,
    );
  }
}

function oneOf<T>(current: Field<T>, older: Field<T>): Field<T> {
  if (current.written && older.written) older.fail(`\`${older.key}\` repeats \`${current.key}\``, "Keep one of them.");
  return current.written ? current : older;
}

/** Reading a project must not run any program that it names. */
function readDescribe(field: Field<unknown>): string[] | undefined {
  if (field.value === undefined) return undefined;
  try {
    const [program, command, ...args] = Array.isArray(field.value) ? field.value.map(String) : split(field.text);
    if (program === "git" && command === "describe") return args;
  } catch {
    // An open quote gets the same advice.
  }
  const hint = 'Write it as in "git describe --dirty --tags --long --match v*".';
  return field.fail(`\`${field.key}\` can only be a \`git describe\``, hint);
}

export function readScmSettings(table: ScmTable, origin: Field<unknown>, name: string, folder: string): ScmSettings {
  const tag = table.get("tag");
  const git = (table.get("scm") as Loose).get("git");
  refuseOthers(table, [...Object.keys(properties), ...(table.value?.dist_name === name ? ["dist_name"] : [])]);
  refuseOthers(tag, Object.keys(properties.tag.properties));
  refuseOthers(table.get("scm"), ["git"]);
  refuseOthers(git, ["describe_command"]);
  const pattern = oneOf(tag.get("regex"), table.get("tag_regex"));
  const describe = readDescribe(oneOf<unknown>(git.get("describe_command"), table.get("git_describe_command")));
  const tagPrefix = tag.value?.prefix ?? "";
  const glob = `${tagPrefix}*[0-9]*${tag.value?.strict ? ".*[0-9]*" : ""}`;
  return {
    table,
    origin,
    root: resolve(folder, table.value?.root ?? "."),
    tagPrefix,
    tagPattern: pattern.value ? pattern : undefined,
    describe: describe ?? ["--dirty", "--tags", "--long", "--abbrev=9", "--match", glob],
    choosesTags: Boolean(tagPrefix || pattern.value || describe),
    refusesShallow: git.value?.pre_parse === "fail_on_shallow",
  };
}

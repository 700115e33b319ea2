import type { Project, Setuptools } from "../../../schema/generated/types.ts";
import type { Context } from "../../model/events.ts";
import type { ModulesSpec } from "../../model/project.ts";
import type { Field } from "../field.ts";
import { either, type Tools } from "../setuptools.ts";
import type { MetadataFiles } from "./files.ts";

/** All that metadata can come from beside [project] itself. */
export interface Surroundings extends Tools {
  readonly files: MetadataFiles;
  readonly modules: ModulesSpec;
  readonly context: Context;
}

export type ProjectTable = Field<Project | undefined>;
type DynamicName = NonNullable<Project["dynamic"]>[number];
type Sources = NonNullable<Setuptools["dynamic"]>;

const EXAMPLES = {
  version: 'version = { attr = "PACKAGE.__version__" }, { file = "VERSION" } or { git = true }',
  readme: 'readme = { file = ["README.md"] }',
  dependencies: 'dependencies = { file = "requirements.txt" }',
  "optional-dependencies": 'optional-dependencies.EXTRA = { file = "requirements-EXTRA.txt" }',
};
type OwnSource = keyof typeof EXAMPLES;
type SourceName = OwnSource | "description" | "classifiers" | "entry-points";

const SOURCE_NAMES = [...Object.keys(EXAMPLES), "description", "classifiers", "entry-points"] as SourceName[];

/** Lists and tables may be partly static (PEP 808); these may not. */
const SINGLE_VALUES: readonly DynamicName[] = ["version", "description", "readme", "requires-python", "license"];

function isOwn(name: string): name is OwnSource {
  return name in EXAMPLES;
}

/** One file of entry points fills three fields. */
function sourceKeyName(name: DynamicName): string {
  return name.endsWith("scripts") ? "entry-points" : name;
}

export type DynamicSources = { readonly [Name in SourceName]?: Field<Sources[Name]> };

/**
 * The source of each field that `project.dynamic` lists. Both sides must agree: a listed field needs a source,
 * and a source needs its field listed. `implied` names fields that need no source.
 */
export function dynamicSources(project: ProjectTable, tools: Tools, implied: readonly DynamicName[]): DynamicSources {
  const listed = project.get("dynamic").items();
  const sources = new Map<string, Field<unknown>>();
  for (const name of SOURCE_NAMES) {
    const theirs = tools.setuptools.get("dynamic").get(name);
    const source = isOwn(name) ? either<unknown>(tools.pyxbuild.get(name), theirs) : theirs;
    if (!source.written) continue;
    if (listed.some((item) => sourceKeyName(item.value) === name)) sources.set(name, source);
    else if (project.get(name).written)
      source.warn(
        `this \`${name}\` is ignored, because [project] has its own`,
        `To use it, replace that one with dynamic = ["${name}"].`,
      );
    else if (source.value !== undefined)
      source.fail(
        `\`${name}\` has a source here, but is not declared dynamic`,
        `Add "${name}" to \`dynamic\` in [project].`,
      );
  }
  for (const item of listed) {
    const name = item.value;
    const hasSource = sources.has(sourceKeyName(name)) || implied.includes(name);
    if (project.get(name).written) {
      if (SINGLE_VALUES.includes(name))
        item.fail(`\`${name}\` is both dynamic and given in [project]`, "Remove one of the two.");
      else if (!hasSource)
        item.fail(
          `\`${name}\` is given in [project] and is dynamic too, but nothing says what to add to it`,
          "If it is complete, take it out of `dynamic`.",
        );
    } else if (!hasSource) {
      const hint = isOwn(name)
        ? `In [tool.pyxbuild], add ${EXAMPLES[name]}.`
        : "Give it in [project], and take it out of `dynamic`.";
      item.fail(`\`${name}\` is dynamic, but nothing says where it comes from`, hint);
    }
  }
  return Object.fromEntries(sources);
}

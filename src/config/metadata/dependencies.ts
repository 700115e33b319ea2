import type { RequirementsSource } from "../../../schema/generated/types.ts";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Entry, Metadata } from "../../model/project.ts";
import type { Field } from "../field.ts";
import { isName, normalizeName, parseRequirement } from "../requirements.ts";
import type { DynamicSources, ProjectTable } from "./dynamic.ts";
import { contentLines, type MetadataFiles } from "./files.ts";

export function readRequirements(list: Field<readonly string[] | undefined>): Entry[] {
  return list
    .strings()
    .filter((item) => item.attempt(() => parseRequirement(item.value)))
    .map(({ value, at }) => ({ text: value.trim(), at }));
}

function requirementsInFiles(source: Field<RequirementsSource | undefined>, files: MetadataFiles): string[] {
  const requirements: string[] = [];
  let continued = "";
  for (const { text, at } of contentLines(files.read(source.get("file")))) {
    const line = continued + (text.split(/\s#/)[0] as string).trim();
    continued = line.endsWith("\\") ? line.slice(0, -1) : "";
    if (continued) continue;
    source.attempt(() => {
      const option = /(?:^|\s)(--?[a-z][\w-]*)/.exec(line)?.[1];
      if (option) {
        const hint = "Metadata holds only requirements. To take in another file, list it in `file`.";
        throw new DiagnosticError(error(`${option} is an option of pip, not a requirement`, undefined, hint));
      }
      parseRequirement(line);
      requirements.push(line);
    }, at);
  }
  return requirements;
}

/** The extras of one table, by normalised name. */
function readExtras<T>(members: readonly Field<T>[], read: (member: Field<T>) => string[]): Map<string, string[]> {
  const extras = new Map<string, string[]>();
  for (const member of members) {
    const name = normalizeName(member.key);
    if (!isName(member.key))
      member.fail(`${JSON.stringify(member.key)} cannot name an extra`, "Use letters, digits and `-`.");
    else if (extras.has(name))
      member.fail(`two extras are both named ${name} once normalised`, "Join them, or rename one.");
    extras.set(name, read(member));
  }
  return extras;
}

/** What files give is added to what [project] gives. */
export function readDependencies(
  project: ProjectTable,
  dynamic: DynamicSources,
  files: MetadataFiles,
): Pick<Metadata, "dependencies" | "optionalDependencies"> {
  const texts = (list: Field<string[] | undefined>) => readRequirements(list).map(({ text }) => text);
  const inFiles = (source?: Field<RequirementsSource | undefined>) =>
    source ? requirementsInFiles(source, files) : [];
  const extras = readExtras(project.get("optional-dependencies").members(), texts);
  for (const [name, more] of readExtras(dynamic["optional-dependencies"]?.members() ?? [], inFiles)) {
    extras.set(name, [...(extras.get(name) ?? []), ...more]);
  }
  return {
    dependencies: [...texts(project.get("dependencies")), ...inFiles(dynamic.dependencies)],
    optionalDependencies: Object.fromEntries(extras),
  };
}

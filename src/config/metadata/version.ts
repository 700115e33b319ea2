import { runInNewContext } from "node:vm";
import type { VersionSource } from "../../../schema/generated/types.ts";
import type { Field } from "../field.ts";
import { normalizeVersion } from "../versions.ts";
import type { Surroundings } from "./dynamic.ts";
import { contentLines } from "./files.ts";
import { versionFromAttribute } from "./version-attribute.ts";
import { versionFromGit } from "./version-git.ts";

const PATTERN_TIMEOUT_MS = 2000;

/** `origin` says where the text came from, if not from the field itself. */
export function checkedVersion(field: Field<unknown>, text: string | undefined, origin = ""): string | undefined {
  if (text === undefined) return undefined;
  const hint = "Versions look like 1.4, 2.0.1rc1, 2.0.post1 or 2.1.dev3+local.";
  return (
    normalizeVersion(text) ?? field.fail(`${JSON.stringify(text.slice(0, 80))}${origin} is not a valid version`, hint)
  );
}

function searchFor(pattern: Field<unknown>, text: string, path: string): string | undefined {
  try {
    const expression = new RegExp(pattern.text.replaceAll("(?P<", "(?<"), "m");
    // Only a script can be given a time limit, and some patterns never finish.
    const match: (string | undefined)[] | null = runInNewContext(
      "expression.exec(text)",
      { expression, text },
      { timeout: PATTERN_TIMEOUT_MS },
    );
    if (!match)
      return pattern.fail(
        `the pattern matches nothing in ${path}`,
        "In single quotes, its backslashes stay as written.",
      );
    return (match.length > 1 ? match.slice(1) : match).filter((group) => group !== undefined).join(".");
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return pattern.fail(thrown.message.replace(/^I/, "i"));
    return pattern.fail(`the pattern takes too long to search ${path}`, "Take out repetitions inside repetitions.");
  }
}

function versionFromFile(source: Field<VersionSource | undefined>, { files }: Surroundings): string | undefined {
  const [field, pattern] = [source.get("file"), source.get("pattern")];
  const found = files.read(field);
  if (Array.isArray(field.value) && field.value.length === 0) field.fail("`file` must not be empty");
  if (found.length === 0) return undefined;
  const path = found.map((file) => file.path).join(", ");
  if (pattern.value !== undefined) {
    return checkedVersion(
      pattern,
      searchFor(pattern, found.map(({ text }) => text).join("\n"), path),
      `, found in ${path},`,
    );
  }
  const lines = contentLines(found).map(({ text }) => text);
  if (lines.length > 1 || lines[0]?.includes("=")) {
    return field.fail(
      `${path} holds more than a version`,
      "Use `attr` for a Python file, or add a `pattern` whose group is the version.",
    );
  }
  return checkedVersion(field, lines[0] ?? "", `, in ${path},`);
}

export async function readDynamicVersion(
  source: Field<VersionSource | undefined>,
  name: string,
  surroundings: Surroundings,
): Promise<string | undefined> {
  if (source.value === undefined) return undefined;
  const [attr, file, git] = [source.get("attr"), source.get("file"), source.get("git")];
  if ([attr, file, git].filter((way) => way.written && way.value !== false).length !== 1) {
    return source.fail("`version` needs exactly one of `attr`, `file` and `git = true`");
  }
  if (source.get("pattern").written && !file.written) return source.get("pattern").fail("`pattern` needs `file`");
  if (git.value) return versionFromGit(git, name, surroundings.context);
  if (attr.value === undefined) return versionFromFile(source, surroundings);
  return checkedVersion(
    attr,
    attr.attempt(() => versionFromAttribute(attr, surroundings)),
    `, the value of ${attr.value},`,
  );
}

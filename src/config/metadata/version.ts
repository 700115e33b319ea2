import type { VersionSource } from "../../../schema/generated/types.ts";
import type { Field } from "../field.ts";
import { normalizeVersion } from "../versions.ts";
import type { Surroundings } from "./dynamic.ts";
import { contentLines } from "./files.ts";
import { searchWith } from "./pattern.ts";
import { versionFromAttribute } from "./version-attribute.ts";

/** `origin` says where the text came from, if not from the field itself. */
export function checkedVersion(field: Field<unknown>, text: string | undefined, origin = ""): string | undefined {
  if (text === undefined) return undefined;
  const hint = "Versions look like 1.4, 2.0.1rc1, 2.0.post1 or 2.1.dev3+local.";
  return (
    normalizeVersion(text) ?? field.fail(`${JSON.stringify(text.slice(0, 80))}${origin} is not a valid version`, hint)
  );
}

function searchFor(pattern: Field<unknown>, text: string, path: string): string | undefined {
  const match = searchWith(pattern, text, path, "m");
  if (match === null)
    return pattern.fail(`the pattern matches nothing in ${path}`, "In single quotes, its backslashes stay as written.");
  return match && (match.length > 1 ? match.slice(1) : match).filter((group) => group !== undefined).join(".");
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

/** `git` asks the caller to take it from there. */
export function readDynamicVersion(
  source: Field<VersionSource | undefined>,
  surroundings: Surroundings,
): string | { readonly git: Field<unknown> } | undefined {
  if (source.value === undefined) return undefined;
  const [attr, file, git] = [source.get("attr"), source.get("file"), source.get("git")];
  if ([attr, file, git].filter((way) => way.written && way.value !== false).length !== 1) {
    return source.fail("`version` needs exactly one of `attr`, `file` and `git = true`");
  }
  if (source.get("pattern").written && !file.written) return source.get("pattern").fail("`pattern` needs `file`");
  if (git.value) return { git };
  if (attr.value === undefined) return versionFromFile(source, surroundings);
  return checkedVersion(
    attr,
    attr.attempt(() => versionFromAttribute(attr, surroundings)),
    `, the value of ${attr.value},`,
  );
}

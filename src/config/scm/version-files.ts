// The files that `version_file` and `write_to` ask for.
import { posix, resolve } from "node:path";
import type { Observer } from "../../base/observer.ts";
import { isInside, projectPath } from "../../base/paths.ts";
import type { VersionFile } from "../../model/project.ts";
import type { Field } from "../field.ts";
import { readPath } from "../values.ts";
import type { ScmTable } from "./settings.ts";
import type { FoundVersion } from "./version.ts";

type Value = string | number | boolean | undefined | readonly Value[];

const TEMPLATES: Record<string, string> = {
  ".txt": "{version}",
  ".py": `# pyxbuild writes this file at each build. Keep it out of version control.
__all__ = ["__commit_id__", "__version__", "__version_tuple__", "commit_id", "version", "version_tuple"]

version = __version__ = {version!r}
version_tuple = __version_tuple__ = {version_tuple}
commit_id = __commit_id__ = {scm_version.short_node!r}
`,
};

/** 1.2rc1.dev3+abc is (1, 2, "rc1", "dev3", "abc"). */
function versionTuple(version: string): Value[] {
  const [main = "", ...local] = version.split("+");
  const parts = main.match(/\d+!|[a-z]*\d+/g) ?? [];
  return [...parts.map((part) => (/^\d+$/.test(part) ? Number(part) : part)), ...local];
}

function pythonRepr(value: Value): string {
  if (Array.isArray(value)) return `(${value.map(pythonRepr).join(", ")}${value.length === 1 ? "," : ""})`;
  if (typeof value === "string") return `'${value.replace(/['\\]/g, "\\$&")}'`;
  return value === undefined ? "None" : typeof value === "boolean" ? (value ? "True" : "False") : `${value}`;
}

/** As much of `str.format` as these values need. */
function render(template: string, { version, revision }: FoundVersion, field: Field<unknown>): string {
  const tuple = versionTuple(version);
  const values = new Map<string, Value>([
    ["version", version],
    ["version_tuple", tuple],
    ...tuple.map((part, index) => [`version_tuple[${index}]`, part] as const),
    ["scm_version.tag", revision?.tag ?? version],
    ["scm_version.distance", revision?.distance ?? 0],
    ["scm_version.dirty", revision?.dirty ?? false],
    ["scm_version.branch", revision?.branch],
    ["scm_version.short_node", revision?.node],
  ]);
  return template.replace(/\{\{|\}\}|\{([^{}!]*)(![rs])?\}|[{}]/g, (whole, name = "", conversion) => {
    if (whole === "{{" || whole === "}}") return whole.slice(1);
    const value = values.get(name);
    if (values.has(name)) return typeof value === "string" && conversion !== "!r" ? value : pythonRepr(value);
    const hint = `There are ${[...values.keys()].join(", ")}. Double a brace to keep it.`;
    return field.fail(`pyxbuild cannot fill in ${whole} in \`${field.key}\``, hint) ?? "";
  });
}

export function readVersionFiles(table: ScmTable, found: FoundVersion, observer: Observer): VersionFile[] {
  const starts = { version_file: ".", write_to: table.value?.root ?? "." };
  return (["version_file", "write_to"] as const).flatMap((key) => {
    const [field, template] = [table.get(key), table.get(`${key}_template`)];
    const written = field.value && readPath(field, "anywhere")?.text;
    if (!written) return [];
    const path = projectPath(observer.root, resolve(observer.root, starts[key], written));
    // In an sdist the project's folder has another name, so a path through it leads nowhere.
    const packedPath = found.packed && key === "write_to" && belowProject(written, starts[key]);
    if (!packedPath && !isInside(observer.root, path))
      return field.fail(`${written} is outside the project`, "Name a file of the project with `version_file`.") ?? [];
    const text = template.value || TEMPLATES[posix.extname(path)];
    if (!text)
      return field.fail(`${written} needs a template`, `Add \`${template.key}\`, or name a .py or .txt file.`) ?? [];
    const own = packedPath || path;
    const content = (found.packed && observer.read(own)?.toString()) || render(text, found, template);
    return { path: own, content, inSource: table.value?.write_to_source !== false, at: field.at };
  });
}

/** A path from `root`, which lies some folders above the project, less as many folders. */
function belowProject(path: string, root: string): string {
  const depth = root.split(/[\\/]/).filter((part) => part === "..").length;
  return path.split("/").slice(depth).join("/");
}

// Writes the key reference at the end of docs/configuration.md from the schema. The text above it is edited by hand.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import schema from "../schema/pyproject.schema.json" with { type: "json" };

interface Schema {
  $ref?: string;
  description?: string;
  type?: string | string[];
  enum?: string[];
  default?: unknown;
  required?: string[];
  properties?: Record<string, Schema>;
  items?: Schema;
  additionalProperties?: Schema | boolean;
}

export const PAGE = fileURLToPath(new URL("../docs/configuration.md", import.meta.url));
const MARK =
  "<!-- From here on, `npx tsx scripts/generate-docs.ts` writes this page from schema/pyproject.schema.json. -->";
const TYPE_NAMES: Record<string, string> = { array: "list", object: "table" };

const definitions: Record<string, Schema> = schema.definitions;
const EXTENSION_KEYS: Record<string, Schema> = schema.definitions.pyxbuild.properties.defaults.properties;

function resolved(node: Schema): Schema {
  return node.$ref ? (definitions[node.$ref.split("/").at(-1) as string] as Schema) : node;
}

function row(key: string, node: Schema, required: boolean): string {
  const { description, type, enum: choices, default: usual } = resolved(node);
  const types =
    choices?.map((choice) => `\`"${choice}"\``) ?? [type ?? []].flat().map((name) => TYPE_NAMES[name] ?? name);
  const notes = [description, required && "Required.", usual !== undefined && `Default: \`${JSON.stringify(usual)}\`.`];
  return `| \`${key}\` | ${types.join(" or ")} | ${notes.filter(Boolean).join(" ")} |`;
}

function table(properties: [string, Schema][], required: string[] = []): string {
  const rows = properties.map(([key, node]) => row(key, node, required.includes(key)));
  return ["| Key | Value | Meaning |", "|---|---|---|", ...rows].join("\n");
}

/** A table's section, then those of the tables inside it. A definition is described where it first appears. */
function sections(path: string, node: Schema, seen: Set<Schema>, isList = false): string[] {
  const own = resolved(node);
  if (seen.has(own)) return [];
  seen.add(own);
  if (!own.properties) {
    if (own.items) return sections(path, own.items, seen, true);
    return typeof own.additionalProperties === "object" ? sections(`${path}.NAME`, own.additionalProperties, seen) : [];
  }
  const all = Object.entries(own.properties);
  const takesExtensionKeys = Object.keys(EXTENSION_KEYS).every((key) => own.properties?.[key]);
  const listed = all.filter(([key]) => !(takesExtensionKeys && key in EXTENSION_KEYS));
  const parts = [
    `### \`${isList ? `[[${path}]]` : `[${path}]`}\``,
    `${own.description}${takesExtensionKeys ? " It takes the [extension keys](#extension-keys)." : ""}`,
    ...(listed.length > 0 ? [table(listed, own.required)] : []),
  ];
  const inner = listed.filter(([key]) => !(isList && key === "overrides"));
  return [...parts, ...inner.flatMap(([key, child]) => sections(`${path}.${key}`, child, seen))];
}

export function withCurrentReference(page: string): string {
  const seen = new Set<Schema>();
  const parts = [
    page.slice(0, page.indexOf(MARK)) + MARK,
    "## Extension keys",
    table(Object.entries(EXTENSION_KEYS)),
    "## pyxbuild's tables",
    ...sections("tool.pyxbuild", schema.definitions.pyxbuild, seen),
    "## Standard tables",
    ...sections("project", schema.definitions.project, seen),
    ...sections("build-system", schema.properties["build-system"], seen),
    "## setuptools' tables",
    ...sections("tool.setuptools", schema.definitions.setuptools, seen),
    ...sections("tool.setuptools_scm", schema.definitions.scm, seen),
  ];
  return `${parts.join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(PAGE, withCurrentReference(readFileSync(PAGE, "utf8")));
}

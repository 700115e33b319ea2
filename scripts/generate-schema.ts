// Joins schema/source into the JSON Schema, and derives the configuration's types and its precompiled validator.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { compile } from "json-schema-to-typescript";

/**
 * A table that refuses unknown keys must list its own, so JSON Schema cannot share them. Here the property
 * `"...": "extension-keys.json"` stands for them all, and each is a definition under its own name.
 */
function joinSchema() {
  const keys = JSON.parse(readFileSync("schema/source/extension-keys.json", "utf8"));
  const references = Object.fromEntries(Object.keys(keys).map((name) => [name, { $ref: `#/definitions/${name}` }]));
  const tables = JSON.parse(readFileSync("schema/source/tables.json", "utf8"), (_, value) => {
    if (value?.["..."] !== "extension-keys.json") return value;
    const { "...": _marker, ...own } = value;
    return joinWithoutClash(own, references);
  });
  return { ...tables, definitions: joinWithoutClash(keys, tables.definitions) };
}

function joinWithoutClash(first: object, second: object): object {
  const clash = Object.keys(first).find((name) => name in second);
  if (clash) throw new Error(`${clash} is in both extension-keys.json and tables.json; rename one`);
  return { ...first, ...second };
}

export async function generateFromSchema(): Promise<void> {
  const schema = joinSchema();
  writeFileSync("schema/pyproject.schema.json", `${JSON.stringify(schema, undefined, 2)}\n`);
  const ajv = new Ajv({
    allErrors: true,
    allowUnionTypes: true,
    verbose: true,
    inlineRefs: false,
    messages: false,
    keywords: ["patternErrorMessage"],
    code: { source: true, esm: true },
  });
  mkdirSync("schema/generated", { recursive: true });
  writeFileSync("schema/generated/validate.js", standalone.default(ajv, ajv.compile(schema)));
  writeFileSync(
    "schema/generated/validate.d.ts",
    'import type { ValidateFunction } from "ajv";\nimport type { Pyproject } from "./types.ts";\n' +
      "export const validate: ValidateFunction<Pyproject>;\n",
  );
  writeFileSync("schema/generated/types.ts", await compile(schema, "Pyproject", { format: false }));
}

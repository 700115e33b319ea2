// Derives the configuration's types and its precompiled validator from the JSON Schema.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { compile } from "json-schema-to-typescript";

export async function generateFromSchema(): Promise<void> {
  const schema = JSON.parse(readFileSync("schema/pyproject.schema.json", "utf8"));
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

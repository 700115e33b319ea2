// Checks a document against the schema, and words each finding for the person who wrote the file.
import type { ErrorObject } from "ajv";
import type { Pyproject } from "../../schema/generated/types.ts";
import { validate } from "../../schema/generated/validate.js";
import { error, nearMiss } from "../base/diagnostics.ts";
import { type Document, Field } from "./field.ts";
import { suggestKey } from "./known-keys.ts";
import { A_DATE, type KeyPath } from "./toml.ts";

type Container = Record<string | number, unknown>;

const TYPE_NAMES: Record<string, string> = {
  string: "a string",
  number: "a number",
  boolean: "true or false",
  array: "a list",
  object: "a table",
};

function describe(value: unknown): string {
  if (value === A_DATE) return "a date";
  if (typeof value === "boolean") return String(value);
  return TYPE_NAMES[Array.isArray(value) ? "array" : typeof value] as string;
}

function namedKeys(path: KeyPath): string[] {
  return path.filter((key) => typeof key === "string");
}

function describeKey(path: KeyPath): string {
  return `${typeof path.at(-1) === "number" ? "each item of " : ""}\`${namedKeys(path).at(-1)}\``;
}

function tableName(path: KeyPath): string {
  const name = namedKeys(path).join(".");
  return typeof path.at(-1) === "number" ? `[[${name}]]` : `[${name}]`;
}

function typeHint({ data, parentSchema }: ErrorObject, types: string[], path: KeyPath, written: string) {
  const key = path.at(-1);
  const assign = typeof key === "string" ? `${key} = ` : "";
  const wantsTables = ![parentSchema?.items?.type].flat().includes("string");
  if (types.includes("array") && typeof data === "string" && !wantsTables) {
    const words = /args|opts|^run$/.test(String(key)) ? data.trim().split(/\s+/) : [data];
    return `Write ${assign}[${words.map((word) => JSON.stringify(word)).join(", ")}]`;
  }
  if (types.includes("array") && describe(data) === "a table" && wantsTables) {
    return `Write [[${namedKeys(path).join(".")}]], with double brackets, above each one.`;
  }
  if (types.includes("boolean") && /^(true|false)$/i.test(written)) return `Write ${assign}${written.toLowerCase()}`;
  if (types.includes("string") && typeof data !== "object" && data !== A_DATE) return `Write ${assign}"${written}"`;
  return parentSchema?.description as string | undefined;
}

/** What is wrong, and the key to drop for it. */
function explain(found: ErrorObject, path: KeyPath, document: Document): [KeyPath, string, string?] {
  const { keyword, params, data, parentSchema } = found;
  const subject = describeKey(path);
  switch (keyword) {
    case "additionalProperties": {
      const key = String(params.additionalProperty);
      const { meant, hint } = suggestKey(key, Object.keys(parentSchema?.properties ?? {}), namedKeys(path));
      if (meant) document.rejected.add(JSON.stringify([...path, meant]));
      return [[...path, key], `unknown key \`${key}\` in ${tableName(path)}`, hint];
    }
    case "required":
      return [
        path,
        `${tableName(path)} needs \`${params.missingProperty}\``,
        parentSchema?.properties[params.missingProperty].description,
      ];
    case "type": {
      const types = [params.type].flat() as string[];
      const wanted = types.map((type) => TYPE_NAMES[type]).join(" or ");
      const written = typeof data === "object" ? "" : new Field(document, path, data).text;
      return [path, `${subject} must be ${wanted}, not ${describe(data)}`, typeHint(found, types, path, written)];
    }
    case "enum": {
      const allowed = params.allowedValues as string[];
      const guess = typeof data === "string" && nearMiss(data.replace(/^c(pp|xx)$/i, "c++"), allowed);
      const hint = guess ? `Did you mean "${guess}"?` : `Choose from ${allowed.map((word) => `"${word}"`).join(", ")}.`;
      return [path, `${subject} cannot be ${typeof data === "string" ? JSON.stringify(data) : describe(data)}`, hint];
    }
    case "pattern":
      return [path, `${subject} must be ${parentSchema?.patternErrorMessage}, not ${JSON.stringify(data)}`];
    default:
      return [path, `${subject} must not be empty`, parentSchema?.description];
  }
}

function parsePointer(pointer: string, root: Container): KeyPath {
  let container = root;
  return pointer
    .split("/")
    .slice(1)
    .map((escaped) => {
      const key = Array.isArray(container) ? Number(escaped) : escaped.replaceAll("~1", "/").replaceAll("~0", "~");
      container = container[key] as Container;
      return key;
    });
}

function drop(root: Container, path: KeyPath): void {
  const parent = path.slice(0, -1).reduce<Container | undefined>((table, key) => table?.[key] as Container, root);
  // In a list this leaves a hole, so that later items keep their places.
  if (parent) delete parent[path.at(-1) as string | number];
}

/**
 * Records what the schema refuses, and returns the document without it, so that later checks find the other mistakes in
 * the same run. They must allow for a required key being absent.
 */
export function validateDocument(document: Document): Field<Pyproject> {
  const { data, locate } = document.toml;
  const found = validate(data) ? [] : (validate.errors ?? []);
  const findings = found.map((one) => {
    const [path, message, hint] = explain(one, parsePointer(one.instancePath, data), document);
    return { path, message, hint, missing: one.keyword === "required" && String(one.params.missingProperty) };
  });
  for (const { path, message, hint, missing } of findings) {
    const key = JSON.stringify(missing ? [...path, missing] : path);
    if (!missing || !document.rejected.has(key)) document.diagnostics.push(error(message, locate(path), hint));
    document.rejected.add(key);
    if (!missing) drop(data, path);
  }
  return new Field(document, [], data as Pyproject);
}

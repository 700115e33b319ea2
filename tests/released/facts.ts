// What a version of pyxbuild offers, as lines of text. A later version may add lines, but must keep each one.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Command, Option } from "commander";
import { repository } from "../support/project.ts";

/** Written by scripts/record-release.ts, from the release itself. Never edit these to make a test pass. */
export const RECORDS = join(repository, "tests/released/0.1.0");

export const recorded = (name: string) => readFileSync(join(RECORDS, name), "utf8");
export const recordedLines = (name: string) => recorded(name).trimEnd().split("\n");

export const sortedOnce = (lines: string[]) => [...new Set(lines)].sort();

function spellings({ short, long, required, argChoices }: Option): string[] {
  const flags = [short, long].filter((flag) => flag !== undefined);
  return required ? flags.flatMap((flag) => (argChoices ?? ["1"]).map((value) => `${flag} ${value}`)) : flags;
}

/** A command line for each command, each choice of its arguments, and each spelling and choice of its options. */
export function commandLines(program: Command): string[] {
  return program.commands.flatMap((command) => {
    const forms = command.registeredArguments.reduce(
      (starts, { argChoices = ["word"] }) => starts.flatMap((start) => argChoices.map((word) => `${start} ${word}`)),
      [command.name()],
    );
    return [...forms, ...command.options.flatMap(spellings).map((option) => `${forms[0]} ${option}`)];
  });
}

interface Schema {
  $ref?: string;
  type?: string | string[];
  enum?: unknown[];
  const?: unknown;
  required?: string[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema | Schema[];
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  definitions?: Record<string, Schema>;
}

/** `KEY: TYPE`, `KEY = VALUE` and `KEY is required`, for each key of a JSON Schema, however its parts are shared. */
export function schemaFacts(root: Schema): string[] {
  const facts = (node: Schema | boolean | undefined, key: string, followed: string[]): string[] => {
    if (typeof node !== "object") return [];
    const { $ref, properties = {}, required = [], allOf = [], anyOf = [], oneOf = [] } = node;
    const below = (name: string) => (key ? `${key}.${name}` : name);
    const named = $ref && !followed.includes($ref) ? root.definitions?.[$ref.replace("#/definitions/", "")] : undefined;
    return [
      ...[node.type ?? []].flat().map((type) => `${key}: ${type}`),
      ...(node.enum ?? ("const" in node ? [node.const] : [])).map((value) => `${key} = ${JSON.stringify(value)}`),
      ...required.map((name) => `${below(name)} is required`),
      ...Object.entries(properties).flatMap(([name, inner]) => [below(name), ...facts(inner, below(name), followed)]),
      ...facts(node.additionalProperties, below("*"), followed),
      ...[node.items].flat().flatMap((item) => facts(item, `${key}[]`, followed)),
      ...[...allOf, ...anyOf, ...oneOf].flatMap((part) => facts(part, key, followed)),
      ...facts(named, key, [...followed, $ref ?? ""]),
    ];
  };
  const all = sortedOnce(facts(root, "", []));
  const described = new Set(all.map((fact) => /^(.*?)(:| =) /.exec(fact)?.[1]));
  return all.filter((fact) => !described.has(fact) && !fact.startsWith(":"));
}

/** `FIELD: TYPE` for each field of a JSON value. */
export function jsonFacts(value: unknown, field = ""): string[] {
  if (Array.isArray(value)) return [`${field}: array`, ...value.flatMap((item) => jsonFacts(item, `${field}[]`))];
  if (value === null || typeof value !== "object") return [`${field}: ${value === null ? "null" : typeof value}`];
  return Object.entries(value).flatMap(([name, inner]) => jsonFacts(inner, `${field}.${name}`));
}

export const missingFrom = (now: string[], then: string[]) => then.filter((fact) => !now.includes(fact));

/** Python code that sets `result` to the backend's hooks, each with its parameters. */
export const LIST_HOOKS = `
import inspect, pyxbuild_backend
result = {name: list(inspect.signature(getattr(pyxbuild_backend, name)).parameters) for name in pyxbuild_backend.__all__}`;

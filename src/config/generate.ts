// The tables that write sources: `generate` and `templates`.
import type * as Raw from "../../schema/generated/types.ts";
import { isGlob } from "../base/glob.ts";
import type { Entry, GenerateSpec, Project, TemplateSpec, TemplateValue } from "../model/project.ts";
import { OUT } from "../model/sources.ts";
import type { Field } from "./field.ts";
import { isModuleName, present, readPath, readPaths, readWhen, readWord, readWords } from "./values.ts";

function readOutput(item: Field<unknown>): Entry | undefined {
  const path = readPath(item, "anywhere-or-out");
  if (!path || path.text.startsWith(`${OUT}/`)) return path;
  const hint = `Generated files stay out of the sources: write "${OUT}/${path.text === OUT ? "NAME" : path.text.split("/").at(-1)}".`;
  return item.fail(`an output must be a file below ${OUT}`, hint);
}

function readWorkingFolder(field: Field<string | undefined>): string | undefined {
  const path = field.value === undefined ? undefined : readPath(field, "anywhere-or-out")?.text;
  if (path === undefined || `${path}/`.startsWith(`${OUT}/`)) return path;
  return field.fail(`\`cwd\` must be ${OUT} or a folder below it`, "Leave it out to run in the project's folder.");
}

function readGenerate(table: Field<Raw.Generate>, probes: readonly string[]): GenerateSpec {
  const run = table.get("run");
  const lists = run.items().filter((item) => Array.isArray(item.value));
  const commands =
    lists.length > 0 ? lists.map(readWords) : [present(run.items().map(readWord)).map(({ text }) => text)];
  if (lists.length > 0 && lists.length < run.items().length) {
    run.fail(
      "`run` mixes words and lists",
      'Write one command, ["make", "all"], or several, [["cmake", "."], ["make"]].',
    );
  }
  const outputs = table.get("outputs").items().map(readOutput);
  const env = table
    .get("env")
    .record((member) =>
      /^[^=\0]+$/.test(member.key)
        ? readWord(member)?.text
        : member.fail(`${JSON.stringify(member.key)} cannot name an environment variable`),
    );
  const inputs = readPaths(table.get("inputs"), "anywhere-or-out");
  return {
    at: table.at,
    when: readWhen(table.get("when"), probes),
    commands,
    cwd: readWorkingFolder(table.get("cwd")),
    inputs,
    outputs: present(outputs),
    env,
  };
}

function readValue(field: Field<unknown>): TemplateValue | undefined {
  if (Array.isArray(field.value)) return present((field as Field<unknown[]>).items().map(readValue));
  if (typeof field.value !== "object") return field.scalar;
  return field.fail(`${field.key} holds a table or a date`, "Use strings, numbers, booleans and lists.");
}

function readTemplate(table: Field<Raw.Template>, probes: readonly string[]): TemplateSpec {
  if (!(["output", "variables", "variables-file"] as const).some((key) => table.get(key).written))
    table.fail("this table does nothing", "Add `variables`, or the `output` to render its `source` as.");
  const variables = table
    .get("variables")
    .record((member) =>
      isModuleName(member.key) && !member.key.includes(".")
        ? readValue(member)
        : member.fail(`${JSON.stringify(member.key)} cannot name a variable`, "It must be a Python identifier."),
    );
  return {
    when: readWhen(table.get("when"), probes),
    source: readPaths(table.get("source"), "anywhere-or-out")[0],
    variables,
    variablesFile: readPaths(table.get("variables-file"), "anywhere-or-out")[0],
  };
}

function renderingStep(table: Field<Raw.Template>, template: TemplateSpec): GenerateSpec | undefined {
  const { when, source, variablesFile } = template;
  const output = readOutput(table.get("output"));
  if (!table.get("source").written || (source && isGlob(source.text)))
    return table.fail("`output` needs the one template to render", 'Give its path in source = "…".');
  if (!source || !output) return undefined;
  const inputs = present([source, variablesFile]);
  return { at: table.at, when, commands: [], inputs, outputs: [output], env: {}, template: { ...template, source } };
}

export function readGenerators(
  tool: Field<Raw.Pyxbuild | undefined>,
  probes: readonly string[],
): Pick<Project, "generate" | "templates"> {
  const generate = tool
    .get("generate")
    .items()
    .map((table) => readGenerate(table, probes));
  const templates: TemplateSpec[] = [];
  for (const table of tool.get("templates").items()) {
    const template = readTemplate(table, probes);
    if (table.value.output === undefined) templates.push(template);
    else generate.push(...present([renderingStep(table, template)]));
  }
  return { generate, templates };
}

// Rendering one Tempita template.
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { hashContent } from "../../base/digest.ts";
import { compileGlob } from "../../base/glob.ts";
import { stripTemplateSuffix } from "../../model/file-kinds.ts";
import type { Entry, TemplateSpec } from "../../model/project.ts";
import type { Work } from "../../model/task.ts";
import { isGenerated } from "../../sources/units/source-files.ts";
import { inOut, type Scope } from "../scope.ts";
import { pythonStep } from "./python-step.ts";

export interface Rendering {
  /** As the configuration spells it. */
  readonly template: string;
  readonly output: string;
  /** Its own table, if it has one. */
  readonly table?: TemplateSpec;
  /** A file that would be found in place of the output. */
  readonly leftover?: string;
  /** Folders that must exist afterwards. */
  readonly folders?: readonly string[];
  readonly depends?: readonly string[];
}

/** The tables without an output that give this template variables, in order. */
export function tablesFor({ project, holds }: Scope, template: string): TemplateSpec[] {
  const means = ({ text }: Entry) =>
    [template, stripTemplateSuffix(template)].some((path) => path === text || compileGlob(text).matches(path));
  return project.templates.filter(({ when, source }) => (!source || means(source)) && (!when || holds(when)));
}

function variablesPath(scope: Scope, { text, at }: Entry): string {
  if (isGenerated(text) || scope.context.observer.kind(text) === "file") return inOut(scope, text);
  throw new DiagnosticError(error(`${text} does not exist`, at, "Paths start at the folder of pyproject.toml."));
}

export function renderWork(scope: Scope, rendering: Rendering): Work {
  const { output, table, leftover, folders = [], depends = [] } = rendering;
  const template = inOut(scope, rendering.template);
  const variables = [...tablesFor(scope, rendering.template), ...(table ? [table] : [])].flatMap(
    ({ variables, variablesFile }) => [...(variablesFile ? [variablesPath(scope, variablesFile)] : []), variables],
  );
  const name = hashContent(output.slice(scope.folders.build.length)).slice(0, 12);
  // The cache holds only files, so an empty one stands for each folder.
  const markers = folders.map((folder) => `${folder}/.${name}`);
  const job = { template, output, variables, leftover, markers };
  const request = { generator: "template", packages: { Cython: "cython" }, job } as const;
  return {
    step: pythonStep(scope, request, `${scope.folders.build}/jobs/${name}`),
    inputs: [template, ...depends],
    outputs: [output, ...markers],
    keyParts: { Cython: scope.cython?.identity ?? "" },
    cacheable: true,
  };
}

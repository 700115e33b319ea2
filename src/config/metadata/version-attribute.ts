// Finds a module attribute's value by reading its source. Nothing is imported, so none of the project's code runs.

import { isUtf8 } from "node:buffer";
import { posix } from "node:path";
import { DiagnosticError, error } from "../../base/diagnostics.ts";
import { decodeText } from "../../base/text.ts";
import { isTemplate, SUFFIXES } from "../../model/file-kinds.ts";
import type { ModulesSpec } from "../../model/project.ts";
import type { Field } from "../field.ts";
import { isModuleName } from "../values.ts";
import type { Surroundings } from "./dynamic.ts";
import { readBytes } from "./files.ts";
import { type Binding, evaluate, findBinding, type Value } from "./python-source.ts";

const MAX_STEPS = 100;
const ENDINGS = [...SUFFIXES.python, ...SUFFIXES.pyx]
  .filter((suffix) => !isTemplate(suffix))
  .flatMap((suffix) => [`/__init__${suffix}`, suffix]);

/** Where a module may lie, as paths without an ending. */
function candidateStems(module: string, { packageDir, where }: ModulesSpec): string[] {
  const parts = module.split(".");
  for (let length = parts.length; length >= 0; length--) {
    const owner = parts.slice(0, length).join(".");
    if (Object.hasOwn(packageDir, owner)) return [posix.join(packageDir[owner] as string, ...parts.slice(length))];
  }
  return [...new Set([...(where ?? []), "src", "."])].map((folder) => posix.join(folder, ...parts));
}

/** Only the ASCII of a source matters here, so one in a legacy code page is fine. */
function sourceText(bytes: Buffer, file: string): string {
  return decodeText(isUtf8(bytes) || bytes.includes(0) ? bytes : Buffer.from(bytes.toString("latin1")), file);
}

function absoluteModule({ module, level }: Extract<Binding, { module: string }>, from: string, file: string): string {
  if (level === 0) return module;
  const parts = from.split(".");
  const up = posix.basename(file).startsWith("__init__.") ? level - 1 : level;
  return [...parts.slice(0, Math.max(0, parts.length - up)), module].filter(Boolean).join(".");
}

export function versionFromAttribute(
  field: Field<unknown>,
  { modules, files, context }: Surroundings,
): string | undefined {
  const parts = field.text.split(".");
  if (!isModuleName(field.text) || parts.length < 2) {
    return field.fail(
      `${JSON.stringify(field.text)} does not name a module's attribute`,
      "Write it as in geo.__version__.",
    );
  }
  let steps = 0;

  function lookUp(module: string, name: string): Value {
    const candidates = candidateStems(module, modules).flatMap((stem) =>
      ENDINGS.map((ending) => posix.normalize(stem + ending)),
    );
    const file = candidates.find((path) => context.observer.kind(path) === "file");
    if (file === undefined) {
      const hint = `Looked for ${candidates.filter((path) => path.endsWith(".py")).join(", ")}.`;
      throw new DiagnosticError(
        error(`the version is in the module ${module}, which is not in the project`, undefined, hint),
      );
    }
    files.remember(file, field.at);
    const text = sourceText(readBytes(context.observer, file) ?? Buffer.alloc(0), file);
    const binding = findBinding(text, name);
    if (!binding) {
      throw new DiagnosticError(
        error(`${file} does not set ${name} at its top level`, undefined, `Add a line such as ${name} = "1.0" there.`),
      );
    }
    let value: Value | undefined;
    if (++steps <= MAX_STEPS) {
      value =
        "module" in binding
          ? lookUp(absoluteModule(binding, module, file), binding.name)
          : evaluate(binding.expression, (other) => (findBinding(text, other) ? lookUp(module, other) : undefined));
    }
    if (value !== undefined) return value;
    const at = { file, line: binding.line, source: text.split("\n")[binding.line - 1] };
    const hint = `pyxbuild never imports the project. Write ${name} = "1.0", or take the version from a \`file\` or from \`git\`.`;
    throw new DiagnosticError(error(`${name} cannot be known without running ${file}`, at, hint));
  }

  return [lookUp(parts.slice(0, -1).join("."), parts.at(-1) as string)].flat().join(".");
}

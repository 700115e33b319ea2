import { posix } from "node:path";
import type { Metadata } from "../../model/project.ts";
import type { Field } from "../field.ts";
import type { DynamicSources, ProjectTable } from "./dynamic.ts";
import type { MetadataFiles } from "./files.ts";

const TYPES = new Map([
  [".md", "text/markdown"],
  [".markdown", "text/markdown"],
  [".rst", "text/x-rst"],
  [".txt", "text/plain"],
]);
const CONTENT_TYPE = /^text\/(plain|x-rst|markdown)( *; *(charset="?[Uu][Tt][Ff]-8"?|variant=(GFM|CommonMark))){0,2}$/;
const CHOICES = '"text/markdown", "text/x-rst" or "text/plain"';

function readContentType(field: Field<string | undefined>, fallback: string | undefined): string | undefined {
  if (field.value !== undefined && !CONTENT_TYPE.test(field.value)) {
    return field.fail(`a readme cannot have the type ${JSON.stringify(field.value)}`, `Choose ${CHOICES}.`);
  }
  if (field.written || fallback) return field.value ?? fallback;
  return field.fail(
    "the readme's format is unknown",
    `Write readme = { file = "…", content-type = … } with ${CHOICES}.`,
  );
}

function typeOfFile(path: string): string | undefined {
  return TYPES.get(posix.extname(path).toLowerCase());
}

export function readReadme(project: ProjectTable, dynamic: DynamicSources, files: MetadataFiles): Metadata["readme"] {
  if (dynamic.readme) {
    const parts = files.read(dynamic.readme.get("file"));
    // reStructuredText is what setuptools assumes.
    const contentType = readContentType(
      dynamic.readme.get("content-type"),
      typeOfFile(parts[0]?.path ?? "") ?? "text/x-rst",
    );
    return contentType ? { text: parts.map(({ text }) => text).join("\n"), contentType } : undefined;
  }
  const field = project.get("readme");
  if (field.value === undefined) return undefined;
  if (typeof field.value === "object" && field.get("file").written === field.get("text").written) {
    return field.fail("`readme` needs either `file` or `text`", 'The short way is readme = "README.md".');
  }
  const [file] = files.read(typeof field.value === "string" ? (field as Field<string>) : field.get("file"));
  const text = file?.text ?? field.get("text").value?.replace(/\r\n?/g, "\n");
  if (text === undefined) return undefined;
  const contentType = readContentType(field.get("content-type"), file && typeOfFile(file.path));
  return contentType ? { text, contentType } : undefined;
}

// The text of METADATA and PKG-INFO.
import { parseRequirement } from "../config/requirements.ts";
import type { Metadata, Person } from "../model/project.ts";

type Header = readonly [name: string, value: string | undefined];

function each(name: string, values: readonly string[]): Header[] {
  return values.map((value) => [name, value]);
}

function mailbox({ name, email }: Person): string | undefined {
  if (!name) return email;
  return `${/[()<>@,:;.\\"[\]]/.test(name) ? `"${name.replace(/["\\]/g, "\\$&")}"` : name} <${email}>`;
}

function peopleHeaders(role: string, people: readonly Person[]): Header[] {
  const names = people.filter(({ email }) => !email).map(({ name }) => name);
  return [
    [role, names.join(", ") || undefined],
    [
      `${role}-email`,
      people
        .filter(({ email }) => email)
        .map(mailbox)
        .join(", ") || undefined,
    ],
  ];
}

function requirementOfExtra(text: string, extra: string): string {
  const { marker, url } = parseRequirement(text);
  const bare = marker ? text.slice(0, text.lastIndexOf(";", text.length - marker.length)).trim() : text;
  const condition = marker && (/\bor\b/.test(marker) ? `(${marker}) and ` : `${marker} and `);
  return `${bare}${url ? " " : ""}; ${condition ?? ""}extra == "${extra}"`;
}

/** Indenting every later line keeps it inside its header. Licence texts hold form feeds, which some readers break at. */
function folded(text: string | undefined): string | undefined {
  return text?.trim().replace(/\r\n|[^\t\P{Cc}]|[\u2028\u2029]/gu, "\n        ") || undefined;
}

export function coreMetadata(metadata: Metadata): string {
  const { importNames, importNamespaces, readme } = metadata;
  const headers: Header[] = [
    // The oldest version that has every field used, so that older upload tools accept it.
    ["Metadata-Version", importNames || importNamespaces?.length ? "2.5" : "2.4"],
    ["Name", metadata.name],
    ["Version", metadata.version],
    ["Summary", metadata.description],
    ["Keywords", metadata.keywords.join(",") || undefined],
    ...peopleHeaders("Author", metadata.authors),
    ...peopleHeaders("Maintainer", metadata.maintainers),
    ["License", folded(metadata.licenseText)],
    ["License-Expression", metadata.licenseExpression],
    ...each("License-File", metadata.licenseFiles),
    ...each("Classifier", metadata.classifiers),
    ...Object.entries(metadata.urls).map(([label, url]): Header => ["Project-URL", `${label}, ${url}`]),
    ["Requires-Python", metadata.requiresPython],
    ...each("Requires-Dist", metadata.dependencies),
    ...Object.entries(metadata.optionalDependencies).flatMap(([extra, requirements]): Header[] => [
      ["Provides-Extra", extra],
      ...requirements.map((text): Header => ["Requires-Dist", requirementOfExtra(text, extra)]),
    ]),
    // One empty header says that there are no import names, which is more than saying nothing.
    ...each("Import-Name", importNames?.length === 0 ? [""] : (importNames ?? [])),
    ...each("Import-Namespace", importNamespaces ?? []),
    ["Description-Content-Type", readme?.contentType],
  ];
  const lines = headers.filter(([, value]) => value !== undefined).map(([name, value]) => `${name}: ${value}\n`);
  return lines.join("") + (readme ? `\n${readme.text.replace(/(?<!\n)$/, "\n")}` : "");
}

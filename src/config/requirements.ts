// PEP 508 requirements.
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { checkMarker } from "./markers.ts";
import { isSpecifier } from "./versions.ts";

export { satisfies } from "./versions.ts";

export interface Requirement {
  /** Normalised. */
  readonly name: string;
  readonly extras: readonly string[];
  /** Such as `>=1,<2`; empty for any version. */
  readonly specifier: string;
  readonly url?: string;
  readonly marker?: string;
}

/** Whether the text can name a project or an extra. */
export function isName(text: string): boolean {
  return /^[A-Za-z0-9]([\w.-]*[A-Za-z0-9])?$/.test(text);
}

/** Anything that some reader would take for the end of a line is among them; a tab is not. */
export function hasControlCharacter(text: string): boolean {
  return /[^\t\P{Cc}]|[\u2028\u2029]/u.test(text);
}

export function normalizeName(name: string): string {
  return name.replace(/[-_.]+/g, "-").toLowerCase();
}

/** Throws a DiagnosticError, without a location, if the text is no requirement. */
export function parseRequirement(text: string): Requirement {
  const invalid = (cause: string, hint = "A requirement looks like: numpy>=1.26; python_version >= '3.9'") =>
    new DiagnosticError(error(`invalid requirement \`${text.trim()}\`: ${cause}`, undefined, hint));

  if (hasControlCharacter(text.trim())) throw invalid("it holds a line break or a control character");
  if (/[^\S \t]/.test(text.trim().replace(/"[^"]*"|'[^']*'|[=<>]\s+(?=\d)/g, "")))
    throw invalid("it holds a no-break space or the like", "Type an ordinary space in its place.");
  const [head = "", name = "", extraList = ""] = /^([\w.-]*)[ \t]*(?:\[([^\]]*)\])?/.exec(text.trim()) ?? [];
  if (!isName(name)) throw invalid("it does not start with a project's name");
  const extras = extraList.trim() === "" ? [] : extraList.split(",").map((extra) => extra.trim());
  if (!extras.every(isName)) throw invalid(`\`[${extraList}]\` is not a list of extras`);

  const rest = text.trim().slice(head.length).trim();
  // A URL may hold `;`, so only one after white space starts its marker.
  const markerStart = rest.startsWith("@") ? rest.search(/[ \t];/) : rest.indexOf(";");
  const version = (markerStart < 0 ? rest : rest.slice(0, markerStart)).trim();
  const marker = markerStart < 0 ? undefined : rest.slice(rest.indexOf(";", markerStart) + 1).trim();
  if (marker !== undefined) checkMarker(marker, "requirement");
  const common = { name: normalizeName(name), extras, ...(marker && { marker }) };

  if (version.startsWith("@")) {
    const url = version.slice(1).trim();
    if (!/^\S+$/.test(url)) throw invalid("`@` takes one URL", "Put a space before the `;` of a marker.");
    return { ...common, specifier: "", url };
  }
  const clauses = version.replace(/^\((.*)\)$/, "$1").replace(/(?<=[^ \t,])[ \t]*,[ \t]*$/, "");
  if (!isSpecifier(clauses)) {
    const bare = /^[=^~]?\s*(\d[\w.]*)$/.exec(clauses)?.[1];
    throw invalid(`\`${version}\` is not a version specifier`, bare && `Write ${name}==${bare} or ${name}>=${bare}.`);
  }
  return { ...common, specifier: clauses.replace(/\s/g, "") };
}

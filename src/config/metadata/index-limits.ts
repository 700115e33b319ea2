// Metadata that is valid, but that PyPI would refuse at the upload.
import { hasControlCharacter } from "../requirements.ts";
import type { ProjectTable } from "./dynamic.ts";

const LONGEST_SUMMARY = 512;
const LONGEST_LABEL = 32;

const isWebAddress = (text: string) => /^https?:\/\/[^\s/]\S*$/i.test(text) && URL.canParse(text);

export function warnOfIndexLimits(project: ProjectTable): void {
  const description = project.get("description");
  if ([...(description.value?.trim() ?? "")].length > LONGEST_SUMMARY)
    description.warn(
      `PyPI refuses a description of over ${LONGEST_SUMMARY} characters`,
      "Move the rest to the readme.",
    );
  for (const url of project.get("urls").members()) {
    // That is an error of its own.
    if (hasControlCharacter(url.key + url.value.trim())) continue;
    if ([...url.key.trim()].length > LONGEST_LABEL)
      url.warn(`PyPI refuses a URL's label of over ${LONGEST_LABEL} characters`, "Shorten it.");
    if (!isWebAddress(url.value.trim()))
      url.warn(`PyPI refuses ${JSON.stringify(url.value)} as a URL`, "Write it whole, starting with https://.");
  }
  for (const script of [...project.get("scripts").members(), ...project.get("gui-scripts").members()]) {
    if (/^[^\s\\/:=]+$/.test(script.key) && !/^[\p{L}\p{N}_.-]+$/u.test(script.key))
      script.warn(`PyPI refuses a script called ${script.key}`, "Use letters, digits, `_`, `.` and `-`.");
  }
}

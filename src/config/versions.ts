// PEP 440 versions and specifiers.
import pep440 from "@renovatebot/pep440";

/** Undefined if the text is no version. */
export function normalizeVersion(text: string): string | undefined {
  return pep440.clean(text.trim()) ?? undefined;
}

export function isSpecifier(text: string): boolean {
  return pep440.validRange(text);
}

/** Pre-releases count, as they do for a version that is already installed. */
export function satisfies(version: string, specifier: string): boolean {
  const normal = normalizeVersion(version);
  if (normal === undefined) return specifier.trim() === "";
  return pep440.satisfies(normal, specifier, { prereleases: true });
}

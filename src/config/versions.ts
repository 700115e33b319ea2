// PEP 440 versions and specifiers. The library parses and orders versions; what a clause admits is decided here, since
// its own answers differ from pip's for pre-releases and for prefixes longer than the version.
import pep440 from "@renovatebot/pep440";

type Version = NonNullable<ReturnType<typeof pep440.explain>>;

/** Undefined if the text is no version. */
export function normalizeVersion(text: string): string | undefined {
  // The library holds numbers as doubles, and would round a longer one.
  if (/[1-9]\d{15}/.test(text.split("+")[0] as string)) return undefined;
  const [, release = "", local] = /^([^+]*)(\+[a-z\d]+(?:[-_.][a-z\d]+)*)?$/i.exec(text.trim()) ?? [];
  const normal = /\s/.test(release) ? null : pep440.clean(release);
  const label = local
    ?.toLowerCase()
    .replace(/[-_]/g, ".")
    .replace(/(?<=[+.])0+(?=\d+(\.|$))/g, "");
  return normal ? normal + (label ?? "") : undefined;
}

function splitClauses(specifier: string): { operator: string; operand: string }[] {
  return (specifier.trim() === "" ? [] : specifier.split(",")).map((clause) => {
    const operator = /^(===?|[!~]=|[<>]=?)?/.exec(clause.trim())?.[0] as string;
    return { operator, operand: clause.trim().slice(operator.length).trim() };
  });
}

export function isSpecifier(text: string): boolean {
  const misplacedStar = ({ operand }: { operand: string }) =>
    operand.endsWith(".*") && !/^v?(\d+!)?[\d.]+\*$/i.test(operand);
  return pep440.validRange(text) && !splitClauses(text).some(misplacedStar);
}

function hasPrefix(version: Version, epoch: number, release: readonly number[]): boolean {
  return version.epoch === epoch && release.every((part, index) => (version.release[index] ?? 0) === part);
}

function admits(operator: string, operand: string, text: string): boolean {
  if (operator === "===") return operand.toLowerCase() === text;
  const [version, bound] = [text, operand.replace(/\.\*$/, "")].map(pep440.explain) as [Version, Version];
  const order = pep440.compare(bound.local ? text : version.public, bound.local ? operand : bound.public);
  switch (operator) {
    case "==":
    case "!=":
      return (
        (operand.endsWith("*") ? hasPrefix(version, bound.epoch, bound.release) : order === 0) === (operator === "==")
      );
    case "~=":
      return order >= 0 && hasPrefix(version, bound.epoch, bound.release.slice(0, -1));
    case "<":
      // <3.1 leaves out the pre-releases of 3.1, as >3.1 does its post-releases.
      return bound.is_prerelease ? order < 0 : pep440.compare(text, `${bound.public}.dev0`) < 0;
    case ">":
      return order > 0 && (bound.is_postrelease || !pep440.eq(version.public.replace(/\.post.*/, ""), bound.public));
    default:
      return operator === "<=" ? order <= 0 : order >= 0;
  }
}

/** Pre-releases count, as they do for a version that is already installed. */
export function satisfies(version: string, specifier: string): boolean {
  const normal = normalizeVersion(version);
  if (normal === undefined || !isSpecifier(specifier)) return specifier.trim() === "";
  return splitClauses(specifier).every(({ operator, operand }) => admits(operator, operand, normal));
}

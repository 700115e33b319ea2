// PEP 508 environment markers, and `when`, which adds a few variables to them.
import { DiagnosticError, error, nearMiss } from "../base/diagnostics.ts";
import { isSpecifier, normalizeVersion, satisfies } from "./versions.ts";

type Operand = { readonly variable: string } | { readonly literal: string };
type Comparison = { readonly left: Operand; readonly operator: string; readonly right: Operand };
type Marker = Comparison | { readonly join: "and" | "or"; readonly parts: readonly Marker[] };

const MAX_NESTING = 50;
const VERSION_VARIABLES = ["python_version", "python_full_version", "implementation_version", "platform_release"];
const STANDARD_VARIABLES = [
  ...VERSION_VARIABLES,
  "os_name",
  "sys_platform",
  "platform_machine",
  "platform_python_implementation",
  "platform_system",
  "platform_version",
  "implementation_name",
];
const VARIABLES = {
  requirement: [...STANDARD_VARIABLES, "extra"],
  when: [...STANDARD_VARIABLES, "compiler", "profile", "probes", "sys_abi_features"],
};
/** Each holds words, and `in` asks for a whole one. */
const SET_VARIABLES = ["probes", "sys_abi_features"];
/** Spellings from before PEP 508, which installers still accept. */
const OLD_SPELLINGS = new Map([
  ["os.name", "os_name"],
  ["sys.platform", "sys_platform"],
  ["platform.version", "platform_version"],
  ["platform.machine", "platform_machine"],
  ["platform.python_implementation", "platform_python_implementation"],
  ["python_implementation", "platform_python_implementation"],
]);

function invalid(cause: string, hint = "A marker looks like: sys_platform == 'linux' and python_version >= '3.11'") {
  return new DiagnosticError(error(`invalid marker: ${cause}`, undefined, hint));
}

function parse(text: string): Marker {
  const tokens = text.match(/'[^'\n\r]*'|"[^"\n\r]*"|[\w.]+|[<>=!~&|]+|[^ \t]/g) ?? [];
  let next = 0;
  const take = (token: string) => tokens[next] === token && ++next;
  const expected = (what: string, hint?: string) =>
    invalid(`expected ${what}, found ${next < tokens.length ? `\`${tokens[next]}\`` : "the end"}`, hint);

  function operand(): Operand {
    const token = tokens[next] ?? "";
    if (/^['"]$/.test(token)) throw invalid("a quoted value is not closed");
    if (/^\d/.test(token)) throw expected("a variable or a quoted value", `Put quotes around it: '${token}'`);
    if (!/^['"A-Za-z_]/.test(token)) throw expected("a variable or a quoted value");
    next++;
    return /^['"]/.test(token) ? { literal: token.slice(1, -1) } : { variable: OLD_SPELLINGS.get(token) ?? token };
  }

  function operator(): string {
    if (take("not")) {
      if (take("in")) return "not in";
      throw expected("`in`");
    }
    const token = tokens[next] ?? "";
    if (/^(===?|[!~]=|[<>]=?|in)$/.test(token) && take(token)) return token;
    throw expected("a comparison such as ==, !=, >= or in", token === "=" ? "Write == to compare." : undefined);
  }

  function term(depth: number): Marker {
    if (!take("(")) return { left: operand(), operator: operator(), right: operand() };
    if (depth >= MAX_NESTING) throw invalid(`parentheses nest more than ${MAX_NESTING} deep`, "Simplify it.");
    const inner = joined("or", depth + 1);
    if (!take(")")) throw expected("`)`");
    return inner;
  }

  function joined(join: "and" | "or", depth: number): Marker {
    const parts: Marker[] = [];
    do parts.push(join === "or" ? joined("and", depth) : term(depth));
    while (take(join));
    return parts.length === 1 ? (parts[0] as Marker) : { join, parts };
  }

  const marker = joined("or", 0);
  if (next < tokens.length) throw expected("`and`, `or` or the end");
  return marker;
}

function listComparisons(marker: Marker): Comparison[] {
  return "join" in marker ? marker.parts.flatMap(listComparisons) : [marker];
}

function comparedVariables({ left, right }: Comparison): string[] {
  return [left, right].flatMap((operand) => ("variable" in operand ? [operand.variable] : []));
}

function holds(marker: Marker, environment: Readonly<Record<string, string>>): boolean {
  if ("join" in marker)
    return marker.parts[marker.join === "and" ? "every" : "some"]((part) => holds(part, environment));
  const { operator } = marker;
  const value = (operand: Operand) => ("literal" in operand ? operand.literal : (environment[operand.variable] ?? ""));
  const [left, right] = [value(marker.left), value(marker.right)];
  const variables = comparedVariables(marker);
  if (operator === "in" || operator === "not in") {
    return (
      (SET_VARIABLES.includes(variables.at(-1) ?? "") ? right.split(" ") : right).includes(left) === (operator === "in")
    );
  }
  if (variables.some((name) => VERSION_VARIABLES.includes(name)) && !right.includes(",")) {
    // A Python built from a checkout reports a version such as 3.14.0+.
    const version = left.endsWith("+") ? `${left}local` : left;
    if (isSpecifier(operator + right) && normalizeVersion(version)) return satisfies(version, operator + right);
  }
  // Text has no order: the specification reads <= and >= as ==, and < and > as false.
  if (operator === "<" || operator === ">") return false;
  return (left === right) === (operator !== "!=");
}

/** A variable that `environment` lacks is empty. Throws a DiagnosticError if the marker is malformed. */
export function markerHolds(marker: string, environment: Readonly<Record<string, string>>): boolean {
  return holds(parse(marker), environment);
}

/** Each variable that the marker names, once: `sys_platform`, `probes`, `env.NAME`. */
export function markerVariables(marker: string): string[] {
  return [...new Set(listComparisons(parse(marker)).flatMap(comparedVariables))];
}

/** The quoted values that the marker compares with `variable`. */
export function markerValues(marker: string, variable: string): string[] {
  return listComparisons(parse(marker))
    .filter((comparison) => comparedVariables(comparison).includes(variable))
    .flatMap(({ left, right }) => [left, right].flatMap((operand) => ("literal" in operand ? [operand.literal] : [])));
}

/** Throws a DiagnosticError unless the marker is well formed and names only variables that `place` knows. */
export function checkMarker(marker: string, place: keyof typeof VARIABLES): void {
  const known = VARIABLES[place];
  for (const comparison of listComparisons(parse(marker))) {
    const variables = comparedVariables(comparison);
    if (variables.length === 0) throw invalid("it compares two quoted values", "Take the quotes off the variable.");
    const unknown = variables.find((name) => !known.includes(name) && !(place === "when" && /^env\.\w+$/.test(name)));
    if (unknown === undefined) continue;
    const guess = nearMiss(unknown, known);
    const listing = `The variables are ${[...known, ...(place === "when" ? ["env.NAME"] : [])].join(", ")}.`;
    const otherwise = variables.length === 2 ? `If it is a value, put quotes around it: '${unknown}'` : listing;
    throw invalid(`unknown variable \`${unknown}\``, guess ? `Did you mean \`${guess}\`?` : otherwise);
  }
}

// Values and markers as Python source. A user's text only ever becomes a string literal.
import { isExactNumber, type Scalar } from "../model/scalars.ts";
/** An expression to be written as it is. */
export class Code {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Value = Code | string | number | boolean | null | readonly Value[] | { readonly [key: string]: Value };

const WIDTH = 100;

function bracketed(open: string, items: string[], close: string, indent: string, taken: number): string {
  const flat = open + items.join(", ") + close;
  if (!flat.includes("\n") && indent.length + taken + flat.length <= WIDTH) return flat;
  return `${open}\n${items.map((item) => `${indent}    ${item},\n`).join("")}${indent}${close}`;
}

export function literal(value: Value, indent = "", taken = 0): string {
  if (value instanceof Code) return value.text;
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "object") return JSON.stringify(value);
  const inner = `${indent}    `;
  if (Array.isArray(value)) {
    const items = value.map((item) => literal(item, inner));
    return bracketed("[", items, "]", indent, taken);
  }
  const pairs = Object.entries(value).map(([key, item]) => `${literal(key)}: ${literal(item, inner, key.length + 4)}`);
  return bracketed("{", pairs, "}", indent, taken);
}

export function scalarValues(values: Readonly<Record<string, Scalar>>): Record<string, Value> {
  const exact = (text: string) => new Code(/inf|nan/.test(text) ? `float("${text}")` : text);
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, isExactNumber(value) ? exact(value.number) : value]),
  );
}

export function tuple(first: Value, second: Value): Code {
  return new Code(`(${literal(first)}, ${literal(second)})`);
}

export type Keywords = Record<string, Value | undefined>;

export function isEmpty(value: Value | undefined): boolean {
  return value === undefined || (typeof value === "object" && value !== null && Object.keys(value).length === 0);
}

/** Keywords with nothing in them are left out, apart from those in `kept`. */
export function call(name: string, args: Value[], keywords: Keywords, indent = "", kept: string[] = []): string {
  const inner = `${indent}    `;
  const named = Object.entries(keywords)
    .filter(([key, value]) => kept.includes(key) || !isEmpty(value))
    .map(([key, value]) => `${key}=${literal(value as Value, inner, key.length + 1)}`);
  return bracketed(`${name}(`, [...args.map((arg) => literal(arg, inner)), ...named], ")", indent, 0);
}

const OPERAND = String.raw`'[^']*'|"[^"]*"|[A-Za-z_][\w.]*`;
const MARKER_PART = new RegExp(
  String.raw`\b(?:and|or)\b|[()]|(${OPERAND})\s*(===?|[!~]=|[<>]=?|\bnot\s+in\b|\bin\b)\s*(${OPERAND})`,
  "g",
);

/** What stands for the variables that only pyxbuild has. Probes are refused before it comes to this. */
function ownVariable(operand: string): string | undefined {
  if (operand.startsWith("env.")) return `os.environ.get(${literal(operand.slice(4))}, "")`;
  return new Map([
    ["compiler", "COMPILER"],
    ["profile", "PROFILE"],
    ["sys_abi_features", "ABI_FEATURES"],
  ]).get(operand);
}

/** A valid `when` marker as a Python condition. */
export function markerAsPython(marker: string): string {
  const parts = [...marker.matchAll(MARKER_PART)].map(([whole, left = "", operator = "", right = ""]) => {
    if (!operator) return whole;
    if (!ownVariable(left) && !ownVariable(right)) return `Marker(${literal(whole)}).evaluate()`;
    const [first, second] = [left, right].map(
      (operand) =>
        ownVariable(operand) ??
        (/^['"]/.test(operand) ? literal(operand.slice(1, -1)) : `default_environment()[${literal(operand)}]`),
    );
    // As in markers, text has no order.
    if (operator === "<" || operator === ">") return "False";
    return `${first} ${/in|!=/.test(operator) ? operator.replace(/\s+/, " ") : "=="} ${second}`;
  });
  return parts.reduce((text, part, index) =>
    parts[index - 1] === "(" || part === ")" ? text + part : `${text} ${part}`,
  );
}

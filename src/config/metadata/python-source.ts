// Just enough of Python's syntax to see what a top-level name is set to.

type Scalar = string | bigint;
export type Value = Scalar | readonly Scalar[];

export type Binding = { readonly line: number } & (
  | { readonly expression: readonly string[] }
  /** `from module import name`, with `level` leading dots. */
  | { readonly module: string; readonly level: number; readonly name: string }
);

interface Statement {
  readonly line: number;
  readonly indented: boolean;
  readonly tokens: string[];
}

/** Where the string that opens at `start` ends. A loop, since a pattern would overflow the stack on a long one. */
function stringEnd(text: string, start: number, quote: string): number {
  for (let index = start + quote.length; index < text.length; index++) {
    if (text[index] === "\\") index++;
    else if (text.startsWith(quote, index)) return index + quote.length;
    else if (text[index] === "\n" && quote.length === 1) return index;
  }
  return text.length;
}

function* splitStatements(text: string): Generator<Statement> {
  const pattern = /[ \t\f]+|\\\n|#[^\n]*|[rRuUfFbB]{0,2}("""|'''|"|')|[\w\u0080-\uffff]+|[-+=!<>]=|[\s\S]/y;
  let statement: Statement = { line: 1, indented: /^[ \t]/.test(text), tokens: [] };
  let line = 1;
  let depth = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const quote = match[1];
    if (quote) pattern.lastIndex = stringEnd(text, pattern.lastIndex - quote.length, quote);
    const token = text.slice(match.index, pattern.lastIndex);
    if (token.includes("\n")) line += token.split("\n").length - 1;
    if (/^[([{]$/.test(token)) depth++;
    if (/^[)\]}]$/.test(token)) depth--;
    if (depth <= 0 && (token === "\n" || token === ";")) {
      yield statement;
      const indented = token === ";" ? statement.indented : /[ \t]/.test(text[pattern.lastIndex] ?? "");
      statement = { line, indented, tokens: [] };
    } else if (!/^[\s#\\]/.test(token)) {
      statement.tokens.push(token);
    }
  }
  yield statement;
}

function split(tokens: readonly string[], separator: string): string[][] {
  const parts: string[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(/^[([{]$/.test(token)) - Number(/^[)\]}]$/.test(token));
    if (token === separator && depth === 0) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}

function bindingIn({ tokens, line }: Statement, name: string): Binding | undefined {
  if (tokens[0] === "from") {
    const keyword = tokens.indexOf("import");
    const [, dots = "", module = ""] = /^(\.*)(.*)$/s.exec(tokens.slice(1, keyword).join("")) ?? [];
    const imports = split(
      tokens.slice(keyword + 1).filter((token) => !/^[()]$/.test(token)),
      ",",
    );
    const original = imports.find((words) => words.at(-1) === name)?.[0];
    return original && /^[\w.]*$/.test(module) ? { line, module, level: dots.length, name: original } : undefined;
  }
  const isCompound = /^(if|elif|else|try|except|finally|for|while|with)$/.test(tokens[0] as string);
  const setsAt = (token: string, index: number) => token === name && /^\+?=$/.test(tokens[index + 1] ?? "");
  if (isCompound ? tokens.some(setsAt) : tokens[0] === name && tokens[1] === "+=") return { line, expression: [] };
  const sides = split(tokens, "=");
  const expression = sides.pop() ?? [];
  const assigns = sides.some(([first, second]) => first === name && (second === undefined || second === ":"));
  return assigns ? { line, expression } : undefined;
}

/** The last top-level statement that sets `name`. One in an `if` or a `try` after it makes the value unknowable. */
export function findBinding(text: string, name: string): Binding | undefined {
  let found: Binding | undefined;
  let inDefinition = false;
  for (const statement of splitStatements(text)) {
    const [first] = statement.tokens;
    if (first && !statement.indented) inDefinition = /^(async|c?p?def|class)$/.test(first);
    const binding = inDefinition || !statement.tokens.includes(name) ? undefined : bindingIn(statement, name);
    if (binding) found = statement.indented ? { line: binding.line, expression: [] } : binding;
  }
  return found;
}

const MAX_TOKENS = 200;
const MAX_VALUE_LENGTH = 1000;

function isScalar(value: Value | undefined): value is Scalar {
  return typeof value === "string" || typeof value === "bigint";
}

function evaluateString(token: string, lookUp: (name: string) => Value | undefined): string | undefined {
  const [, prefix = "", , body] = /^([rRuUfF]?)("""|'''|"|')([^\\]*)\2$/.exec(token) ?? [];
  if (body === undefined || prefix.toLowerCase() !== "f") return body;
  const parts = body.split(/\{(\w+)\}/).map((part, index) => (index % 2 ? lookUp(part) : part));
  return parts.every((part) => isScalar(part) && !String(part).includes("{")) ? parts.join("") : undefined;
}

function unboundedValue(tokens: readonly string[], lookUp: (name: string) => Value | undefined): Value | undefined {
  const all = <T extends Scalar>(parts: string[][], fits: (value: Value | undefined) => value is T) => {
    const values = parts.map((part) => evaluate(part, lookUp));
    return values.every(fits) ? values : undefined;
  };
  const [first = "", last] = [tokens[0], tokens.at(-1)];
  const items = split(tokens, ",");
  if (items.length > 1)
    return all(
      items.filter((item) => item.length > 0),
      isScalar,
    );
  const terms = split(tokens, "+");
  if (terms.length > 1) return all(terms, (value) => typeof value === "string")?.join("");
  if (first + last === "()" || first + last === "[]") return evaluate(tokens.slice(1, -1), lookUp);
  if (tokens.length === 1) {
    if (/^\d+$/.test(first)) return first.length > MAX_VALUE_LENGTH ? undefined : BigInt(first);
    return /^\w+$/.test(first) ? lookUp(first) : evaluateString(first, lookUp);
  }
  const joined =
    /^['"]\.['"] \. join \( (?:map \( str , (\w+) \)|(?:\[ )?str \( (\w+) \) for \2 in (\w+)(?: \])?) \)$/.exec(
      tokens.join(" "),
    );
  const tuple = joined && lookUp(joined[1] ?? (joined[3] as string));
  return Array.isArray(tuple) ? tuple.join(".") : undefined;
}

/**
 * Literals, tuples, other names, `+`, f-strings of names, and `".".join(map(str, NAME))`.
 * Undefined for anything else.
 */
export function evaluate(tokens: readonly string[], lookUp: (name: string) => Value | undefined): Value | undefined {
  const value = tokens.length > MAX_TOKENS ? undefined : unboundedValue(tokens, lookUp);
  return value !== undefined && String(value).length <= MAX_VALUE_LENGTH ? value : undefined;
}

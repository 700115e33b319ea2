// Reads the variables of a `_sysconfigdata_*.py` file without running it.

const ESCAPES: Record<string, string> = { n: "\n", t: "\t", r: "\r", "\n": "" };

/** The strings, numbers and colons of a Python literal. */
function* tokens(text: string): Generator<{ kind: "text" | "number" | "other"; value: string }> {
  for (let at = 0; at < text.length; at++) {
    const first = text[at] as string;
    if (first === "'" || first === '"') {
      let value = "";
      for (at++; at < text.length && text[at] !== first; at++)
        value += text[at] === "\\" ? (ESCAPES[text[++at] ?? ""] ?? text[at] ?? "") : text[at];
      yield { kind: "text", value };
    } else if (first === "#") {
      while (at < text.length && text[at] !== "\n") at++;
    } else if (/[-\d]/.test(first)) {
      const start = at;
      while (/\d/.test(text[at + 1] ?? "")) at++;
      yield { kind: "number", value: text.slice(start, at + 1) };
    } else if (":,}".includes(first)) {
      yield { kind: "other", value: first };
    }
  }
}

/** Long values are written as several adjacent strings, which join. */
export function parseSysconfigData(text: string): Record<string, string> {
  const variables = new Map<string, string>();
  let name: string | undefined;
  let pending = "";
  for (const { kind, value } of tokens(text)) {
    if (kind !== "other") {
      pending += value;
      continue;
    }
    if (value !== ":" && name !== undefined) variables.set(name, pending);
    if (value === "}") break;
    name = value === ":" ? pending : undefined;
    pending = "";
  }
  return Object.fromEntries(variables);
}

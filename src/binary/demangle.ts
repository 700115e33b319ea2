const SPECIAL: Readonly<Record<string, string>> = { TV: "vtable for ", TI: "typeinfo for ", TS: "typeinfo name for " };

/** The qualified name in a C++ symbol, without parameters. Undefined for C, and for templates and operators. */
export function plainCxxName(symbol: string): string | undefined {
  const [head, special = "", nested, std] = /^_Z(T[VIS])?(N[rVK]*[RO]?)?(St)?/.exec(symbol) ?? [];
  if (!head) return undefined;
  const parts = std ? ["std"] : [];
  let rest = symbol.slice(head.length);
  do {
    const digits = /^\d+/.exec(rest)?.[0];
    if (!digits) break;
    const end = digits.length + Number(digits);
    parts.push(rest.slice(digits.length, end));
    rest = rest.slice(end).replace(/^B5cxx11/, "");
  } while (nested);
  if (parts.length === (std ? 1 : 0) || rest.startsWith("I")) return undefined;
  if (nested && /^[CD]\dE/.test(rest)) parts.push(`${rest.startsWith("D") ? "~" : ""}${parts.at(-1)}`);
  else if (nested && !rest.startsWith("E")) return undefined;
  return (SPECIAL[special] ?? "") + parts.join("::");
}

// The modules and files that Fortran text names. Conditions are not evaluated: every branch counts.

export interface FortranFacts {
  /** In lower case. A submodule is `module@submodule`, as its `.smod` file is called. */
  readonly provides: readonly string[];
  readonly uses: readonly { readonly name: string; readonly line: number }[];
  readonly includes: readonly string[];
  /** It has an `#include` whose file a macro names. */
  readonly includesByMacro: boolean;
  readonly hasConditions: boolean;
}

/** The last column of fixed form; undefined for free form. */
export function fixedWidth(source: string, args: readonly string[]): number | undefined {
  const form = args.findLast((arg) => /^-f(fixed|free)-form$/.test(arg));
  if (form ? form === "-ffree-form" : !/\.f(or)?$/i.test(source)) return undefined;
  const given = args.flatMap((arg) => /^-ffixed-line-length[-=](\w+)$/.exec(arg)?.[1] ?? []).at(-1) ?? "72";
  return Number(given) || Number.POSITIVE_INFINITY;
}

interface Statement {
  text: string;
  readonly line: number;
}

/** Without its comment, and with nothing in its strings that could end a statement. `quote` is one left open before. */
function stripComment(line: string, quote: string): { code: string; quote: string } {
  let [code, open] = ["", quote];
  for (const letter of line) {
    if (!open && letter === "!") break;
    if (letter === open) open = "";
    else if (!open && (letter === '"' || letter === "'")) open = letter;
    code += open && letter === ";" ? "\0" : letter;
  }
  return { code, quote: open };
}

function readStatements(lines: readonly string[], width: number | undefined): Statement[] {
  const statements: Statement[] = [];
  let [continues, quote] = [false, ""];
  for (const [index, written] of lines.entries()) {
    // OpenMP's sentinel makes a comment code.
    let line = written.replace(width ? /^[!cC*]\$(?=[\s\d])/ : /^\s*!\$(?=[\s&])/, "  ");
    if (/^\s*(#|$)/.test(line) || (width ? /^([!cC*]|(?! {5}!)\s*!)/ : /^\s*!/).test(line)) continue;
    if (width) {
      line = line.replace(/^ {0,5}\t([1-9]?)/, (_, mark) => `     ${mark || " "}`).slice(0, width);
      // An include line may start in any column.
      continues = /^ {5}[^ 0]/.test(line) && !/^\s*include\s*["']/i.test(line);
      line = continues ? line.slice(6) : line.replace(/^[\d ]{1,6}/, "");
    } else if (continues) line = line.replace(/^\s*&/, "");
    const stripped = stripComment(line, continues ? quote : "");
    const text = width ? stripped.code : stripped.code.replace(/&\s*$/, "");
    const last = statements.at(-1);
    if (continues && last) last.text += text;
    else statements.push({ text, line: index + 1 });
    [continues, quote] = [text !== stripped.code, stripped.quote];
  }
  return statements.flatMap(({ text, line }) =>
    text.split(";").map((part) => ({ text: part.replaceAll("\0", ";").trim(), line })),
  );
}

export function scanFortran(source: string, width: number | undefined): FortranFacts {
  const lines = source.split(/\r?\n/);
  const provides: string[] = [];
  const uses: { name: string; line: number }[] = [];
  const directives = lines.flatMap((line) => /^\s*#\s*include\s*(.*)/.exec(line)?.[1] ?? []);
  const includes = directives.flatMap((rest) => /^["<]([^">]+)/.exec(rest)?.[1] ?? []);
  const includesByMacro = includes.length < directives.length;
  for (const { text, line } of readStatements(lines, width)) {
    const code = text.toLowerCase();
    const module = /^module\s+([a-z]\w*)$/.exec(code)?.[1];
    const [, ancestor, parent, name] = /^submodule\s*\(\s*(\w+)\s*(?::\s*(\w+)\s*)?\)\s*(\w+)$/.exec(code) ?? [];
    const used = /^use(?:\s*,\s*non_intrinsic\s*::\s*|\s*::\s*|\s+)([a-z]\w*)\s*(?:,|$)/.exec(code)?.[1];
    const included = /^include\s*(["'])(.+)\1$/i.exec(text)?.[2];
    if (module) provides.push(module);
    if (name) provides.push(`${ancestor}@${name}`);
    if (ancestor) uses.push({ name: parent ? `${ancestor}@${parent}` : ancestor, line });
    if (used) uses.push({ name: used, line });
    if (included) includes.push(included);
  }
  return { provides, uses, includes, includesByMacro, hasConditions: /^\s*#\s*if/m.test(source) };
}

// What one Cython file says, read without Cython.
import { type Include, includesIn } from "./c-text.ts";

export interface Cimport {
  /** With its leading dots, if relative. */
  readonly module: string;
  /** The names after `from module cimport`; each may be a module too. */
  readonly names: readonly string[];
}

export interface CythonText {
  readonly cimports: Cimport[];
  readonly includes: string[];
  /** From `cdef extern from` and verbatim C. */
  readonly headers: Include[];
  /** Those that an unindented `cdef extern from` names, and so no `IF` can switch off. */
  readonly externs: { readonly name: string; readonly line: number }[];
  declaresPublic: boolean;
  declaresApi: boolean;
  usesMemoryviews: boolean;
  usesGenerators: boolean;
  usesParallel: boolean;
}

interface Statement {
  readonly indent: number;
  /** Where its line begins in the text. */
  readonly offset: number;
  /** On one line, with single spaces, and each string as its index in quotes. */
  readonly code: string;
}

function endOfString(text: string, start: number, quote: string): number {
  for (let index = start; index < text.length; index++) {
    if (text[index] === "\\") index++;
    else if (text.startsWith(quote, index) || (quote.length === 1 && text[index] === "\n")) return index;
  }
  return text.length;
}

function splitStatements(text: string): { statements: Statement[]; strings: string[] } {
  const statements: Statement[] = [];
  const strings: string[] = [];
  const token = /#[^\n]*|"""|'''|\\\n|["'()[\]{};\n]|$/g;
  let [code, depth, position, indent, offset] = ["", 0, 0, -1, 0];
  for (let found = "start"; found !== ""; position = token.lastIndex) {
    const match = token.exec(text);
    found = match?.[0] ?? "";
    code += text.slice(position, match?.index);
    if (found[0] === '"' || found[0] === "'") {
      const end = endOfString(text, token.lastIndex, found);
      code += `"${strings.push(text.slice(token.lastIndex, end)) - 1}"`;
      token.lastIndex = text[end] === "\n" ? end : Math.min(text.length, end + found.length);
    } else if (found === "" || ((found === "\n" || found === ";") && depth === 0)) {
      if (indent < 0) indent = code.search(/\S/);
      if (code.trim()) statements.push({ indent, offset, code: code.replace(/\s+/g, " ").trim() });
      code = "";
      if (found === "\n") [indent, offset] = [-1, token.lastIndex];
    } else if (found.endsWith("\n")) {
      code += " ";
    } else if (found[0] !== "#") {
      if ("([{".includes(found)) depth++;
      else if (")]}".includes(found) && depth > 0) depth--;
      code += found;
    }
  }
  return { statements, strings };
}

/** `a.b as c, (d)` gives `a.b` and `d`. */
function namesIn(list: string): string[] {
  return list
    .replace(/[()]/g, "")
    .split(",")
    .map((item) => item.trim().split(" ")[0] as string)
    .filter((name) => /^[\p{XID_Continue}.]+$/u.test(name));
}

function cimportsIn(statement: string): Cimport[] {
  const code = statement.slice(statement.lastIndexOf(":") + 1).trim();
  const pure = (name: string) => /^cython\.cimports(?:\.|$)(.*)/.exec(name)?.[1];
  const whole = (modules: string[]) => modules.map((module) => ({ module, names: [] }));
  const plain = /^(c?)import (.*)/.exec(code);
  if (plain) return whole(namesIn(plain[2] as string).flatMap((name) => (plain[1] ? name : (pure(name) ?? []))));
  const from = /^from\b(.{1,500}?)\b(c?)import[ (*](.*)/.exec(code.replace(/\.(c?import )/, ". $1"));
  if (!from) return [];
  const written = (from[1] as string).replaceAll(" ", "");
  const module = from[2] ? written : pure(written);
  if (module === undefined || !/^[\p{XID_Continue}.]*$/u.test(module)) return [];
  const names = namesIn(from[3] as string);
  return module === "" ? whole(names) : [{ module, names }];
}

const MODIFIERS = /^(?:(?:cdef|cpdef|ctypedef) )?((?:(?:public|api|inline|packed)\b ?){1,4})(.*)/;
const MEMORYVIEW_TYPE =
  /\[ ?:[\w:., ]{0,200}\](?: ?(?!(?:if|else|for|in|is|not|and|or)\b)[A-Za-z_]|>)|\bcython\.\w+\[ ?:|: ?[\w.]{1,80}\[[:, ]{0,40}::1\]/;
const PARALLEL = /\bprange ?\(|^with (?:nogil, ?)?[\w.]*parallel ?\(|^from cython\.parallel .*\b(?:prange|parallel)\b/;

function noteDeclaration(code: string, found: CythonText): void {
  const [, modifiers = "", rest = ""] = MODIFIERS.exec(code) ?? [];
  if (modifiers.includes("public")) found.declaresPublic = true;
  // Cython writes an API header for functions, variables and classes, but not for types alone.
  const isType = /^(struct|union|enum) /.test(rest) || (code.startsWith("ctypedef") && !rest.startsWith("class "));
  if (modifiers.includes("api") && !isType) found.declaresApi = true;
}

/** Gives the line of each offset, for offsets that never go back. */
function lineCounter(text: string): (offset: number) => number {
  let [position, line] = [0, 1];
  return (offset) => {
    for (; position < offset; position++) if (text[position] === "\n") line++;
    return line;
  };
}

export function scanCythonText(text: string): CythonText {
  const found: CythonText = {
    cimports: [],
    includes: [],
    headers: [],
    externs: [],
    declaresPublic: false,
    declaresApi: false,
    usesMemoryviews: false,
    usesGenerators: false,
    usesParallel: false,
  };
  const { statements, strings } = splitStatements(text);
  const stringAt = (index: string | undefined) => (index === undefined ? undefined : strings[Number(index)]);
  const lineAt = lineCounter(text);
  // In a class, `public` means visible from Python; in a `cdef:` block, declarations have no `cdef` of their own.
  let classIndent = Number.POSITIVE_INFINITY;
  let blockIndent = Number.POSITIVE_INFINITY;

  for (const [index, { indent, offset, code }] of statements.entries()) {
    if (indent <= classIndent) classIndent = Number.POSITIVE_INFINITY;
    if (indent <= blockIndent) blockIndent = Number.POSITIVE_INFINITY;
    if (code.includes("cimport")) for (const cimport of cimportsIn(code)) found.cimports.push(cimport);

    const included = stringAt(/(?:^|: ?)include ?[a-zA-Z]?"(\d+)"$/.exec(code)?.[1]);
    if (included) found.includes.push(included);

    const extern = /^(?:cdef )?extern from ?(?:[a-zA-Z]?"(\d+)"|\*)/.exec(code);
    if (extern) {
      const header = stringAt(extern[1]);
      const name = header?.replace(/^<(.*)>$/, "$1");
      if (name) found.headers.push({ name, system: name !== header });
      if (name && indent === 0) found.externs.push({ name, line: lineAt(offset) });
      const body = code.endsWith(":") ? (statements[index + 1]?.code ?? "") : code;
      const verbatim = stringAt(/(?:^|: ?)[a-zA-Z]{0,2}"(\d+)"$/.exec(body)?.[1]) ?? "";
      for (const include of includesIn(verbatim.replace(/\\(")|\\n/g, (_, quote) => quote ?? "\n")))
        found.headers.push(include);
    }

    if (indent <= classIndent && (/^c(p|type)?def\b/.test(code) || indent > blockIndent)) {
      noteDeclaration(code, found);
      if (/^(?:\w+ ){0,4}class /.test(code)) classIndent = indent;
      else if (/^cdef ?(?:nogil ?)?:$/.test(code)) blockIndent = indent;
    }
    found.usesMemoryviews ||= MEMORYVIEW_TYPE.test(code) || /^ctypedef .*\[ ?:/.test(code);
    found.usesGenerators ||= /\byield\b/.test(code) || (code.includes(" for ") && code.endsWith(")"));
    found.usesParallel ||= PARALLEL.test(code);
  }
  return found;
}

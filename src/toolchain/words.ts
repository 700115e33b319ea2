// Command lines as text. Windows has rules of its own, in which an apostrophe and most backslashes are plain.
import { quote, split } from "shlex";
import { DiagnosticError, error } from "../base/diagnostics.ts";

type Syntax = "posix" | "windows";

const OWN_SYNTAX: Syntax = process.platform === "win32" ? "windows" : "posix";

/** As Microsoft's C runtime does, but a quotation must be closed. */
function splitForWindows(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quoted = false;
  for (const [piece, slashes = "", marks] of text.matchAll(/(\\*)("+)|\s|[^"]/g)) {
    if (marks) {
      const escaped = slashes.length % 2;
      word = (word ?? "") + "\\".repeat(slashes.length >> 1) + '"'.repeat(escaped);
      for (let left = marks.length - escaped; left > 0; left--) {
        if (quoted && left > 1) [word, left] = [`${word}"`, left - 1];
        else quoted = !quoted;
      }
    } else if (quoted || piece.trim()) {
      word = (word ?? "") + piece;
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  if (quoted) throw new SyntaxError();
  return word === undefined ? words : [...words, word];
}

/** Splits a variable such as CFLAGS as this system would. `origin` names it in the error. */
export function splitWords(text: string | undefined, origin: string, syntax = OWN_SYNTAX): string[] {
  try {
    return (syntax === "windows" ? splitForWindows : split)(text ?? "");
  } catch {
    const hint = "Close the quotation, or put a backslash before the quotation mark.";
    throw new DiagnosticError(error(`${origin} cannot be split into arguments: ${text}`, undefined, hint));
  }
}

/** A variable of sysconfig, which comes from a Makefile on every system. */
export function configWords(config: Readonly<Record<string, string>>, name: string): string[] {
  return splitWords(config[name], `Python's ${name}`, "posix");
}

/** Backslashes are special only before a quotation mark. */
export function quoteForWindows(word: string): string {
  return `"${word.replace(/(\\*)("|$)/g, (_, slashes, mark) => slashes + slashes + (mark && '\\"'))}"`;
}

/** The text that `splitWords` gives these words for. */
export function joinWords(words: readonly string[], syntax = OWN_SYNTAX): string {
  const forWindows = (word: string) => (/^[^\s"&|<>^()]+$/.test(word) ? word : quoteForWindows(word));
  return words.map(syntax === "windows" ? forWindows : quote).join(" ");
}

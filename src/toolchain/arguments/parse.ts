// From a command's words to its options, by the dialect of its tool.
import type { ArgumentDialect } from "../../model/toolchain.ts";
import { parseGnu } from "./gnu.ts";
import { parseCl, parseLink } from "./msvc.ts";
import { parseNvcc } from "./nvcc.ts";
import { type Option, operand, readOptions } from "./option.ts";

/** gcc gives up at a depth of its own; a file that names itself must end somewhere. */
const DEEPEST_RESPONSE_FILE = 30;

/** Quotation marks group, and a backslash takes the next character as it is. */
function splitGnuResponse(text: string): string[] {
  const words = text.match(/(?:\\[\s\S]|"(?:\\[\s\S]|[^"\\])*"?|'(?:\\[\s\S]|[^'\\])*'?|[^\s\\"'])+/g) ?? [];
  const unescaped = (part: string) => part.replace(/\\([\s\S])/g, "$1");
  return words.map((word) =>
    word.replace(/\\([\s\S])|"((?:\\[\s\S]|[^"\\])*)"?|'((?:\\[\s\S]|[^'\\])*)'?/g, (_, escaped, double, single) =>
      escaped === undefined ? unescaped(double ?? single) : escaped,
    ),
  );
}

/** Backslashes are special only before a quotation mark. */
function splitWindowsResponse(text: string): string[] {
  const words = text.match(/(?:\\\\|\\"|"(?:\\\\|\\"|[^"])*"?|[^\s"])+/g) ?? [];
  return words.map((word) =>
    word.replace(/(\\*)"/g, (_, slashes) => "\\".repeat(slashes.length >> 1) + (slashes.length % 2 ? '"' : "")),
  );
}

/** `read` gives a response file's text, and is asked for each that the tool would open, nested ones too. */
export function parseArguments(
  dialect: ArgumentDialect,
  words: readonly string[],
  read: (path: string) => string | undefined = () => undefined,
): Option[] {
  const split = dialect === "cl" || dialect === "link" ? splitWindowsResponse : splitGnuResponse;
  const expand = (given: readonly string[], depth = 0): string[] =>
    given.flatMap((word) => {
      const text = word.startsWith("@") && depth < DEEPEST_RESPONSE_FILE ? read(word.slice(1)) : undefined;
      return text === undefined ? word : expand(split(text.replace(/^\uFEFF/, "")), depth + 1);
    });
  const expanded = expand(words);
  switch (dialect) {
    case "gnu":
      return parseGnu(expanded, expand);
    case "nvcc":
      return parseNvcc(expanded, expand);
    case "cl":
      return parseCl(expanded);
    case "link":
      return parseLink(expanded);
    case "archiver":
      // Its members are the task's declared inputs.
      return readOptions(expanded, (at) => operand(expanded[at] as string, "output"));
  }
}

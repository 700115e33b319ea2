import { isUtf8 } from "node:buffer";
import { type Diagnostic, DiagnosticError, error, warning } from "./diagnostics.ts";

interface Encoding {
  readonly name: "UTF-8" | "UTF-16LE" | "UTF-16BE" | "UTF-32";
  readonly markLength: number;
}

function detectEncoding(bytes: Uint8Array): Encoding {
  const starts = (...mark: number[]) => mark.every((byte, index) => bytes[index] === byte);
  if (starts(0xef, 0xbb, 0xbf)) return { name: "UTF-8", markLength: 3 };
  if (starts(0xff, 0xfe, 0, 0) || starts(0, 0, 0xfe, 0xff)) return { name: "UTF-32", markLength: 4 };
  if (starts(0xff, 0xfe)) return { name: "UTF-16LE", markLength: 2 };
  if (starts(0xfe, 0xff)) return { name: "UTF-16BE", markLength: 2 };
  // Without a mark, UTF-16 shows in the zero half of its first character.
  if (bytes.length % 2 === 0 && bytes[0] && bytes[1] === 0) return { name: "UTF-16LE", markLength: 0 };
  if (bytes.length % 2 === 0 && bytes[0] === 0 && bytes[1]) return { name: "UTF-16BE", markLength: 0 };
  return { name: "UTF-8", markLength: 0 };
}

function notUtf8(bytes: Buffer, file: string): DiagnosticError {
  const lines = bytes.toString("latin1").split(/\r\n?|\n/);
  const index = lines.findIndex((line) => !isUtf8(Buffer.from(line, "latin1")));
  const source = Buffer.from(lines[index] ?? "", "latin1").toString("utf8", 0, 200);
  return new DiagnosticError(
    error(
      `${file} is not UTF-8; it may be in a legacy code page such as Windows-1252`,
      { file, line: index + 1, column: source.indexOf("\ufffd") + 1 || 1, source },
      "Save the file as UTF-8.",
    ),
  );
}

function decode(bytes: Buffer, { name }: Encoding, file: string): string {
  if (name === "UTF-8") {
    if (!isUtf8(bytes)) throw notUtf8(bytes, file);
    return bytes.toString("utf8");
  }
  if (name === "UTF-32" || bytes.length % 2 !== 0) {
    const what = name === "UTF-32" ? "is in UTF-32" : "is in UTF-16 and ends in the middle of a character";
    throw new DiagnosticError(error(`${file} ${what}`, { file }, "Save the file as UTF-8."));
  }
  return (name === "UTF-16BE" ? Buffer.from(bytes).swap16() : bytes).toString("utf16le");
}

/**
 * A text file as any editor saves it, with `\n` ending its lines.
 * Pass `report` for a file that Python's tools read too: they take only plain UTF-8.
 */
export function decodeText(bytes: Uint8Array, file: string, report?: (diagnostic: Diagnostic) => void): string {
  const encoding = detectEncoding(bytes);
  const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).subarray(encoding.markLength);
  const text = decode(body, encoding, file);
  if (encoding.name !== "UTF-8" || encoding.markLength > 0) {
    const what = encoding.name === "UTF-8" ? "starts with a byte-order mark" : "is in UTF-16";
    report?.(
      warning(
        `${file} ${what}, which pyxbuild reads but Python's packaging tools do not`,
        { file, line: 1 },
        "Save the file as UTF-8 without a byte-order mark.",
      ),
    );
  }
  return text.replace(/\r\n?/g, "\n");
}

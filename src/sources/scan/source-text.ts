import { DiagnosticError, error } from "../../base/diagnostics.ts";
import type { Observer } from "../../base/observer.ts";
import { isDenied } from "../folders.ts";

export function readSource(path: string, observer: Observer): Buffer {
  try {
    return observer.read(path) ?? Buffer.alloc(0);
  } catch (thrown) {
    if (!isDenied(thrown)) throw thrown;
    throw new DiagnosticError(error(`${path} may not be read`, { file: path }, "Check its permissions."));
  }
}

function declaredEncoding(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const declared = /^(?:.*\n)?[ \t]*#.*?coding[:=][ \t]*([\w.-]+)/.exec(bytes.toString("latin1", 0, 300))?.[1];
  return declared?.replace(/^latin[-_]/i, "latin").replace(/^cp932$/i, "shift_jis") ?? "utf-8";
}

/** Good enough to scan, whatever the encoding: judging the file is left to Cython and the compiler. */
export function sourceText(bytes: Buffer): string {
  let text: string;
  try {
    text = new TextDecoder(declaredEncoding(bytes)).decode(bytes);
  } catch {
    text = bytes.toString("utf8");
  }
  return text.replace(/\r\n?/g, "\n");
}

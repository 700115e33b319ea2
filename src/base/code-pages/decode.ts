// Windows' own tools write in the console's code page rather than in UTF-8.
import UPPER_HALVES from "./upper-halves.json" with { type: "json" };

/** Those that `TextDecoder` knows. For the rest, upper-halves.json has the characters from 128 up. */
const LABELS: Readonly<Record<string, string>> = {
  866: "ibm866",
  932: "shift_jis",
  936: "gbk",
  949: "euc-kr",
  950: "big5",
};

export function decodeCodePage(bytes: Uint8Array, page: string): string {
  const upper: string | undefined = (UPPER_HALVES as Record<string, string>)[page];
  if (upper) return Array.from(bytes, (byte) => upper[byte - 128] ?? String.fromCharCode(byte)).join("");
  return new TextDecoder(LABELS[page] ?? (/^(874|125[0-8])$/.test(page) ? `windows-${page}` : "utf-8")).decode(bytes);
}

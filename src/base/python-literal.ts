/** Strings as Python source in ASCII, for a `.pth` file, whose encoding depends on the locale. */
export function asciiLiteral(value: string | readonly string[]): string {
  const escaped = (letter: string) => `\\U${letter.codePointAt(0)?.toString(16).padStart(8, "0")}`;
  return JSON.stringify(value).replace(/[^\0-\x7f]/gu, escaped);
}

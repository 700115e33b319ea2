// Numbers and other people's text, made fit to show.

export function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  const units = ["kB", "MB", "GB", "TB"];
  let value = bytes / 1000;
  while (value >= 999.5 && units.length > 1) {
    value /= 1000;
    units.shift();
  }
  return `${value.toFixed(value < 99.95 ? 1 : 0)} ${units[0]}`;
}

export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)}ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)}s`;
  const seconds = Math.round(ms / 1000);
  const pair = (large: number, small: number, [first, second]: string) =>
    `${large}${first} ${`${small}`.padStart(2, "0")}${second}`;
  if (seconds < 3600) return pair(Math.floor(seconds / 60), seconds % 60, "ms");
  return pair(Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, "hm");
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** Control characters, line separators, and the marks that reorder text. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** One line that cannot drive a terminal: each control character is spelled out. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
  });
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what a compiler emits when forced to use colour
const TOOL_COLOURS = /\x1b\[[0-9;]*[mK]/g;

export function expandTabs(line: string): string {
  let added = 0;
  return line.replace(/\t/g, (_, offset: number) => {
    const width = 8 - ((offset + added) % 8);
    added += width - 1;
    return " ".repeat(width);
  });
}

/** A tool's output as printable lines. */
export function printableLines(text: string): string[] {
  const plain = text.replace(TOOL_COLOURS, "").trimEnd();
  return plain ? plain.split(/\r?\n/).map((line) => printable(expandTabs(line))) : [];
}

/** As it would be typed into a POSIX shell. */
export function formatCommand(argv: readonly string[]): string {
  const quote = (word: string) => (/^[\p{L}\d_@%+=:,./-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  return printable(argv.map(quote).join(" "));
}

/** Terminal columns, near enough to place a caret; the library that knows exactly is too slow to load for that. */
export function displayWidth(text: string): number {
  const wide = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\p{Emoji_Presentation}]/gu;
  return [...text.replace(/\p{Mn}/gu, "").replace(wide, "  ")].length;
}

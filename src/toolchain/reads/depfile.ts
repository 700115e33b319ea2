/** The prerequisites in a Makefile rule as gcc and clang write it. */
export function parseDepfile(text: string): string[] {
  const words: string[] = [];
  let word = "";
  let inPrerequisites = false;
  const finishWord = () => {
    if (word && inPrerequisites) words.push(word);
    word = "";
  };
  const source = text.replaceAll("\r\n", "\n");
  for (let at = 0; at < source.length; at++) {
    const letter = source[at] as string;
    if (letter === "\\") {
      let end = at;
      while (source[end] === "\\") end++;
      const [count, next] = [end - at, source[end]];
      if (next === " " || next === "\t") {
        // Backslashes before a space are doubled, and one more makes the space part of the name.
        word += "\\".repeat(count >> 1) + (count % 2 ? next : "");
        at = count % 2 ? end : end - 1;
      } else if (next === "#" || next === "\n") {
        word += "\\".repeat(count - 1) + (next === "#" ? next : "");
        if (next === "\n") finishWord();
        at = end;
      } else {
        word += "\\".repeat(count);
        at = end - 1;
      }
    } else if (letter === "$" && source[at + 1] === "$") {
      word += source[++at];
    } else if (letter === ":" && !inPrerequisites && /^\s?$/.test(source[at + 1] ?? "")) {
      word = "";
      inPrerequisites = true;
    } else if (letter === " " || letter === "\t" || letter === "\n") {
      finishWord();
      if (letter === "\n") inPrerequisites = false;
    } else {
      word += letter;
    }
  }
  finishWord();
  return words;
}

// A command's arguments as options with their values, and what each means for a result's reuse.

export type Effect =
  /** Its text alone decides what it does. */
  | "plain"
  /** It may change which programs and folders the driver uses, so the driver is asked about it. */
  | "setup"
  | "quote-dir"
  | "include-dir"
  | "system-dir"
  | "after-dir"
  | "library-dir"
  | "library"
  /** It names a file that is read. */
  | "file"
  | "forced-include"
  /** It names profile data: a file, a folder, or with no value the usual place. */
  | "profile"
  | "output"
  /** `OLD=NEW`. */
  | "path-map"
  /** It puts the project's folder into the output, in a form that cannot be looked for. */
  | "names-folder"
  | "unknown-inputs"
  | "side-outputs"
  | "unknown";

export interface Option {
  /** Empty for an operand. */
  readonly name: string;
  readonly value?: string;
  readonly effect: Effect;
  /** The program that the driver hands it to. */
  readonly via?: "linker" | "preprocessor" | "assembler" | "compiler";
  /** As that program gets it. */
  readonly words: readonly string[];
}

/**
 * How an option takes its value: not at all; `joined` to its name; as the `next` word; `either` way; or by `equals`,
 * which is after `=` or as the next word.
 */
type Form = "none" | "joined" | "next" | "either" | "equals";

/** The first row whose pattern matches decides. A pattern covers the name alone. */
export type Row = readonly [name: RegExp, form: Form, effect: Effect];

export type Table = (words: readonly string[], at: number) => Option | undefined;

const ENDINGS: Record<Form, string> = { none: "$", joined: "", next: "$", either: "", equals: "(?==|$)" };

export function optionTable(rows: readonly Row[]): Table {
  const anchored = rows.map(
    ([name, form, effect]) => [new RegExp(`^(?:${name.source})${ENDINGS[form]}`, name.flags), form, effect] as const,
  );
  // Most words recur in every command of a build.
  const known = new Map<string, (typeof anchored)[number] | undefined>();
  return (words, at) => {
    const word = words[at] as string;
    if (word[0] !== "-" && word[0] !== "/") return undefined;
    if (!known.has(word))
      known.set(
        word,
        anchored.find(([pattern]) => pattern.test(word)),
      );
    const [pattern, form, effect] = known.get(word) ?? [];
    const name = pattern?.exec(word)?.[0];
    if (name === undefined || !effect) return undefined;
    if (form === "none") return { name, effect, words: [word] };
    if (form === "joined" || name !== word)
      return { name, value: word.slice(name.length + (form === "equals" ? 1 : 0)), effect, words: [word] };
    return { name, value: words[at + 1] ?? "", effect, words: words.slice(at, at + 2) };
  };
}

export const operand = (word: string, effect: Effect = "file"): Option => ({
  name: "",
  value: word,
  effect,
  words: [word],
});

export const unknownOption = (word: string): Option => ({ name: word, effect: "unknown", words: [word] });

export function valuesWith(options: readonly Option[], ...effects: Effect[]): string[] {
  return options.flatMap(({ effect, value }) => (value !== undefined && effects.includes(effect) ? value : []));
}

/** Reads words one option after another. `next` gives the option that starts at an index. */
export function readOptions(words: readonly string[], next: (at: number) => Option): Option[] {
  const options: Option[] = [];
  for (let at = 0; at < words.length; at += options.at(-1)?.words.length ?? 1) options.push(next(at));
  return options;
}

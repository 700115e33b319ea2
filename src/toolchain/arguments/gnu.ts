// A gcc or clang command line, with what it hands on to other programs.
import { GNU_ASSEMBLER, GNU_DRIVER } from "./gnu-driver.ts";
import { GNU_LINKER } from "./gnu-linker.ts";
import { type Option, operand, optionTable, readOptions, type Table, unknownOption } from "./option.ts";

type Via = NonNullable<Option["via"]>;
type Expand = (words: readonly string[]) => string[];

const HANDED_ON: Readonly<Record<string, Via>> = {
  "-Wl,": "linker",
  "-Xlinker": "linker",
  "--for-linker": "linker",
  "-Wp,": "preprocessor",
  "-Xpreprocessor": "preprocessor",
  "-Wa,": "assembler",
  "-Xassembler": "assembler",
  "-Xclang": "compiler",
};

const HANDS_ON = optionTable([
  [/-W[lpa],/, "joined", "plain"],
  [/-X(linker|preprocessor|assembler|clang)/, "next", "plain"],
  [/--for-linker/, "equals", "plain"],
]);

const TABLES: Record<Via, Table> = {
  linker: GNU_LINKER,
  preprocessor: GNU_DRIVER,
  assembler: GNU_ASSEMBLER,
  compiler: GNU_DRIVER,
};

const notInTable = (word: string) => (word.startsWith("-") ? unknownOption(word) : operand(word));

function readHandedOn(words: readonly string[], via: Via): Option[] {
  return readOptions(words, (at): Option => {
    const option = TABLES[via](words, at) ?? notInTable(words[at] as string);
    // Behind the driver's back, these change the search or the report in ways that it cannot be asked about.
    const isRuntime = option.name.startsWith("-fopenmp");
    const hidden = (option.effect === "setup" && !isRuntime) || (via !== "linker" && option.name.startsWith("-M"));
    return { ...option, via, ...(hidden && { effect: "unknown-inputs" }) };
  });
}

/** Response files among `words` are already expanded; `expand` does that for those that other programs get. */
export function parseGnu(words: readonly string[], expand: Expand): Option[] {
  const own = readOptions(
    words,
    (at) => HANDS_ON(words, at) ?? GNU_DRIVER(words, at) ?? notInTable(words[at] as string),
  );
  const options: Option[] = [];
  // An option and its value may come in two `-Wl,` arguments, so each unbroken run of them is read as one.
  let run: string[] = [];
  for (const [index, option] of own.entries()) {
    const via = HANDED_ON[option.name];
    if (!via) {
      options.push(option);
      continue;
    }
    const value = option.value ?? "";
    run.push(...(option.name.endsWith(",") ? value.split(",") : [value]));
    if (HANDED_ON[own[index + 1]?.name ?? ""] === via) continue;
    options.push(...readHandedOn(expand(run), via));
    run = [];
  }
  return options;
}

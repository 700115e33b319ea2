// The command line as a shell needs to know it, read from the parser's own definition.
import type { Command } from "commander";

/** What to offer for a value. */
export interface Values {
  readonly words: readonly string[];
  readonly paths?: "files" | "folders";
}

export interface Flag {
  /** Such as `-o` and `--out-dir`. */
  readonly names: readonly string[];
  readonly description: string;
  /** Set if it takes a value. */
  readonly values?: Values;
}

export interface Verb {
  readonly name: string;
  readonly description: string;
  readonly flags: readonly Flag[];
  readonly positionals: readonly Values[];
}

export interface Grammar {
  /** What may come before a command's name: the default command's flags and the program's own. */
  readonly leading: readonly Flag[];
  readonly verbs: readonly Verb[];
}

/** For flags that take more than these, and so have no list of choices. */
const SUGGESTIONS: Readonly<Record<string, readonly string[]>> = {
  "--compiler": ["gcc", "clang", "zig", "mingw", "msvc", "clang-cl"],
  "--launcher": ["ccache", "sccache", "distcc", "icecc"],
  "--target": [
    "native",
    ...["manylinux_2_17", "musllinux_1_2"].flatMap((system) => [`${system}_x86_64`, `${system}_aarch64`]),
  ],
};

function completableValues(placeholder: string, words: readonly string[] = []): Values {
  if (/\bdir\b/.test(placeholder)) return { words, paths: "folders" };
  return /\b(file|path)\b/.test(placeholder) ? { words, paths: "files" } : { words };
}

function commandFlags(command: Command): Flag[] {
  return command
    .createHelp()
    .visibleOptions(command)
    .map(({ short, long, description, required, flags, argChoices }) => ({
      names: [short, long].filter((name) => name !== undefined),
      description,
      values: required
        ? completableValues(flags.slice(flags.indexOf("<")), argChoices ?? SUGGESTIONS[long ?? ""])
        : undefined,
    }));
}

export function describeGrammar(program: Command): Grammar {
  const verbs = program
    .createHelp()
    .visibleCommands(program)
    .map((command) => ({
      name: command.name(),
      description: command.description(),
      flags: commandFlags(command),
      positionals: command.registeredArguments.map((argument) =>
        completableValues(argument.name(), argument.argChoices),
      ),
    }));
  const building = verbs.find(({ name }) => name === "build")?.flags ?? [];
  const own = commandFlags(program).filter(({ names }) => !names.includes("--help"));
  const topics = [{ words: verbs.map(({ name }) => name) }];
  return {
    leading: [...building, ...own],
    verbs: verbs.map((verb) => (verb.name === "help" ? { ...verb, positionals: topics } : verb)),
  };
}

/** Each flag that takes a value, once. */
export function valueFlags({ verbs }: Grammar): (Flag & { values: Values })[] {
  const all = verbs.flatMap(({ flags }) =>
    flags.flatMap(({ values, ...flag }) => (values ? [{ ...flag, values }] : [])),
  );
  return [...new Map(all.map((flag) => [flag.names.join(), flag])).values()];
}

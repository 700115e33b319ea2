import { type Flag, type Grammar, type Values, valueFlags } from "./grammar.ts";

const quoted = (text: string) => `'${text.replace(/['\\]/g, "\\$&")}'`;

function offer({ words, paths }: Values): string[] {
  const candidates = [...words, ...(paths === "folders" ? ["(__fish_complete_directories)"] : [])].join(" ");
  return [paths === "files" ? "-F" : "-f", ...(candidates ? ["-a", quoted(candidates)] : [])];
}

/** `place` is a pattern for what `__pyxbuild_place` prints. */
function rule(place: string, words: readonly string[]): string {
  return ["complete -c pyxbuild -n", quoted(`string match -q -- "${place}" (__pyxbuild_place)`), ...words].join(" ");
}

function flagRule(verb: string, { names, description, values }: Flag): string {
  const spelled = names.map((name) => name.replace(/^--?/, (dashes) => (dashes === "--" ? "-l " : "-s ")));
  return rule(`${verb}:*`, [...spelled, ...(values ? ["-r", ...offer(values)] : []), "-d", quoted(description)]);
}

export function fishScript(grammar: Grammar): string {
  const rules = [
    ...grammar.leading.map((flag) => flagRule("", flag)),
    ...grammar.verbs.flatMap(({ name, description, flags, positionals }) => [
      rule(":*", ["-a", name, "-d", quoted(description)]),
      ...flags.map((flag) => flagRule(name, flag)),
      ...positionals.map((values, index) => rule(`${name}:${index + 1}`, offer(values))),
    ]),
  ];
  const taking = valueFlags(grammar).flatMap(({ names }) => names);
  return `# Prints the command's name and which of its arguments comes next, as in "abi:2".
function __pyxbuild_place
    set -l found
    set -l skip 1
    for word in (commandline -opc)
        if test $skip = 1
            set skip 0
        else if contains -- $word ${taking.join(" ")}
            set skip 1
        else if not string match -q -- '-*' $word
            set -a found $word
        end
    end
    echo "$found[1]:"(count $found)
end
complete -c pyxbuild -f
${rules.join("\n")}
`;
}

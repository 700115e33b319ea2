import { type Flag, type Grammar, type Values, valueFlags } from "./grammar.ts";

const flagNames = (flags: readonly Flag[]) => flags.flatMap(({ names }) => names);

function offer({ words, paths }: Values): string {
  return `words="${words.join(" ")}" paths=${paths ? { files: "-f", folders: "-d" }[paths] : ""}`;
}

/** It needs neither the bash-completion package nor a bash newer than the 3.2 of macOS. */
export function bashScript(grammar: Grammar): string {
  const { leading, verbs } = grammar;
  const taking = valueFlags(grammar);
  const cases = (indent: number, lines: readonly string[]) =>
    lines.map((line) => `${" ".repeat(indent)}${line} ;;`).join("\n");
  const positionals = verbs.flatMap(({ name, positionals }) =>
    positionals.map((values, index) => `${name}:${index}) ${offer(values)}`),
  );
  return `_pyxbuild() {
  local current=$2 verb= flag= position=0 words= paths= word index
  for ((index = 1; index < COMP_CWORD; index++)); do
    word=\${COMP_WORDS[index]}
    if [[ -n $flag ]]; then
      [[ $word == = ]] || flag=
      continue
    fi
    case $word in
      ${flagNames(taking).join("|")}) flag=$word ;;
      -*) ;;
      *) if [[ -n $verb ]]; then position=$((position + 1)); else verb=$word; fi ;;
    esac
  done
  if [[ -n $flag ]]; then
    case $flag in
${cases(
  6,
  taking.map(({ names, values }) => `${names.join("|")}) ${offer(values)}`),
)}
    esac
  elif [[ $current == -* ]]; then
    case $verb in
${cases(6, [`"") words="${flagNames(leading).join(" ")}"`, ...verbs.map(({ name, flags }) => `${name}) words="${flagNames(flags).join(" ")}"`)])}
    esac
  else
    case $verb:$position in
${cases(6, [`:0) words="${verbs.map(({ name }) => name).join(" ")}"`, ...positionals])}
    esac
  fi
  COMPREPLY=($(compgen -W "$words" -- "$current"))
  if [[ -n $paths ]]; then
    compopt -o filenames 2>/dev/null
    while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen $paths -- "$current")
  fi
}
complete -F _pyxbuild pyxbuild
`;
}

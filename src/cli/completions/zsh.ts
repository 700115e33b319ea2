import type { Flag, Grammar, Values } from "./grammar.ts";

const quoted = (text: string) => `'${text.replaceAll("'", "'\\''")}'`;

function action({ words, paths }: Values): string {
  if (paths) return paths === "files" ? "_files" : "_files -/";
  return words.length ? `(${words.join(" ")})` : " ";
}

function flagSpecs(flags: readonly Flag[]): string[] {
  return flags.flatMap(({ names, description, values }) => {
    const text = `[${description.replace(/[[\]\\]/g, "\\$&")}]`;
    if (!values) return names.map((name) => `${name}${text}`);
    return names.map((name) => `*${name}${name.startsWith("--") ? "=" : "+"}${text}:value:${action(values)}`);
  });
}

function call(specs: readonly string[], indent: number): string {
  return ["_arguments -s -S", ...specs.map(quoted)].join(` \\\n${" ".repeat(indent + 2)}`);
}

/** Works both when evaluated and as a file named `_pyxbuild` on `fpath`. */
export function zshScript({ leading, verbs }: Grammar): string {
  const branches = verbs.map(({ name, flags, positionals }) => {
    const specs = [...flagSpecs(flags), ...positionals.map((values) => `:argument:${action(values)}`)];
    return `      ${name}) ${call(specs, 6)} ;;`;
  });
  return `#compdef pyxbuild
_pyxbuild() {
  local context state state_descr line
  local -A opt_args
  local -a verbs=(
${verbs.map(({ name, description }) => `    ${quoted(`${name}:${description}`)}`).join("\n")}
  )
  ${call([...flagSpecs(leading), "(-): :->verb", "(-)*:: :->rest"], 2)} && return
  case $state in
    verb) _describe command verbs ;;
    rest) case $words[1] in
${branches.join("\n")}
    esac ;;
  esac
}
if [[ $funcstack[1] == _pyxbuild ]]; then _pyxbuild "$@"; else compdef _pyxbuild pyxbuild; fi
`;
}

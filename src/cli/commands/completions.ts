import { bashScript } from "../completions/bash.ts";
import { fishScript } from "../completions/fish.ts";
import { describeGrammar } from "../completions/grammar.ts";
import { zshScript } from "../completions/zsh.ts";
import type { Invocation } from "../invocation.ts";
import { createProgram } from "../program.ts";

const SCRIPTS = { bash: bashScript, zsh: zshScript, fish: fishScript };

export async function run({ args }: Invocation): Promise<number> {
  // The parser has refused any other shell.
  const writeScript = SCRIPTS[args[0] as keyof typeof SCRIPTS];
  process.stdout.write(writeScript(describeGrammar(createProgram())));
  return 0;
}

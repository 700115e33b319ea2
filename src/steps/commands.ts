// The step that runs programs.
import { readFileSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { isInside } from "../base/paths.ts";
import type { Step } from "../model/task.ts";
import type { Command } from "../model/toolchain.ts";
import { runCommands } from "../toolchain/run-commands.ts";
import { diagnose } from "./diagnose.ts";
import type { Scope } from "./scope.ts";

/** What a depfile cannot tell: headers only asked about or named through `..`, and use of the build's date. */
function unreportedDependencies(reads: readonly string[], searchPath: readonly string[], root: string) {
  const own = reads.filter((path) => !isAbsolute(path) || isInside(root, path));
  const texts = own.map((path) => readFileSync(resolve(root, path), "latin1"));
  const names = texts.flatMap((text) =>
    [...text.matchAll(/__has_include(?:_next)?\s*\(\s*["<]([^">\n]+)|include\s*["<](\.\.[^">\n]+)/g)].map(
      (match) => match[1] ?? match[2] ?? "",
    ),
  );
  const folders = new Set([...own.map((path) => dirname(path)), ...searchPath]);
  return {
    looks: [...new Set(names)].flatMap((name) => [...folders].map((folder) => join(folder, name))),
    variables: texts.some((text) => /__(DATE|TIME|TIMESTAMP)__/.test(text)) ? ["SOURCE_DATE_EPOCH"] : [],
  };
}

export function commandsStep(
  { project: { root } }: Scope,
  commands: readonly Command[],
  {
    launcher,
    searchPath,
    derived,
  }: { launcher?: readonly string[]; searchPath?: readonly string[]; derived?: string } = {},
): Step {
  return {
    recipe: commands,
    words: commands.flatMap(({ argv }) => argv),
    commandLines: commands.map(({ argv }) => argv),
    async run(task, signal) {
      const ran = await runCommands(commands, { root, signal, launcher });
      // `..` after a symbolic link does not lead where the text suggests.
      const reads = ran.reads
        .filter((path) => !derived || !path.startsWith(`${derived}/`))
        .map((path) =>
          /(^|[\\/])\.\.[\\/]/.test(path)
            ? join(realpathSync.native(isAbsolute(path) ? dirname(path) : `${root}/${dirname(path)}`), basename(path))
            : path,
        );
      return {
        ok: !ran.failure,
        log: ran.log,
        reads,
        ...(searchPath && !ran.failure && unreportedDependencies(reads, searchPath, root)),
        diagnostics: diagnose(task, "compiler", ran.log, ran.failure, root),
      };
    },
  };
}

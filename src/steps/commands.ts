// The steps that run programs.
import type { Discovered, Outcome, Step, Task } from "../model/task.ts";
import type { Command } from "../model/toolchain.ts";
import { accountFor } from "../toolchain/reads/account.ts";
import { type Ran, runCommand } from "../toolchain/run-commands.ts";
import { diagnose } from "./diagnose.ts";
import type { Scope } from "./scope.ts";

function toOutcome(task: Task, { log, failure }: Ran, discovered: Discovered, root: string): Outcome {
  return { ...discovered, ok: !failure, log, diagnostics: diagnose(task, "compiler", log, failure, root) };
}

/** Programs whose arguments mean nothing to pyxbuild, in order until one fails. The task declares their inputs. */
export function programsStep(
  { project: { root } }: Scope,
  commands: readonly Command[],
  searched?: readonly string[],
): Step {
  const commandLines = commands.map(({ argv }) => argv);
  const run = async (task: Task, signal: AbortSignal) => {
    const runs: Ran[] = [];
    for (const command of commands) if (!runs.at(-1)?.failure) runs.push(await runCommand(command, { root, signal }));
    const log = runs.flatMap((ran) => ran.log || []).join("\n");
    return toOutcome(
      task,
      { log, failure: runs.at(-1)?.failure },
      { reads: runs.flatMap(({ reads = [] }) => reads) },
      root,
    );
  };
  const searchPath = searched && { folders: searched };
  return { commandLines, open: () => ({ recipe: commands, words: commandLines.flat(), searchPath, run }) };
}

export interface ToolOptions {
  readonly launcher?: readonly string[];
  /** The folder of the task's aid. What lies there is made from files that the tool reports as well. */
  readonly derived?: string;
}

/** One command of the cell's dialect. What it depends on comes from its options and from the tool's own report. */
export function toolStep(scope: Scope, command: Command, { launcher, derived }: ToolOptions = {}): Step {
  const { project, cell, context, folders } = scope;
  const { root } = project;
  const { tool } = command;
  const isOriginal = (path: string) => !derived || !`${path}/`.startsWith(`${derived}/`);
  return {
    commandLines: [command.argv],
    async open(portable) {
      if (!tool) {
        const caution = { serves: "nothing", because: `${command.argv[0]} does not report what it reads` } as const;
        return { ...(await programsStep(scope, [command]).open(portable)), caution };
      }
      const account = await accountFor({ ...command, tool }, { cell, context, buildFolder: folders.build, portable });
      const { searchPath } = account;
      return {
        ...account,
        searchPath: searchPath && { ...searchPath, folders: searchPath.folders.filter(isOriginal) },
        async run(task, signal) {
          const ran = await runCommand(account.command, { root, signal, launcher });
          const { reads, looks, ...rest } = account.discover(ran);
          return toOutcome(
            task,
            ran,
            { ...rest, reads: reads?.filter(isOriginal), looks: looks?.filter(isOriginal) },
            root,
          );
        },
      };
    },
  };
}

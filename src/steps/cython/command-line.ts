import type { CythonJob, Work } from "../../model/task.ts";

const pairs = (values: object) =>
  Object.entries(values).map(
    ([name, value]) => `${name}=${value === true ? "True" : value === false ? "False" : value}`,
  );

/** The `cython` command that does what the warm worker is asked to. */
function cythonCommand({ module, source, output, includePath, directives, options, globals }: CythonJob): string[] {
  const { cplus, annotate, emit_linenums, compile_time_env, shared_utility_qualified_name: shared } = options;
  return [
    "cython",
    ...includePath.flatMap((folder) => ["-I", folder]),
    ...pairs(directives).flatMap((pair) => ["-X", pair]),
    ...pairs(compile_time_env ?? {}).flatMap((pair) => ["-E", pair]),
    ...[cplus && "--cplus", annotate && "--annotate", emit_linenums && "--line-directives"].filter(
      (flag) => typeof flag === "string",
    ),
    ...(globals.embed ? [`--embed=${globals.embed}`] : []),
    ...(globals.docstrings === false ? ["--no-docstrings"] : []),
    ...(shared ? [`--shared=${shared}`] : []),
    ...["--module-name", module],
    ...(source ? ["-o", output, source] : [`--generate-shared=${output}`]),
  ];
}

/** The command lines of a task, for people to read and to run themselves. */
export function commandLinesOf({ action }: Work): (readonly string[])[] {
  if (action.type === "cython") return [cythonCommand(action.job)];
  return action.type === "commands" ? action.commands.map(({ argv }) => argv) : [];
}

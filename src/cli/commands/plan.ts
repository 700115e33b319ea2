import { resolve } from "node:path";
import { join as shellLine } from "shlex";
import { printable } from "../../../ui/format.ts";
import { projectPath } from "../../base/paths.ts";
import { BUILD_DIRECTORY } from "../../model/options.ts";
import type { CythonJob, Task } from "../../model/task.ts";
import { planGraph } from "../../pipeline/graph.ts";
import { prepare } from "../../pipeline/prepare.ts";
import { textsOf } from "../../plan/scope.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext } from "../output.ts";
import { printJson } from "../print.ts";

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

function commandsOf({ work }: Task): readonly (readonly string[])[] {
  if (typeof work === "function") return [];
  if (work.action.type === "cython") return [cythonCommand(work.action.job)];
  return work.action.type === "commands" ? work.action.commands.map(({ argv }) => argv) : [];
}

export async function run(invocation: Invocation): Promise<number> {
  const context = commandContext(invocation);
  const options = { ...invocation.options, outputs: ["modules"] } as const;
  const buildDir = options.buildDir ? projectPath(context.observer.root, resolve(options.buildDir)) : BUILD_DIRECTORY;
  const { plans, tasks } = await planGraph(await prepare(options, context), options, buildDir, context);
  const cells = plans.map(({ scope: { cell }, units }) => ({
    label: cell.label,
    python: cell.python.version.join("."),
    compiler: `${cell.compiler.name} ${cell.compiler.version}`,
    extensions: units.map(({ kind, name, settings }) => ({ kind, name, sources: textsOf(settings.sources) })),
  }));
  const steps = tasks.map((task) => ({
    id: task.id,
    kind: task.kind,
    name: task.name,
    cells: task.cells,
    needs: task.needs,
    commands: commandsOf(task),
  }));
  if (invocation.json) {
    printJson({ cells, tasks: steps, diagnostics: context.diagnostics });
    return 0;
  }
  const lines = cells.flatMap(({ label, python, compiler, extensions }) => [
    `# ${label}: Python ${python}, ${compiler}`,
    ...extensions.map(
      ({ kind, name, sources }) => `#   ${kind} ${name}: ${sources.join(", ") || "Cython's shared runtime"}`,
    ),
    ...steps
      .filter((step) => step.cells[0] === label)
      .flatMap(({ kind, name, commands }) => [
        "",
        `# ${kind} ${name}${commands.length > 0 ? "" : " (decided as the build runs)"}`,
        ...commands.map((argv) => shellLine([...argv])),
      ]),
    "",
  ]);
  process.stdout.write((lines.length > 0 ? lines : ["# Nothing to compile.", ""]).map(printable).join("\n"));
  return 0;
}

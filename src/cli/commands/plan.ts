import { resolve } from "node:path";
import { formatCommand, printable } from "../../../ui/format.ts";
import { projectPath } from "../../base/paths.ts";
import { planGraph } from "../../build/graph.ts";
import { prepare } from "../../build/prepare.ts";
import { BUILD_DIRECTORY } from "../../model/options.ts";
import { texts } from "../../steps/scope.ts";
import { withHalves } from "../../steps/universal.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext } from "../output.ts";
import { printJson } from "../print.ts";

export async function run(invocation: Invocation): Promise<number> {
  const context = commandContext(invocation);
  const options = { ...invocation.options, outputs: ["modules"] } as const;
  const buildDir = options.buildDir ? projectPath(context.observer.root, resolve(options.buildDir)) : BUILD_DIRECTORY;
  const { plans, tasks } = await planGraph(await prepare(options, context), options, buildDir, context);
  const cells = withHalves(plans).map(({ scope: { cell }, units }) => ({
    label: cell.label,
    python: cell.python.version.join("."),
    compiler: `${cell.compiler.name} ${cell.compiler.version}`,
    extensions: units.map(({ kind, name, settings }) => ({ kind, name, sources: texts(settings.sources) })),
  }));
  const steps = tasks.map((task) => ({
    id: task.id,
    kind: task.kind,
    name: task.name,
    cells: task.cells,
    needs: task.needs,
    commands: typeof task.work === "function" ? [] : task.work.step.commandLines,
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
        ...commands.map((argv) => formatCommand(argv)),
      ]),
    "",
  ]);
  process.stdout.write((lines.length > 0 ? lines : ["# Nothing to compile.", ""]).map(printable).join("\n"));
  return 0;
}

import { resolve } from "node:path";
import { printable } from "../../../ui/format.ts";
import { choosePalette, type Palette } from "../../../ui/palette.ts";
import { wantsColour } from "../../../ui/terminal.ts";
import { type Diagnostic, DiagnosticError } from "../../base/diagnostics.ts";
import { Observer } from "../../base/observer.ts";
import { loadProject } from "../../config/load.ts";
import { findProjectRoot } from "../../config/root.ts";
import type { Context } from "../../model/events.ts";
import type { ToolChoice } from "../../model/survey.ts";
import { otherTools } from "../../toolchain/other-tools.ts";
import { findPythons } from "../../toolchain/python/choose.ts";
import { crossCompilers, survey } from "../../toolchain/survey.ts";
import type { Invocation } from "../invocation.ts";
import { printDiagnostic, printJson } from "../print.ts";

function section(title: string, choices: readonly ToolChoice[], paint: Palette): string[] {
  const named = choices.map((choice) => ({
    ...choice,
    name: printable(choice.value === choice.detail ? choice.label : choice.value),
  }));
  const nameWidth = Math.max(...named.map(({ name }) => name.length));
  const versionWidth = Math.max(...named.map(({ version = "" }) => version.length));
  const rows = named.flatMap(({ name, version = "", detail = "", isDefault, problem }) => {
    const mark = problem ? paint.bad("✗") : paint.good("✓");
    const columns = [
      name.padEnd(nameWidth),
      version.padEnd(versionWidth),
      problem ? printable(problem.reason) : paint.dim(printable(detail)),
    ];
    const row = `  ${mark} ${columns.filter(Boolean).join("  ")}${isDefault ? paint.accent("  (default)") : ""}`;
    const next = problem?.install ?? problem?.hint;
    return next ? [row, `      ${paint.accent(printable(next))}`] : [row];
  });
  return rows.length > 0 ? [paint.bold(title), ...rows, ""] : [];
}

/** The machine can be examined without a project, or with a broken one. */
async function surroundings(directory: string, signal: AbortSignal) {
  const contextAt = (root: string): Context => ({ observer: new Observer(root), signal, report() {}, status() {} });
  let context: Context | undefined;
  try {
    context = contextAt(findProjectRoot(directory));
    return { context, project: await loadProject(context), diagnostics: [] as readonly Diagnostic[] };
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    return context
      ? { context, diagnostics: thrown.diagnostics }
      : { context: contextAt(resolve(directory)), diagnostics: [] };
  }
}

/** Exits 1 where a build with no options would lack a Python, its headers or a compiler. */
export async function run({ options, json, signal }: Invocation): Promise<number> {
  const { context, project, diagnostics } = await surroundings(options.directory, signal);
  const [{ pythons, compilers, targets }, cross] = await Promise.all([
    survey(project, context),
    crossCompilers(context),
  ]);
  const tools = otherTools((await findPythons(context))[0], context);
  const ready = [pythons, compilers].every((choices) =>
    choices.some(({ isDefault, problem }) => isDefault && !problem),
  );
  if (json) {
    printJson({ ready, pythons, compilers, crossCompilers: cross, targets, tools, diagnostics });
  } else {
    for (const diagnostic of diagnostics) printDiagnostic(diagnostic);
    const paint = choosePalette(wantsColour(process.stdout));
    const lines = [
      ...section("Pythons (--python)", pythons, paint),
      ...section("Compilers (--compiler)", compilers, paint),
      ...section("Targets (--target)", targets, paint),
      ...section("Compilers for other platforms", cross, paint),
      ...section("Other tools", tools, paint),
      ready
        ? paint.good("Ready to build.")
        : paint.bad("Not ready: a build needs a Python with its headers, and a C compiler."),
    ];
    process.stdout.write(`${lines.join("\n")}\n`);
  }
  return ready ? 0 : 1;
}

import { plural, printable } from "../../../ui/format.ts";
import type { Diagnostic } from "../../base/diagnostics.ts";
import { check } from "../../check/check.ts";
import type { BuildOptions } from "../../model/options.ts";
import type { Invocation } from "../invocation.ts";
import { commandContext, printJson, runBuild } from "../output.ts";

export async function run(invocation: Invocation): Promise<number> {
  const context = commandContext(invocation);
  const fromBuilds: Diagnostic[] = [];
  const build = async (options: BuildOptions) => {
    const result = await runBuild(invocation, options);
    fromBuilds.push(...result.diagnostics);
    return result;
  };
  const { exitCode, sdist, wheels } = await check(invocation.options, build, context);

  if (invocation.json) {
    printJson({ ok: exitCode === 0, sdist, wheels, diagnostics: [...fromBuilds, ...context.diagnostics] });
  } else if (invocation.verbosity !== "quiet") {
    for (const { name, installed, imports, stubs = [] } of wheels) {
      const imported = `${imports.filter(({ ok }) => ok).length} of ${plural(imports.length, "module")} imported`;
      const matching = stubs.filter(({ differences }) => differences.length === 0).length;
      const compared = stubs.length > 0 ? `, ${matching} of ${plural(stubs.length, "stub")} passed stubtest` : "";
      const outcome = installed ? `installed, ${imported}${compared}` : "not installed";
      console.log(printable(`${name}: built from ${sdist}, ${outcome}`));
    }
  }
  return exitCode;
}

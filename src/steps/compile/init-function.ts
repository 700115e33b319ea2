// An export list cannot bring back what the compiler has hidden, and only PyMODINIT_FUNC keeps an init function from that.
import { resolve } from "node:path";
import { DiagnosticError } from "../../base/diagnostics.ts";
import { definedSymbols } from "../../binary/read.ts";
import type { Step } from "../../model/task.ts";
import type { CompileRequest } from "../../model/toolchain.ts";
import { toolStep } from "../commands.ts";
import type { Scope } from "../scope.ts";

function hidesInitFunction(object: string): boolean {
  try {
    return definedSymbols(object).some(
      ({ name, visibility }) => visibility === "hidden" && /^Py(Init|ModExport)U?_/.test(name),
    );
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return false;
    throw thrown;
  }
}

/** Compiles a file again, with nothing hidden, if its object shows that need. The link still exports only the list. */
export function withVisibleInit(scope: Scope, request: CompileRequest, step: Step): Step {
  if (scope.cell.target.format === "pe" || request.language === "assembly") return step;
  return {
    commandLines: step.commandLines,
    async open(portable) {
      const first = await step.open(portable);
      return {
        ...first,
        recipe: [first.recipe, "visible init function"],
        async run(task, signal) {
          const outcome = await first.run(task, signal);
          if (!outcome.ok || !hidesInitFunction(resolve(scope.project.root, request.object))) return outcome;
          const command = scope.dialect.compile({ ...request, args: [...request.args, "-fvisibility=default"] });
          return (await toolStep(scope, command, { launcher: scope.launcher }).open(portable)).run(task, signal);
        },
      };
    },
  };
}

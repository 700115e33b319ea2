// One source to compile, whatever its language.
import type { Task } from "../../model/task.ts";
import type { Command, CompileRequest } from "../../model/toolchain.ts";
import { type CompiledUnit, debugKeyParts, type PlannedUnit, type Scope, taskHead, texts } from "../scope.ts";

export interface SourceToCompile {
  readonly unit: PlannedUnit;
  /** With the language's own arguments alone. */
  readonly request: CompileRequest;
  /** The tasks that write what any source of the unit may include. */
  readonly needs: readonly string[];
}

export interface PlannedObject {
  readonly unit: PlannedUnit;
  readonly object: CompiledUnit["objects"][number];
  readonly task: Task;
  /** For compile_commands.json. */
  readonly listed?: { readonly source: string; readonly command: Command };
}

export const compileHead = (scope: Scope, { unit, request }: Pick<SourceToCompile, "unit" | "request">) =>
  taskHead(scope, "compile", `${unit.name}:${request.source}`, unit);

/** All but its step. `ownFiles` are those of its compiler. */
export function compileWork(
  scope: Scope,
  { unit, request }: Pick<SourceToCompile, "unit" | "request">,
  ownFiles: readonly string[] = [],
) {
  return {
    inputs: [request.source, ...texts(unit.settings.depends), ...ownFiles],
    outputs: [request.object],
    keyParts: debugKeyParts(scope),
    cacheable: true,
  };
}

/** Whether `uses = ["openmp"]`, or the user, has turned it on for C. */
export const usesOpenmp = ({ settings }: PlannedUnit) =>
  settings.extraCompileArgs.some((arg) => /^(-f|\/)openmp\b(?!-)/.test(arg));

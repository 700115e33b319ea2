import { spellScalar } from "../../model/scalars.ts";
import type { CythonJob } from "../../toolchain/python/cython-workers.ts";

const pairs = (values: object) => Object.entries(values).map(([name, value]) => `${name}=${spellScalar(value)}`);

/** The `cython` command that does what the warm worker is asked to. */
export function cythonCommand({
  module,
  source,
  output,
  includePath,
  directives,
  options,
  globals,
}: CythonJob): string[] {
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
